#include "engine/input/tracker_watch.h"

#define DETECTION_ERROR_M 5.0
#define FASTEST_WALK_MPS 6.0
#define FASTEST_DRIVE_MPS 60.0

static struct sampled_track sample_of(const struct cmass_detection *detection,
                                      const struct earth_plane *earth)
{
    const struct cmass_position *centre = &detection->box.centre;
    struct sampled_track track = {
        detection->track_id, detection->kind, {centre->east_m, centre->north_m}};
    if (centre->form == CMASS_WGS84)
        earth_to_local(earth, centre->latitude_deg, centre->longitude_deg, &track.place);
    return track;
}

static bool is_another(const struct sampled_track *before, struct sampled_track now,
                       double elapsed_s)
{
    bool walks = before->kind == CMASS_KIND_PEDESTRIAN || now.kind == CMASS_KIND_PEDESTRIAN;
    return vec_distance(before->place, now.place) >
           DETECTION_ERROR_M + (walks ? FASTEST_WALK_MPS : FASTEST_DRIVE_MPS) * elapsed_s;
}

/* Any tracker mistakes one road user for another now and then, but not most of them at once. */
static bool most_have_changed(const struct tracker_watch *watch, const struct cmass_report *report,
                              const struct earth_plane *earth, double elapsed_s)
{
    size_t found = 0;
    size_t changed = 0;
    for (size_t i = 0; watch->count && i < report->detection_count; i++) {
        const struct cmass_detection *detection = &report->detections[i];
        if (detection->track_id > watch->sample[watch->count - 1].track_id)
            continue;
        for (size_t k = 0; k < watch->count; k++) {
            if (watch->sample[k].track_id == detection->track_id) {
                found++;
                changed += is_another(&watch->sample[k], sample_of(detection, earth), elapsed_s);
            }
        }
    }
    return 2 * changed > found;
}

static void take_sample(struct tracker_watch *watch, const struct cmass_report *report,
                        const struct earth_plane *earth)
{
    watch->frame = report->frame;
    watch->count = 0;
    for (size_t i = 0; i < report->detection_count; i++) {
        const struct cmass_detection *detection = &report->detections[i];
        if (watch->count < TRACKER_SAMPLE)
            watch->count++;
        else if (detection->track_id >= watch->sample[TRACKER_SAMPLE - 1].track_id)
            continue;
        size_t at = watch->count - 1;
        for (; at > 0 && watch->sample[at - 1].track_id > detection->track_id; at--)
            watch->sample[at] = watch->sample[at - 1];
        watch->sample[at] = sample_of(detection, earth);
    }
}

bool tracker_watch_report(struct tracker_watch *watch, const struct cmass_report *report,
                          const struct earth_plane *earth, double period_s)
{
    bool restarted = watch->has_epoch && report->tracker_epoch != watch->epoch;
    watch->has_epoch = true;
    watch->epoch = report->tracker_epoch;
    if (report->frame < watch->frame || report->detection_count == 0)
        return restarted;
    double elapsed_s = (double)(report->frame - watch->frame) * period_s;
    restarted = restarted || most_have_changed(watch, report, earth, elapsed_s);
    take_sample(watch, report, earth);
    return restarted;
}
