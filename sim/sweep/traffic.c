#include "sim/sweep/traffic.h"

#include "sim/memory.h"
#include "sim/world/truth.h"

#include <inttypes.h>
#include <string.h>

#define BATCH_ENOUGH_USERS 50000

bool traffic_open(struct traffic *traffic, const struct experiment *experiment, struct fault *fault)
{
    const struct cmass_params *params = &experiment->settings.params;
    struct trace_options options = experiment->trace;
    options.period_s = params->period_us / 1e6;
    if (params->role == CMASS_ROADSIDE) {
        options.focus = region_of(params, NULL).centre;
        options.focus_m = truth_reach_m(params);
    }
    *traffic = (struct traffic){.experiment = experiment,
                                .trace = trace_open(experiment->trace_path, &options, fault)};
    return traffic->trace != NULL;
}

void traffic_close(struct traffic *traffic)
{
    if (traffic->trace)
        trace_close(traffic->trace);
}

static void append(struct batch *batch, size_t users, const struct trace_frame *frame)
{
    if (users + frame->count >= batch->capacity) {
        batch->capacity = 2 * (users + frame->count) + 1;
        RESIZE(batch->users, batch->capacity);
    }
    if (frame->count > 0)
        memcpy(batch->users + users, frame->users, frame->count * sizeof *frame->users);
    batch->frames[batch->count++] = *frame;
}

bool traffic_read(struct traffic *traffic, size_t max_frames, struct batch *batch,
                  struct fault *fault)
{
    const struct experiment *experiment = traffic->experiment;
    size_t users = 0;
    batch->count = 0;
    while (!traffic->ended && batch->count < max_frames && users < BATCH_ENOUGH_USERS) {
        struct trace_frame frame;
        enum trace_result result = trace_next(traffic->trace, &frame, fault);
        if (result == TRACE_FAULT)
            return false;
        traffic->ended = result == TRACE_END;
        if (traffic->ended || frame.index < experiment->skip_frames)
            continue;
        append(batch, users, &frame);
        users += frame.count;
        traffic->ended = ++traffic->frames_read == experiment->max_frames;
    }
    if (traffic->frames_read == 0)
        return fault_at(fault, experiment->trace_path, 0,
                        "ends within the %" PRIu64 " frames that --skip leaves out",
                        experiment->skip_frames);

    users = 0;
    for (size_t i = 0; i < batch->count; i++) {
        batch->frames[i].users = batch->users + users;
        users += batch->frames[i].count;
    }
    batch->progress = trace_progress(traffic->trace);
    if (experiment->max_frames > 0)
        batch->progress =
            fmax(batch->progress, (double)traffic->frames_read / (double)experiment->max_frames);
    return true;
}
