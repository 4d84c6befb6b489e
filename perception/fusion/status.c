#include "perception/fusion/core.h"

#define METRIC(name) "cmass_fusion_" name

static void write_last_frame(const struct fusion *fusion, struct writer *writer)
{
    const struct tracker_stats *stats = tracker_stats(fusion->tracker);
    const struct tracker_frame *frame = fusion->run.frame;
    write_gauge(writer, "senders", stats->senders, METRIC("senders"),
                "Stations that list or beacon.");
    write_gauge(writer, "doubted_senders", stats->doubted_senders, METRIC("doubted_senders"),
                "Senders whose word alone is not passed on at once.");
    write_gauge(writer, "objects", frame ? frame->track_count : 0, METRIC("objects"),
                "Objects in the fused list.");
    write_gauge(writer, "withheld", stats->withheld, METRIC("withheld_objects"),
                "Objects that are listed, but not passed on.");
}

static void write_totals(const struct fusion *fusion, struct writer *writer)
{
    const struct fusion_counters *counters = &fusion->counters;
    write_counter(writer, "lists", counters->lists, METRIC("lists_total"),
                  "Object lists, or segments of them, taken from the radio.");
    write_counter(writer, "sensor_lists", counters->sensor_lists, METRIC("sensor_lists_total"),
                  "Lists taken from the pole's own sensor.");
    write_counter(writer, "beacons", counters->beacons, METRIC("beacons_total"),
                  "CAMs, BSMs, PSMs and Beacons taken.");
    write_counter(writer, "schedules", counters->schedules, METRIC("schedules_total"),
                  "Frames of which cmassd sent a Schedule.");
    write_counter(writer, "reports", counters->reports, METRIC("reports_total"),
                  "Whole replay reports sent.");
    write_counter(writer, "broadcasts", counters->broadcasts, METRIC("broadcasts_total"),
                  "Messages of the fused list that were sent.");
    write_counter(writer, "broadcast_bytes", counters->broadcast_bytes,
                  METRIC("broadcast_bytes_total"), "Their size, with their framing.");
    write_counter(writer, "objects_sent", counters->objects_sent, METRIC("objects_sent_total"),
                  "The objects in them.");
    write_counter(writer, "sends_failed", counters->sends_failed, METRIC("sends_failed_total"),
                  "Messages that could not be sent.");

    write_metric(writer, &(struct metric){METRIC("listed_objects_total"), METRIC_COUNTER,
                                          "Objects in the lists, by what became of them.",
                                          .label = "result"});
    write_object(writer, "listed_objects");
    const uint64_t *objects = tracker_stats(fusion->tracker)->objects;
    for (enum tracker_result result = 0; result < TRACKER_RESULTS; result++)
        if (objects[result] || writer_format(writer) == WRITER_METRICS)
            write_uint(writer, tracker_result_name(result), objects[result]);
    write_end(writer);
}

static void write_points(const struct fusion_counters *counters, struct writer *writer)
{
    write_object(writer, "points");
    write_counter(writer, "sweeps", counters->sweeps, METRIC("sweeps_total"),
                  "Sweeps of the pole's own LiDAR that were fused.");
    write_counter(writer, "grants", counters->grants, METRIC("grants_total"),
                  "Grants whose upload was awaited.");
    write_counter(writer, "uploads", counters->uploads, METRIC("uploads_total"),
                  "Uploads that were fused, and reported as delivered.");
    write_counter(writer, "uploads_unused", counters->uploads_unused,
                  METRIC("uploads_unused_total"), "Uploads that came, but could not be fused.");
    write_counter(writer, "upload_bytes", counters->upload_bytes, METRIC("upload_bytes_total"),
                  "The size of all parts that came in time, with their headers.");
    write_counter(writer, "unaligned", counters->views_unaligned, METRIC("unaligned_total"),
                  "Clouds that could not be aligned with others, and spoke only alone.");
    write_counter(writer, "detections", counters->detections, METRIC("detections_total"),
                  "Objects that were detected in points.");
    write_counter(writer, "pairs_skipped", counters->pairs_skipped, METRIC("pairs_skipped_total"),
                  "Frames whose replay left out the pairs.");
    write_counter(writer, "detector_frames", counters->detector_frames,
                  METRIC("detector_frames_total"), "Frames that fusion.detector served.");
    write_counter(writer, "detector_misses", counters->detector_misses,
                  METRIC("detector_misses_total"),
                  "Frames that the built-in detector served in its place.");
    write_end(writer);
}

void fusion_write_status(const struct fusion *fusion, struct writer *writer)
{
    const struct fusion_counters *counters = &fusion->counters;
    struct health health;
    fusion_check_health(fusion, &health);
    write_health(writer, "cmass_fusion", &health);
    write_uint(writer, "frame", fusion->queue ? fusion->run.number : fusion->run.reported);
    write_frames(writer, "cmass_fusion", counters->frames_run, counters->frames_missed,
                 &fusion->frame_times);
    write_last_frame(fusion, writer);
    write_totals(fusion, writer);
    if (fusion->points || writer_format(writer) != WRITER_TEXT)
        write_points(counters, writer);

    const struct own_drop refusals[REFUSAL_COUNT] = {
        {"too_fast", counters->refusals[REFUSED_TOO_FAST], false},
        {"stale", counters->refusals[REFUSED_STALE], false},
        {"early", counters->refusals[REFUSED_EARLY], false},
        {"far", counters->refusals[REFUSED_FAR], true},
        {"repeated", counters->refusals[REFUSED_REPEATED], true},
        {"own_broadcast", counters->refusals[REFUSED_OWN], true},
        {"ungranted", counters->refusals[REFUSED_UNGRANTED], false},
        {"late", counters->refusals[REFUSED_LATE], false},
        {"over_grant", counters->refusals[REFUSED_OVER_GRANT], false},
        {"other_format", counters->refusals[REFUSED_FORMAT], false},
        {"bad_points", counters->refusals[REFUSED_BAD_POINTS], false},
        {"too_many_points", counters->refusals[REFUSED_MANY_POINTS], false},
    };
    write_drops(writer, "cmass_fusion", counters->drops, refusals, REFUSAL_COUNT);
}

static void write_track(const struct fusion *fusion, const struct tracker_track *track,
                        struct writer *writer)
{
    struct cmass_box box = {
        .heading_deg = track->heading_deg, .length_m = track->length_m, .width_m = track->width_m};
    struct footprint footprint = footprint_of(&box, track->position, track->kind);
    int64_t now_us = fusion_tracker_time(fusion, fusion->run.time_us);
    write_object(writer, NULL);
    write_uint(writer, "track_id", track->id);
    write_string(writer, "kind", kind_name(track->kind));
    write_footprint(writer, &footprint, vec_length(track->velocity_mps));
    write_real(writer, "sigma_m", track->position_sigma_m, 2);
    write_real(writer, "existence", track->existence, 2);
    write_real(writer, "age_s", (double)(now_us - track->born_us) / 1e6, 1);
    if (track->is_station)
        write_uint(writer, "station_id", track->station_id);
    else
        write_null(writer, "station_id");
    write_list(writer, "listed");
    for (size_t i = 0; i < track->listed_count; i++)
        write_uint(writer, NULL, track->listed[i]);
    write_end(writer);
    write_end(writer);
}

void fusion_write_objects(const struct fusion *fusion, struct writer *writer)
{
    const struct tracker_frame *frame = fusion->run.frame;
    write_list(writer, "objects");
    for (size_t i = 0; frame && i < frame->track_count; i++)
        write_track(fusion, &frame->tracks[i], writer);
    write_end(writer);
}
