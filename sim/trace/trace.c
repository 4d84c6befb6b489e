#include "sim/trace/trace.h"

#include "lib/base/util.h"
#include "sim/trace/crowd.h"
#include "sim/trace/degrees.h"
#include "sim/trace/read/feed.h"

#include <stdlib.h>
#include <string.h>

#define MAX_PAUSE_US (86400 * INT64_C(1000000))
/* Samples just outside the focus place those just inside: a bus's bumper, or the next step. */
#define MARGIN_M 15.0
#define MARGIN_MPS 40.0

struct trace {
    char *path;
    struct source *source;
    struct types *types;
    struct feed *feed;
    struct step step;
    struct degrees degrees;
    struct crowd crowd;

    struct vec focus;
    double focus_m;

    uint64_t steps;
    int64_t first_us;
    int64_t step_length_us; /* The last one's. */
    bool ended;
    uint64_t next_index;
};

static bool open_feed(struct trace *trace, const struct trace_options *options, struct fault *fault)
{
    trace->types = types_load(options, fault);
    trace->source = trace->types ? source_open(trace->path, fault) : NULL;
    int first_byte = trace->source ? source_first_byte(trace->source, fault) : -1;
    if (first_byte < 0)
        return false;
    if (first_byte == '<' && options->frame_rate_hz > 0)
        return fault_at(fault, trace->path, 0, "has times of its own; --frame-rate is for a CSV");
    trace->feed = first_byte == '<' ? fcd_open(trace->source, trace->types, fault)
                                    : track_csv_open(trace->source, trace->types, options, fault);
    return trace->feed != NULL;
}

struct trace *trace_open(const char *path, const struct trace_options *options, struct fault *fault)
{
    if (!within(options->period_s, 1e-3, 3600)) {
        fault_at(fault, path, 0, "the period must be from 1 ms to an hour");
        return NULL;
    }
    struct trace *trace = calloc(1, sizeof *trace);
    if (!trace || !(trace->path = strdup(path))) {
        fault_at(fault, path, 0, "out of memory");
        free(trace);
        return NULL;
    }
    if (!open_feed(trace, options, fault)) {
        trace_close(trace);
        return NULL;
    }
    trace->crowd = (struct crowd){.file = trace->path,
                                  .period_us = llround(options->period_s * 1e6),
                                  .bridge_us = trace->feed->bridge_us};
    trace->focus = options->focus;
    trace->focus_m = options->focus_m > 0 ? options->focus_m : INFINITY;
    return trace;
}

static void aim_step(struct trace *trace)
{
    double ahead_s = (double)(trace->feed->bridge_us + trace->step_length_us) / 1e6;
    bool sees_all = !trace->degrees.ruled_out || trace->steps < 2;
    trace->step.count = 0;
    trace->step.focus = trace->focus;
    trace->step.focus_m = sees_all ? INFINITY : trace->focus_m + MARGIN_M + MARGIN_MPS * ahead_s;
}

static bool take_step(struct trace *trace, struct fault *fault)
{
    struct step *step = &trace->step;
    if (trace->steps++ == 0)
        trace->first_us = step->time_us;
    else
        trace->step_length_us = step->time_us - trace->crowd.last_step_us;
    if (trace->step_length_us > MAX_PAUSE_US)
        return fault_at(fault, trace->path, step->count ? step->samples[0].line : 0,
                        "time leaps by more than a day, from %.3f s to %.3f s",
                        (double)trace->crowd.last_step_us / 1e6, (double)step->time_us / 1e6);
    step_drop_passengers(step);
    degrees_watch(&trace->degrees, step);
    return crowd_add(&trace->crowd, step, fault);
}

static bool read_step(struct trace *trace, struct fault *fault)
{
    aim_step(trace);
    enum trace_result result = trace->feed->next(trace->feed, &trace->step, fault);
    trace->ended = result == TRACE_END;
    if (result == TRACE_FAULT || (result == TRACE_FRAME && !take_step(trace, fault)))
        return false;
    if (degrees_found(&trace->degrees, trace->ended))
        return fault_at(fault, trace->path, 0,
                        "the positions, such as %.6f,%.6f, seem to be in degrees, not metres: "
                        "project them, or run SUMO without --fcd-output.geo",
                        trace->degrees.low.x, trace->degrees.low.y);
    return !trace->ended || trace->degrees.has_traffic ||
           fault_at(fault, trace->path, 0, "the trace has no road users");
}

enum trace_result trace_next(struct trace *trace, struct trace_frame *frame, struct fault *fault)
{
    struct crowd *crowd = &trace->crowd;
    if (trace->steps == 0 && !read_step(trace, fault))
        return TRACE_FAULT;
    int64_t time_us = trace->first_us + (int64_t)trace->next_index * crowd->period_us;
    int64_t needed_us = time_us + crowd->period_us / 2 + crowd->bridge_us;
    while (!trace->ended && crowd->last_step_us <= needed_us)
        if (!read_step(trace, fault))
            return TRACE_FAULT;
    if (2 * (time_us - crowd->last_step_us) >= crowd->period_us)
        return TRACE_END;

    frame->index = trace->next_index++;
    frame->time_s = (double)time_us / 1e6;
    frame->count = crowd_at(crowd, time_us, trace->focus, trace->focus_m);
    frame->users = crowd->users;
    return TRACE_FRAME;
}

double trace_progress(const struct trace *trace)
{
    return trace->feed->progress(trace->feed);
}

void trace_close(struct trace *trace)
{
    if (!trace)
        return;
    if (trace->feed)
        trace->feed->close(trace->feed);
    if (trace->source)
        source_close(trace->source);
    types_free(trace->types);
    crowd_free(&trace->crowd);
    free(trace->step.samples);
    free(trace->path);
    free(trace);
}
