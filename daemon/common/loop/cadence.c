#include "daemon/common/loop/cadence.h"

#include <stdlib.h>

/* Well above the error of reading two clocks at once. */
#define LEAST_STEP_US 1000

static void aim_after(struct cadence *cadence, uint64_t time_us)
{
    uint64_t period_us = cadence->period_us;
    uint64_t delay_us = cadence->delay_us % period_us;
    cadence->next_start_us = (time_us + period_us - delay_us) / period_us * period_us + delay_us;
}

void cadence_delay(struct cadence *cadence, uint32_t delay_us)
{
    if (delay_us != cadence->delay_us) {
        cadence->delay_us = delay_us;
        aim_after(cadence, cadence->last.wall_us);
    }
}

void cadence_retime(struct cadence *cadence, uint32_t period_us, uint32_t upload_us)
{
    /* With half of the upload's time gone, the grants would be of no use. */
    cadence->patience_us = (upload_us > 0 && upload_us < period_us ? upload_us : period_us) / 2;
    if (period_us != cadence->period_us) {
        cadence->period_us = period_us;
        aim_after(cadence, cadence->last.wall_us);
    }
}

void cadence_start(struct cadence *cadence, struct clock_reading now, uint64_t first_frame,
                   uint32_t period_us, uint32_t upload_us)
{
    *cadence = (struct cadence){.last = now};
    cadence_retime(cadence, period_us, upload_us);
    uint64_t multiple = cadence->next_start_us / period_us;
    cadence->next_frame = multiple > first_frame ? multiple : first_frame;
}

int64_t cadence_observe(struct cadence *cadence, struct clock_reading now)
{
    int64_t wall_us = (int64_t)(now.wall_us - cadence->last.wall_us);
    int64_t steady_us = (int64_t)(now.steady_us - cadence->last.steady_us);
    /* Some virtual clocks take the steady one back with them. */
    int64_t step_us = wall_us - (steady_us > 0 ? steady_us : 0);
    cadence->last = now;
    if (llabs(step_us) < LEAST_STEP_US)
        return 0;

    /* The next frame moves with the clock, and then to the nearest multiple not yet gone by. */
    int64_t moved_us = (int64_t)cadence->next_start_us + step_us;
    bool was_overdue = moved_us + cadence->patience_us < (int64_t)now.wall_us;
    int64_t after_us = moved_us - cadence->period_us / 2;
    aim_after(cadence, after_us > 0 ? (uint64_t)after_us : 0);
    if (!was_overdue && cadence->next_start_us + LEAST_STEP_US < now.wall_us)
        aim_after(cadence, now.wall_us);
    return step_us;
}

struct beat cadence_beat(struct cadence *cadence)
{
    uint64_t now_us = cadence->last.wall_us;
    if (now_us < cadence->next_start_us)
        return (struct beat){0};

    uint64_t gone = (now_us - cadence->next_start_us) / cadence->period_us;
    struct beat beat = {.frame = cadence->next_frame + gone,
                        .start_us = cadence->next_start_us + gone * cadence->period_us};
    beat.due = now_us - beat.start_us <= cadence->patience_us;
    beat.missed = beat.due ? gone : gone + 1;
    cadence->next_frame = beat.frame + 1;
    cadence->next_start_us = beat.start_us + cadence->period_us;
    return beat;
}
