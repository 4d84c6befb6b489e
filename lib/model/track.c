#include "lib/model/track.h"

#include "lib/base/util.h"

/* Two detections farther apart than this explains are a tracker's mistake, not motion. */
#define FASTEST_MPS 70.0
#define JUMP_M 5.0
#define MAX_ADVANCE_S 60.0
/* Below these, a track's speed may be the detector's noise. */
#define STANDING_WALKER_MPS 0.5
#define STANDING_MPS 1.5
#define USUAL_LATE_FRAMES 10U /* So much lateness comes out of a track's life. */

static double seconds_since_detection(const struct track *track, int64_t time_us)
{
    return clamp((double)(time_us - track->detected_us) / 1e6, 0, MAX_ADVANCE_S);
}

void track_start(struct track *track, uint64_t id, enum cmass_kind kind,
                 const struct footprint *footprint, const struct frame *frame)
{
    *track = (struct track){
        .id = id,
        .kind = kind,
        .footprint = *footprint,
        .detected_frame = frame->number,
        .detected_us = frame->time_us,
        .motion = motion_start(footprint->centre, kind),
        .now = *footprint,
    };
}

void track_detect(struct track *track, enum cmass_kind kind, const struct footprint *footprint,
                  const struct frame *frame)
{
    if (frame->number > track->detected_frame) {
        motion_observe(&track->motion, kind, seconds_since_detection(track, frame->time_us),
                       footprint->centre);
        track->abandoned = false;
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

static struct vec line_velocity_mps(const struct track *track)
{
    if (!track->has_previous || track->detected_us <= track->previous_us)
        return (struct vec){0, 0};
    struct vec velocity = vec_scale(vec_sub(track->footprint.centre, track->previous),
                                    1e6 / (double)(track->detected_us - track->previous_us));
    return vec_length(velocity) <= FASTEST_MPS ? velocity : (struct vec){0, 0};
}

bool track_has_expired(const struct track *track, uint64_t frame, uint32_t track_frames)
{
    uint32_t waited =
        track->late_frames > USUAL_LATE_FRAMES ? track->late_frames - USUAL_LATE_FRAMES : 0;
    return frame - track->detected_frame > (uint64_t)track_frames + waited;
}

bool track_has_jumped(const struct track *track, struct vec place, const struct frame *frame)
{
    return frame->number > track->detected_frame &&
           vec_distance(place, track->footprint.centre) >
               JUMP_M + FASTEST_MPS * seconds_since_detection(track, frame->time_us);
}

struct motion track_motion_at(const struct track *track, int64_t time_us)
{
    return motion_after(&track->motion, track->kind, seconds_since_detection(track, time_us));
}

void track_advance(struct track *track, enum cmass_policy policy, int64_t now_us)
{
    track->now = track->footprint;
    if (policy == CMASS_POLICY_FORECAST) {
        struct motion motion = track_motion_at(track, now_us);
        track->now.centre = motion.place;
        track->velocity_mps = motion.velocity_mps;
        track->stray_m = sqrt(motion.place_variance);
    } else {
        track->velocity_mps = line_velocity_mps(track);
        track->now.centre =
            vec_add(track->now.centre,
                    vec_scale(track->velocity_mps, seconds_since_detection(track, now_us)));
    }
}

bool track_stands(const struct track *track)
{
    double least_mps = track->kind == CMASS_KIND_PEDESTRIAN ? STANDING_WALKER_MPS : STANDING_MPS;
    return vec_dot(track->motion.velocity_mps, track->motion.velocity_mps) < least_mps * least_mps;
}

bool track_blocks_sight(const struct track *track)
{
    return track->kind == CMASS_KIND_VEHICLE ||
           (track->kind == CMASS_KIND_UNKNOWN &&
            2 * track->footprint.half_length_m >= SHORTEST_VEHICLE_M);
}
