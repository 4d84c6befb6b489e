#include "engine/core.h"
#include "engine/report/report.h"
#include "lib/coverage.h"
#include "lib/inspect.h"

#include <stdlib.h>

static void write_share(struct writer *writer, const char *name, double share, const char *metric,
                        const char *help)
{
    write_metric(writer, &(struct metric){.name = metric, .help = help});
    write_real(writer, name, share, 3);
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
    write_gauge(writer, "frame_bytes", engine->bytes_granted, "cmass_frame_bytes",
                "The payload that the last frame granted.");
    write_metric(
        writer,
        &(struct metric){
            .name = "cmass_channel_use_ratio",
            .help = "The share of the channel, band or link that the last frame's grants take."});
    write_real(writer, "channel_use", engine->channel_use, 4);
    write_share(writer, "chance_loss", frame->chance_loss, "cmass_chance_loss_ratio",
                "The estimated share of uploads that are lost whatever their margin.");
}

static void write_coverage(const struct engine *engine, struct writer *writer)
{
    struct coverage *coverage = coverage_survey(engine->scheduler);
    write_share(writer, "watched_share", coverage ? coverage_share(coverage, CELL_WATCHED) : NAN,
                "cmass_watched_ratio",
                "The share of the open ground that the own sensor, a list or an upload covered.");
    write_share(writer, "blind_share", coverage ? coverage_share(coverage, CELL_BLIND) : NAN,
                "cmass_blind_ratio", "The share of the open ground that no sensor has in sight.");
    free(coverage);

    struct sources sources = coverage_sources(engine->scheduler);
    write_gauge(writer, "listing", sources.listing, "cmass_listing_stations",
                "Vehicles whose own object lists come.");
    write_gauge(writer, "objects_listed", sources.listed, "cmass_listed_objects",
                "Objects of the newest report that an object list holds.");
    write_gauge(writer, "objects_uploads_only", sources.uploads_only, "cmass_uploads_only_objects",
                "Objects of the newest report that only uploads found.");
    write_metric(writer, &(struct metric){.name = "cmass_replays",
                                          .help = "1 unless the perception process is found to "
                                                  "have no replay."});
    write_bool(writer, "replays", sources.replays);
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
    write_counter(writer, "uploads_delivered", counters->uploads_delivered,
                  "cmass_uploads_delivered_total", "Granted uploads that a report says came.");
    write_counter(writer, "uploads_lost", counters->uploads_lost, "cmass_uploads_lost_total",
                  "Granted uploads that their frame's report lacks.");
    write_counter(writer, "bytes_granted", counters->bytes_granted, "cmass_granted_bytes_total",
                  "Payload granted.");
    write_counter(writer, "bytes_received", counters->bytes_received, "cmass_received_bytes_total",
                  "Payload that came: by its receipt, or else as granted.");
    write_counter(writer, "frames_late", counters->frames_late, "cmass_frames_late_total",
                  "Frames whose requests left after frame.lead_ms.");
    write_counter(writer, "sends_failed", counters->sends_failed, "cmass_sends_failed_total",
                  "Datagrams that could not be sent.");
    write_counter(writer, "tracks_dropped", frame->tracks_dropped, "cmass_tracks_dropped_total",
                  "Detections that found no room in the table of tracks.");
    write_counter(writer, "pairs_dropped", frame->pairs_dropped, "cmass_pairs_dropped_total",
                  "Joint detections that found no room in the table of pairs.");
}

void report_status(const struct engine *engine, struct writer *writer)
{
    struct frame_view frame = inspect_frame(engine->scheduler);
    struct health health;
    health_check(engine, &health);
    write_health(writer, "cmass", &health);
    write_uint(writer, "frame", engine->run.frame);
    write_frames(writer, "cmass", engine->counters.frames_run, engine->counters.frames_missed,
                 &engine->frame_times);
    write_last_frame(engine, &frame, writer);
    write_coverage(engine, writer);
    write_totals(&engine->counters, &frame, writer);
    report_neighbours(engine, writer);
    write_drops(writer, "cmass", engine->counters.drops, NULL, 0);
}
