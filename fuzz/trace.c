/* FCD files and track CSVs give frames as trace.h promises, or a fault. */
#include "sim/trace/trace.h"
#include "fuzz/fuzz.h"

#define MAX_FRAMES 100 /* Two rows may be days apart. */

static void require_sound(const struct trace_frame *frame)
{
    for (size_t i = 0; i < frame->count; i++) {
        const struct road_user *user = &frame->users[i];
        REQUIRE(user->id > (i > 0 ? frame->users[i - 1].id : 0));
        REQUIRE(user->kind != CMASS_KIND_UNKNOWN && strlen(user->name) < TRACE_NAME_SIZE);
        REQUIRE(isfinite(user->centre.x) && isfinite(user->centre.y) && isfinite(user->speed_mps));
        REQUIRE(user->heading_deg >= 0 && user->heading_deg < 360);
        REQUIRE(user->length_m > 0 && user->width_m > 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *path = fuzz_file(bytes, size);
    struct fault fault;
    struct trace *trace = trace_open(path, &(struct trace_options){.period_s = 0.1}, &fault);
    enum trace_result result = trace ? TRACE_FRAME : TRACE_FAULT;
    for (uint64_t index = 0; index < MAX_FRAMES && result == TRACE_FRAME; index++) {
        struct trace_frame frame;
        result = trace_next(trace, &frame, &fault);
        if (result == TRACE_FRAME) {
            REQUIRE(frame.index == index && isfinite(frame.time_s));
            require_sound(&frame);
        }
    }
    if (result == TRACE_FAULT)
        fuzz_require_fault(&fault, path);
    trace_close(trace);
    return 0;
}
