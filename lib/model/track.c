#include "lib/model/track.h"

#include "lib/util.h"

/* Two detections farther apart than this explains are a tracker's mistake, not motion. */
#define FASTEST_MPS 70.0
#define MAX_ADVANCE_S 60.0

void track_start(struct track *track, uint64_t id, enum cmass_kind kind,
                 const struct footprint *footprint, const struct frame *frame)
{
    *track = (struct track){
        .id = id,
        .kind = kind,
        .footprint = *footprint,
        .detected_frame = frame->number,
        .detected_us = frame->time_us,
        .now = *footprint,
    };
}

void track_detect(struct track *track, enum cmass_kind kind, const struct footprint *footprint,
                  const struct frame *frame)
{
    if (frame->number > track->detected_frame) {
        track->has_previous = true;
        track->previous = track->footprint.centre;
        track->previous_us = track->detected_us;
        track->kind = kind;
        track->footprint = *footprint;
        track->detected_frame = frame->number;
        track->detected_us = frame->time_us;
    } else if (frame->number < track->detected_frame &&
               (!track->has_previous || frame->time_us > track->previous_us)) {
        track->has_previous = true;
        track->previous = footprint->centre;
        track->previous_us = frame->time_us;
    }
}

struct vec track_line_velocity_mps(const struct track *track)
{
    if (!track->has_previous || track->detected_us <= track->previous_us)
        return (struct vec){0, 0};
    struct vec velocity = vec_scale(vec_sub(track->footprint.centre, track->previous),
                                    1e6 / (double)(track->detected_us - track->previous_us));
    return vec_length(velocity) <= FASTEST_MPS ? velocity : (struct vec){0, 0};
}

void track_advance(struct track *track, struct vec velocity_mps, int64_t now_us)
{
    double elapsed_s = clamp((double)(now_us - track->detected_us) / 1e6, 0, MAX_ADVANCE_S);
    track->velocity_mps = velocity_mps;
    track->now = track->footprint;
    track->now.centre = vec_add(track->footprint.centre, vec_scale(velocity_mps, elapsed_s));
}

bool track_blocks_sight(const struct track *track)
{
    return track->kind == CMASS_KIND_VEHICLE ||
           (track->kind == CMASS_KIND_UNKNOWN &&
            2 * track->footprint.half_length_m >= SHORTEST_VEHICLE_M);
}
