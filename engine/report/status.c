#include "engine/core.h"
#include "engine/report/report.h"
#include "lib/base/sort.h"
#include "lib/inspect.h"

#include <string.h>

static void write_health(const struct engine *engine, struct writer *writer)
{
    struct health health;
    health_check(engine, &health);
    write_metric(writer,
                 &(struct metric){.name = "cmass_healthy", .help = "1 when no warning stands."});
    write_bool(writer, "healthy", health.ok);

    if (writer_format(writer) == WRITER_METRICS) {
        /* Alert rules want a series for every warning, also while it is clear. */
        write_metric(writer, &(struct metric){.name = "cmass_warning",
                                              .help = "1 while the warning stands.",
                                              .label = "warning"});
        write_object(writer, "warnings");
        for (enum warning warning = 0; warning < WARNING_COUNT; warning++)
            write_bool(writer, warning_name(warning), health.messages[warning][0]);
        write_end(writer);
        return;
    }
    write_list(writer, "warnings");
    for (enum warning warning = 0; warning < WARNING_COUNT; warning++) {
        if (!health.messages[warning][0])
            continue;
        write_object(writer, NULL);
        write_string(writer, "name", warning_name(warning));
        write_string(writer, "message", health.messages[warning]);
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

static void write_frames(const struct engine *engine, struct writer *writer)
{
    write_uint(writer, "frame", engine->run.frame);
    write_counter(writer, "frames_run", engine->counters.frames_run, "cmass_frames_run_total",
                  "Frames that ran.");
    write_counter(writer, "frames_missed", engine->counters.frames_missed,
                  "cmass_frames_missed_total", "Frames whose start passed before they could run.");

    uint32_t times_us[FRAME_TIME_WINDOW];
    size_t count =
        engine->frames_timed < FRAME_TIME_WINDOW ? (size_t)engine->frames_timed : FRAME_TIME_WINDOW;
    memcpy(times_us, engine->frame_times_us, count * sizeof *times_us);
    sort_in_place(times_us, count, sizeof *times_us, compare_times);
    write_metric(writer, &(struct metric){.name = "cmass_frame_time_seconds",
                                          .help = "From a frame's start to its last datagram, over "
                                                  "the last 6000 frames.",
                                          .label = "statistic",
                                          .scale = 1e-6});
    write_object(writer, "frame_time_us");
    write_uint(writer, "p50", percentile(times_us, count, 50));
    write_uint(writer, "p99", percentile(times_us, count, 99));
    write_uint(writer, "max", percentile(times_us, count, 100));
    write_end(writer);
}

static void write_last_frame(const struct engine *engine, const struct frame_view *frame,
                             struct writer *writer)
{
    write_gauge(writer, "vehicles", frame->vehicles, "cmass_vehicles", "Vehicles that beacon.");
    write_gauge(writer, "covs", frame->covs, "cmass_covs",
                "Vehicles that could be asked for data.");
    write_gauge(writer, "held", engine->held, "cmass_held_stations",
                "CoVs held back, since their source has not delivered.");
    write_gauge(writer, "doubted", engine->doubted, "cmass_doubted_stations",
                "Vehicles that may be invented, and block no sight line.");
    write_gauge(writer, "objects", frame->objects, "cmass_objects", "Tracked objects.");
    write_gauge(writer, "budget_hz", engine->run.budget_hz, "cmass_budget_hertz",
                "The last frame's budget.");
    write_gauge(writer, "asked_hz", frame->asked_hz, "cmass_asked_hertz",
                "The sum of the CoVs' costs in the last frame.");
    write_gauge(writer, "granted_hz", engine->run.granted_hz, "cmass_granted_hertz",
                "What the last frame granted.");
    write_gauge(writer, "unspent_hz", engine->run.budget_hz - engine->run.granted_hz,
                "cmass_unspent_hertz", "What the last frame left of its budget.");
}

static void write_totals(const struct engine_counters *counters, const struct frame_view *frame,
                         struct writer *writer)
{
    write_counter(writer, "beacons", counters->beacons, "cmass_beacons_total",
                  "Beacons that passed the checks.");
    write_counter(writer, "cams", counters->cams, "cmass_cams_total",
                  "CAMs that passed the checks.");
    write_counter(writer, "reports", counters->reports, "cmass_reports_total",
                  "Whole replay reports applied.");
    write_counter(writer, "grants", counters->grants, "cmass_grants_total", "Grants made.");
    write_counter(writer, "sends_failed", counters->sends_failed, "cmass_sends_failed_total",
                  "Datagrams that could not be sent.");
    write_counter(writer, "tracks_dropped", frame->tracks_dropped, "cmass_tracks_dropped_total",
                  "Detections that found no room in the table of tracks.");
    write_counter(writer, "pairs_dropped", frame->pairs_dropped, "cmass_pairs_dropped_total",
                  "Joint detections that found no room in the table of pairs.");
}

static void write_drops(const struct engine_counters *counters, const char *name, enum drop first,
                        enum drop end, struct writer *writer)
{
    write_object(writer, name);
    for (enum drop drop = first; drop < end; drop++)
        if (counters->drops[drop] || writer_format(writer) == WRITER_METRICS)
            write_uint(writer, drop_name(drop), counters->drops[drop]);
    write_end(writer);
}

void report_status(const struct engine *engine, struct writer *writer)
{
    struct frame_view frame = inspect_frame(engine->scheduler);
    write_health(engine, writer);
    write_frames(engine, writer);
    write_last_frame(engine, &frame, writer);
    write_totals(&engine->counters, &frame, writer);

    write_metric(writer, &(struct metric){.name = "cmass_rejected_total",
                                          .type = METRIC_COUNTER,
                                          .help = "Datagrams dropped, by reason.",
                                          .label = "reason"});
    write_drops(&engine->counters, "rejected", DROP_NONE + 1, DROP_FIRST_IGNORED, writer);
    write_metric(writer,
                 &(struct metric){.name = "cmass_ignored_total",
                                  .type = METRIC_COUNTER,
                                  .help = "Sound datagrams that were not for us, by reason.",
                                  .label = "reason"});
    write_drops(&engine->counters, "ignored", DROP_FIRST_IGNORED, DROP_COUNT, writer);
}
