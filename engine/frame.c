/* One frame, by either clock: reports and the budget, then beacons, the plan, and its datagrams. */
#include "engine/core.h"
#include "engine/peers/admission.h"
#include "engine/peers/doubt.h"
#include "engine/peers/trust.h"
#include "lib/inspect.h"

/* Longer than any Budget lasts. Capping a gap keeps the steady clock from wrapping. */
#define LONGEST_GAP_US ((uint64_t)1 << 42)

static uint64_t stepped(uint64_t time_us, int64_t step_us)
{
    uint64_t moved = time_us + (uint64_t)step_us;
    if (moved <= CODEC_MAX_TIME_US)
        return moved;
    return step_us < 0 ? 0 : CODEC_MAX_TIME_US;
}

static void step_clock(struct engine *engine, int64_t step_us)
{
    cmass_clock_stepped(engine->scheduler, step_us);
    engine->run.time_us = stepped(engine->run.time_us, step_us);
}

void engine_clock_stepped(struct engine *engine, int64_t step_us)
{
    record_clock_step(engine, step_us);
    step_clock(engine, step_us);
    for (uint32_t i = 0; i < engine->beacons.count; i++) {
        struct cmass_beacon *beacon = &engine->beacons.entries[i].beacon;
        beacon->arrival_us = stepped(beacon->arrival_us, step_us);
    }
}

/* Returns the time that has passed. */
static uint64_t advance(struct engine *engine, uint64_t frame, uint64_t time_us)
{
    struct run *run = &engine->run;
    uint64_t gap_us = 0;
    if (run->frames) {
        /* The clock was set back: take one period to have passed. */
        if (time_us < run->time_us)
            step_clock(engine,
                       -(int64_t)(run->time_us - time_us + engine->settings.params.period_us));
        gap_us = time_us - run->time_us < LONGEST_GAP_US ? time_us - run->time_us : LONGEST_GAP_US;
    }
    run->steady_us += gap_us;
    run->frames++;
    run->frame = frame;
    run->time_us = time_us;
    engine->recent[engine_frame_slot(engine)] = (struct recent_frame){.frame = frame};
    return gap_us;
}

static void apply_reports(struct engine *engine)
{
    struct cmass_report report;
    while (report_queue_pop(&engine->reports, &report)) {
        enum cmass_result result = cmass_add_report(engine->scheduler, &report);
        if (result != CMASS_OK) {
            engine_drop(engine, PORT_PERCEPTION, drop_of_result(result, DROP_REPEATED_REPORT));
            continue;
        }
        struct recent_frame *recent = engine_recent_frame(engine, report.frame);
        recent->reported = true;
        engine->counters.reports++;
        trust_note_report(engine, &report, recent);
        doubt_note_report(engine, &report);
        health_note_report(engine, &report, recent->had_grants && !report.ignores_uploads);
    }
}

static uint32_t apply_budget(struct engine *engine)
{
    struct run *run = &engine->run;
    if (run->limit_is_new)
        run->limit_since_us = run->steady_us;
    run->limit_is_new = false;
    if (run->limit.expires &&
        run->steady_us - run->limit_since_us >= (uint64_t)run->limit.valid_ms * 1000)
        run->has_limit = false;
    uint32_t band_hz = engine->settings.radio.bandwidth_hz;
    return run->has_limit && run->limit.bandwidth_hz < band_hz ? run->limit.bandwidth_hz : band_hz;
}

