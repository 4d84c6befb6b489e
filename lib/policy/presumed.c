#include "lib/policy/presumed.h"

/* All set in the simulator's rough world, whose recall is flat around them. */
#define NEAR_CHANCE 0.9
#define VEHICLE_HALF_M 80.0 /* The chance is half of that at these distances. */
#define PERSON_HALF_M 30.0
#define UNTRACKED_WEIGHT                                                                           \
    1.0 /* That a CoV in the middle of the region finds besides the tracks... */
#define UNTRACKED_HALF_M 10.0 /* ...and how far from there it finds half of that. */

static double chance(const struct model *model, size_t station, const struct track *track)
{
    struct vec offset = vec_sub(track->now.centre, model->stations[station].now.centre);
    double half_m = track_blocks_sight(track) ? VEHICLE_HALF_M : PERSON_HALF_M;
    return NEAR_CHANCE / (1 + vec_dot(offset, offset) / (half_m * half_m));
}

double presumed_gain(const struct model *model, const double *open, size_t station)
{
    double remote_m = vec_distance(model->stations[station].now.centre, model->region.centre);
    double gain = UNTRACKED_WEIGHT / (1 + remote_m / UNTRACKED_HALF_M);
    FOR_EACH_BIT (track, topology_in_sight(&model->topology, station), model->track_slots.words)
        gain += open[track] * chance(model, station, &model->tracks[track]);
    return gain;
}

void presumed_take(const struct model *model, double *open, size_t station)
{
    double comes = model_is_own(model, station) ? 1 : 1 - air_chance_loss(&model->air);
    FOR_EACH_BIT (track, topology_in_sight(&model->topology, station), model->track_slots.words)
        open[track] *= 1 - comes * chance(model, station, &model->tracks[track]);
}
