#include "proto/report/status.h"

#include "lib/base/sort.h"
#include "lib/base/util.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void health_start(struct health *health, const char *const *names, size_t count,
                  size_t first_raised, const char *raised)
{
    assert(count <= HEALTH_MAX_WARNINGS);
    *health = (struct health){names, count, first_raised, .ok = true};
    for (size_t warning = first_raised; warning < count; warning++, raised += WARNING_TEXT_SIZE)
        if (raised[0])
            health_warn(health, warning, "%s", raised);
}

void health_warn(struct health *health, size_t warning, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(health->messages[warning], WARNING_TEXT_SIZE, format, arguments);
    va_end(arguments);
    health->ok = false;
}

void health_check_sockets(struct health *health, size_t warning, const char *const *keys,
                          const struct drop_tally *tallies, size_t count)
{
    char message[WARNING_TEXT_SIZE] = "";
    for (size_t i = 0; i < count; i++) {
        enum drop drop = drop_tally_fault(&tallies[i]);
        size_t length = strlen(message);
        if (drop)
            snprintf(message + length, sizeof message - length,
                     "%snearly all datagrams on %s are dropped as %s", length ? "; " : "", keys[i],
                     drop_name(drop));
    }
    if (message[0])
        health_warn(health, warning, "%s", message);
}

void frame_times_add(struct frame_times *times, uint64_t duration_us)
{
    times->latest_us[times->count++ % FRAME_TIME_WINDOW] =
        duration_us < UINT32_MAX ? (uint32_t)duration_us : UINT32_MAX;
}

static void mark(struct writer *writer, const char *program, struct metric metric)
{
    char name[128];
    snprintf(name, sizeof name, "%s_%s", program, metric.name);
    metric.name = name;
    write_metric(writer, &metric);
}

void write_health(struct writer *writer, const char *program, const struct health *health)
{
    mark(writer, program, (struct metric){.name = "healthy", .help = "1 when no warning stands."});
    write_bool(writer, "healthy", health->ok);

    if (writer_format(writer) == WRITER_METRICS) {
        /* Alert rules want a series for every warning, also while it is clear. */
        mark(writer, program,
             (struct metric){
                 .name = "warning", .help = "1 while the warning stands.", .label = "warning"});
        write_object(writer, "warnings");
        for (size_t warning = 0; warning < health->count; warning++)
            write_bool(writer, health->names[warning], health->messages[warning][0]);
        write_end(writer);
        return;
    }
    write_list(writer, "warnings");
    for (size_t warning = 0; warning < health->count; warning++) {
        if (!health->messages[warning][0])
            continue;
        write_object(writer, NULL);
        write_string(writer, "name", health->names[warning]);
        write_string(writer, "message", health->messages[warning]);
        write_end(writer);
    }
    write_end(writer);
}

static int compare_times(const void *a, const void *b)
{
    return ORDER_OF(*(const uint32_t *)a, *(const uint32_t *)b);
}

/* By nearest rank. */
static uint32_t percentile(const uint32_t *sorted, size_t count, size_t percent)
{
    return count ? sorted[(count * percent + 99) / 100 - 1] : 0;
}

void write_frames(struct writer *writer, const char *program, uint64_t run, uint64_t missed,
                  const struct frame_times *times)
{
    mark(writer, program,
         (struct metric){"frames_run_total", METRIC_COUNTER, .help = "Frames that ran."});
    write_uint(writer, "frames_run", run);
    mark(writer, program,
         (struct metric){"frames_missed_total", METRIC_COUNTER,
                         .help = "Frames whose start passed before they could run."});
    write_uint(writer, "frames_missed", missed);

    uint32_t times_us[FRAME_TIME_WINDOW];
    size_t count = times->count < FRAME_TIME_WINDOW ? (size_t)times->count : FRAME_TIME_WINDOW;
    memcpy(times_us, times->latest_us, count * sizeof *times_us);
    sort_in_place(times_us, count, sizeof *times_us, compare_times);
    mark(writer, program,
         (struct metric){.name = "frame_time_seconds",
                         .help = "From a frame's start to its last datagram, over the last 6000 "
                                 "frames.",
                         .label = "statistic",
                         .scale = 1e-6});
    write_object(writer, "frame_time_us");
    write_uint(writer, "p50", percentile(times_us, count, 50));
    write_uint(writer, "p99", percentile(times_us, count, 99));
    write_uint(writer, "max", percentile(times_us, count, 100));
    write_end(writer);
}

static void write_reason(struct writer *writer, const char *name, uint64_t count)
{
    if (count || writer_format(writer) == WRITER_METRICS)
        write_uint(writer, name, count);
}

static void write_reasons(struct writer *writer, bool ignored, const uint64_t drops[DROP_COUNT],
                          const struct own_drop *own, size_t own_count)
{
    write_object(writer, ignored ? "ignored" : "rejected");
    for (enum drop drop = DROP_NONE + 1; drop < DROP_COUNT; drop++)
        if ((drop >= DROP_FIRST_IGNORED) == ignored)
            write_reason(writer, drop_name(drop), drops[drop]);
    for (size_t i = 0; i < own_count; i++)
        if (own[i].ignored == ignored)
            write_reason(writer, own[i].name, own[i].count);
    write_end(writer);
}

void write_drops(struct writer *writer, const char *program, const uint64_t drops[DROP_COUNT],
                 const struct own_drop *own, size_t own_count)
{
    mark(writer, program,
         (struct metric){"rejected_total", METRIC_COUNTER, "Datagrams dropped, by reason.",
                         .label = "reason"});
    write_reasons(writer, false, drops, own, own_count);
    mark(writer, program,
         (struct metric){"ignored_total", METRIC_COUNTER,
                         "Sound datagrams that were not for us, by reason.", .label = "reason"});
    write_reasons(writer, true, drops, own, own_count);
}

const char *kind_name(enum cmass_kind kind)
{
    static const char *const names[] = {[CMASS_KIND_UNKNOWN] = "unknown",
                                        [CMASS_KIND_VEHICLE] = "vehicle",
                                        [CMASS_KIND_PEDESTRIAN] = "pedestrian",
                                        [CMASS_KIND_CYCLIST] = "cyclist"};
    return kind < COUNT_OF(names) ? names[kind] : NULL;
}

void write_footprint(struct writer *writer, const struct footprint *footprint, double speed_mps)
{
    write_real(writer, "east_m", footprint->centre.x, 3);
    write_real(writer, "north_m", footprint->centre.y, 3);
    /* Rounded first, so that a hair short of north does not print as 360. */
    write_real(writer, "heading_deg",
               fmod(round(vec_heading_deg(footprint->ahead) * 100), 36000) / 100, 2);
    write_real(writer, "speed_mps", speed_mps, 2);
    write_real(writer, "length_m", 2 * footprint->half_length_m, 2);
    write_real(writer, "width_m", 2 * footprint->half_width_m, 2);
}