static void count_frame(struct engine *engine, const struct cmass_schedule *schedule)
{
    struct engine_counters *counters = &engine->counters;
    struct frame_view view = inspect_frame(engine->scheduler);
    engine->run.budget_hz = schedule->budget_hz;
    engine->run.granted_hz = schedule->granted_hz;
    counters->frames_run++;
    counters->grants += schedule->grant_count;
    engine->bytes_granted = 0;
    for (size_t i = 0; i < schedule->grant_count; i++)
        engine->bytes_granted += schedule->grants[i]->payload_bytes;
    engine->channel_use = schedule->channel_use;
    counters->bytes_granted += engine->bytes_granted;
    counters->channel_use_sum += schedule->channel_use;
    health_note_uploads(engine, view.uploads.delivered - counters->uploads_delivered,
                        view.uploads.lost - counters->uploads_lost);
    counters->uploads_delivered = view.uploads.delivered;
    counters->uploads_lost = view.uploads.lost;
    counters->bytes_received = view.uploads.bytes;
    counters->covs_sum += view.covs;
    counters->objects_sum += view.objects;
    counters->asked_hz_sum += view.asked_hz;
    counters->granted_hz_sum += schedule->granted_hz;
    counters->budget_hz_sum += schedule->budget_hz;
    engine->recent[engine_frame_slot(engine)].had_grants = schedule->grant_count > 0;
}

static bool run_frame(struct engine *engine, uint64_t frame, uint64_t time_us,
                      const struct address *announce)
{
    apply_reports(engine);
    uint64_t elapsed_us = advance(engine, frame, time_us);
    uint32_t budget_hz = apply_budget(engine);
    sharing_open_frame(engine);
    admission_run(engine);
    doubt_judge(engine);
    struct pull_sizes longest = {outbox_longest_pull(engine, false),
                                 outbox_longest_pull(engine, true)};
    trust_set_standings(engine, credit_open_frame(engine, elapsed_us, longest));

    const struct cmass_schedule *schedule;
    bool ran = cmass_run_frame(engine->scheduler, frame, time_us, budget_hz, &schedule) == CMASS_OK;
    if (ran) {
        outbox_send_pulls(engine, schedule);
        outbox_send_schedule(engine, announce);
        /* cmass-fusion follows the Schedules, whoever sends the Ticks. */
        const struct settings *settings = &engine->settings;
        if (settings->fusion.listen.family != ADDRESS_NONE &&
            !address_equal(announce, &settings->perception.announce))
            outbox_send_schedule(engine, &settings->perception.announce);
        trust_note_schedule(engine, schedule);
        sharing_close_frame(engine);
        count_frame(engine, schedule);
    }

    engine->beacons_read = 0;
    roster_sweep(&engine->roster, engine->scheduler, engine->run.steady_us);
    for (uint64_t parts = report_queue_expire(&engine->reports, engine->scheduler); parts; parts--)
        engine_drop(engine, PORT_PERCEPTION, DROP_INCOMPLETE_REPORT);
    health_note_frame(engine);
    return ran;
}

void engine_run_frame(struct engine *engine, uint64_t frame, uint64_t time_us)
{
    if ((engine->run.frames && frame <= engine->run.frame) || time_us > CODEC_MAX_TIME_US)
        return;
    run_frame(engine, frame, time_us, &engine->settings.perception.announce);
    record_frame(engine);
}

static void resend(struct engine *engine)
{
    for (uint32_t i = 0; i < engine->beacons.count; i++)
        engine->beacons.entries[i].before_last_tick = true;
    outbox_send_schedule(engine, &engine->tick_source);
}

static void start_new_run(struct engine *engine)
{
    engine_forget_run(engine);
    uint32_t forgotten = beacon_queue_drop_old(&engine->beacons);
    engine->beacons_read -= forgotten < engine->beacons_read ? forgotten : engine->beacons_read;
}

bool engine_run_tick(struct engine *engine)
{
    if (!engine->tick_waits)
        return false;
    engine->tick_waits = false;
    struct tick tick = engine->tick;
    if (engine->run.frames && tick.frame < engine->run.frame)
        start_new_run(engine);
    bool ran = false;
    if (engine->run.frames && tick.frame == engine->run.frame)
        resend(engine);
    else
        ran = run_frame(engine, tick.frame, tick.time_us, &engine->tick_source);
    record_tick(engine);
    return ran;
}
