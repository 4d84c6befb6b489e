#include "sim/capture/export.h"

#include "lib/inspect.h"
#include "sim/memory.h"
#include "sim/output.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define LONG_PAUSE_US 10000000
#define PAUSE_US 2000000

/* The detection that was last written of the track in a slot. */
struct written {
    bool any;
    uint64_t track_id;
    uint64_t frame;
};

struct exporter {
    FILE *file;
    unsigned stretch; /* Of unbroken time, from 1. Names are its own, since ids may come again. */
    uint64_t last_us; /* By the daemon's clock. */
    uint64_t time_us; /* By the file's. */
    struct written *written;
    size_t slots;
};

struct exporter *export_open(const char *path, struct fault *fault)
{
    FILE *file = output_open(path, fault);
    if (!file)
        return NULL;
    fputs("track_id,timestamp_ms,agent_type,x,y,vx,vy,psi_rad,length,width,shares_sensor\n", file);
    struct exporter *exporter = NEW(struct exporter, 1);
    exporter->file = file;
    return exporter;
}

static const char *type_of(enum cmass_kind kind, const struct footprint *footprint)
{
    if (kind == CMASS_KIND_PEDESTRIAN ||
        (kind == CMASS_KIND_UNKNOWN && footprint->half_length_m < 0.5))
        return "pedestrian";
    return kind == CMASS_KIND_CYCLIST ? "bicycle" : "car";
}

static void write_row(const struct exporter *exporter, const char *role, uint64_t id,
                      uint64_t time_us, enum cmass_kind kind, const struct footprint *footprint,
                      struct vec velocity, bool shares_sensor)
{
    fprintf(exporter->file, "%s%" PRIu64 "-%u,%.10g,%s,%.3f,%.3f,%.3f,%.3f,%.4f,%.2f,%.2f,%d\n",
            role, id, exporter->stretch, (double)time_us / 1e3, type_of(kind, footprint),
            footprint->centre.x, footprint->centre.y, velocity.x, velocity.y,
            atan2(footprint->ahead.y, footprint->ahead.x), 2 * footprint->half_length_m,
            2 * footprint->half_width_m, shares_sensor);
}

static void write_stations(const struct exporter *exporter, const struct cmass *scheduler)
{
    struct station_view view;
    for (size_t slot = 0; slot < inspect_params(scheduler)->max_stations; slot++)
        if (inspect_station(scheduler, slot, &view) && view.beacons &&
            view.decision.verdict != VERDICT_SILENT)
            write_row(exporter, "station", view.station_id, exporter->time_us, CMASS_KIND_VEHICLE,
                      &view.footprint, vec_scale(view.footprint.ahead, view.speed_mps),
                      view.shares_sensor);
}

/* The scheduler has carried the track forward from its detection, so it is taken back there. */
static void write_track(struct exporter *exporter, const struct cmass *scheduler, size_t slot)
{
    struct track_view view;
    struct written *written = &exporter->written[slot];
    if (!inspect_track(scheduler, slot, &view) || view.is_station ||
        (written->any && written->track_id == view.track_id &&
         written->frame == view.detected_frame))
        return;
    *written = (struct written){true, view.track_id, view.detected_frame};
    uint64_t age_us = (inspect_schedule(scheduler)->frame - view.detected_frame) *
                      inspect_params(scheduler)->period_us;
    if (age_us > exporter->time_us)
        return;
    view.footprint.centre =
        vec_sub(view.footprint.centre, vec_scale(view.velocity_mps, (double)age_us / 1e6));
    write_row(exporter, "track", view.track_id, exporter->time_us - age_us, view.kind,
              &view.footprint, view.velocity_mps, false);
}

static void advance(struct exporter *exporter, uint64_t now_us, size_t slots)
{
    bool unbroken = exporter->stretch > 0 && now_us > exporter->last_us &&
                    now_us - exporter->last_us < LONG_PAUSE_US && slots == exporter->slots;
    if (unbroken) {
        exporter->time_us += now_us - exporter->last_us;
    } else {
        exporter->time_us += exporter->stretch++ > 0 ? PAUSE_US : 0;
        free(exporter->written);
        exporter->written = NEW(struct written, slots);
        exporter->slots = slots;
    }
    exporter->last_us = now_us;
}

void export_frame(struct exporter *exporter, const struct cmass *scheduler)
{
    advance(exporter, inspect_schedule(scheduler)->time_us, inspect_params(scheduler)->max_tracks);
    write_stations(exporter, scheduler);
    for (size_t slot = 0; slot < exporter->slots; slot++)
        write_track(exporter, scheduler, slot);
}

void export_close(struct exporter *exporter)
{
    free(exporter->written);
    free(exporter);
}
