#include "sim/dair/score.h"

#include "lib/base/util.h"

#define FIELD_M 70.0
#define OWN_BODY_M 3.0
#define MATCH_M 2.5 /* The two sides' published poses put one car up to 1.9 m apart. */
#define STALE_US 250000

/* To either side of a sensor's x: what its camera sees, and so what is labelled. */
static const double FIELD_DEG[] = {[DAIR_VEHICLE] = 40, [DAIR_POLE] = 15};

static double or_zero(double value)
{
    return isnan(value) ? 0 : value;
}

void listener_hear(void *context, const uint8_t *bytes, size_t size)
{
    struct listener *listener = context;
    const struct v2x_list *list = &listener->list;
    struct v2x_datagram datagram = {bytes, size, V2X_AUTO, listener->now_us};
    struct vec origin;
    if (v2x_decode(&datagram, NULL, &listener->list).drop != DROP_NONE ||
        !earth_to_local(&listener->plane, list->latitude_deg, list->longitude_deg, &origin))
        return;
    listener->messages++;
    if (list->time_us != listener->time_us)
        listener->count = 0;
    listener->time_us = list->time_us;
    for (size_t i = 0; i < list->object_count && listener->count < HEARD_MAX; i++) {
        const struct v2x_object *object = &list->objects[i];
        struct vec velocity = {or_zero(object->east_mps), or_zero(object->north_mps)};
        struct vec position = vec_add(origin, (struct vec){object->east_m, object->north_m});
        if (object->kind != CMASS_KIND_VEHICLE)
            continue;
        listener->heard[listener->count].position =
            vec_sub(position, vec_scale(velocity, object->measured_s));
        listener->heard[listener->count++].velocity_mps = velocity;
    }
}

static bool is_in_field(const struct dair_motion *motion, enum dair_side side, struct vec place)
{
    struct vec ahead = {motion->rows[0][0], motion->rows[1][0]};
    struct vec to = vec_sub(place, (struct vec){motion->rows[0][3], motion->rows[1][3]});
    return within(vec_length(to), OWN_BODY_M, FIELD_M) &&
           fabs(atan2(vec_cross(ahead, to), vec_dot(ahead, to))) <= FIELD_DEG[side] * (M_PI / 180);
}

static double moved(const double row[4], const double at[3])
{
    return row[0] * at[0] + row[1] * at[1] + row[2] * at[2] + row[3];
}

/* The closest pairs go first. Any label excuses a track, also a rider's or one beyond the field. */
void dair_score(struct dair_tally *tally, const struct listener *listener, enum dair_side side,
                const struct dair_motion *motion, uint64_t time_us, const struct dair_label *labels,
                size_t count)
{
    struct vec places[DAIR_MAX_LABELS], tracks[HEARD_MAX];
    bool counts[DAIR_MAX_LABELS];
    for (size_t i = 0; i < count; i++) {
        places[i] = (struct vec){moved(motion->rows[0], labels[i].at),
                                 moved(motion->rows[1], labels[i].at)};
        counts[i] = labels[i].is_car && is_in_field(motion, side, places[i]);
        tally->cars += counts[i];
    }
    double ahead_s = ((double)time_us - (double)listener->time_us) / 1e6;
    size_t track_count = ahead_s * 1e6 < STALE_US ? listener->count : 0;
    for (size_t k = 0; k < track_count; k++)
        tracks[k] = vec_add(listener->heard[k].position,
                            vec_scale(listener->heard[k].velocity_mps, ahead_s));
    for (;;) {
        size_t label = count, track = 0;
        double least_m = MATCH_M;
        for (size_t i = 0; i < count; i++) {
            for (size_t k = 0; k < track_count; k++) {
                if (vec_distance(places[i], tracks[k]) < least_m)
                    label = i, track = k, least_m = vec_distance(places[i], tracks[k]);
            }
        }
        if (label == count)
            break;
        tally->found += counts[label];
        tally->error_m += counts[label] ? least_m : 0;
        places[label] = places[--count];
        counts[label] = counts[count];
        tracks[track] = tracks[--track_count];
    }
    for (size_t k = 0; k < track_count; k++)
        tally->wrong += is_in_field(motion, side, tracks[k]);
}
