#include "lib/model/update/twins.h"

#include "lib/base/sort.h"
#include "lib/base/util.h"

#include <string.h>

/* Room for errors of position, short of the next lane and of the next car in a queue. */
#define SLACK_M 0.7
#define SAME_WAY 0.7 /* The cosine of 45 degrees. */
#define TWIN_REACH_M 5.0

static bool coincides(const struct footprint *vehicle, struct vec centre)
{
    struct footprint grown = *vehicle;
    grown.half_length_m = lesser(grown.half_length_m + SLACK_M, TWIN_REACH_M);
    grown.half_width_m = lesser(grown.half_width_m + SLACK_M, TWIN_REACH_M);
    return footprint_contains(&grown, centre);
}

void twins_find_forebear(struct model *model, size_t slot)
{
    const struct station *heir = &model->stations[slot];
    struct station *nearest = NULL;
    double nearest_m = INFINITY;
    FOR_EACH_SLOT (other, &model->station_slots) {
        struct station *station = &model->stations[other];
        if (!station->beacons || model_is_own(model, other) || station->held_us >= heir->held_us)
            continue;
        struct footprint then = station_at(station, heir->held_us);
        double distance_m = vec_distance(then.centre, heir->footprint.centre);
        if (distance_m < nearest_m && coincides(&then, heir->footprint.centre) &&
            vec_dot(then.ahead, heir->footprint.ahead) > SAME_WAY) {
            nearest = station;
            nearest_m = distance_m;
        }
    }
    if (nearest) {
        nearest->has_heir = true;
        nearest->heir_id = heir->id;
        /* It is still the same radio. */
        model->stations[slot].link.gate_us = nearest->link.gate_us;
    }
}

static size_t believed_station(const struct model *model, bool named, uint32_t station_id)
{
    size_t slot = named ? slots_find(&model->station_slots, station_id) : NO_SLOT;
    return slot != NO_SLOT && !model->stations[slot].standing.doubted ? slot : NO_SLOT;
}

size_t twins_heir(const struct model *model, const struct station *station)
{
    return believed_station(model, station->has_heir, station->heir_id);
}

void twins_bequeath(struct model *model, size_t slot, size_t heir)
{
    const struct station *old = &model->stations[slot];
    struct station *young = &model->stations[heir];
    if (young->link.ever_delivered)
        return;
    topology_rename(&model->topology, slot, heir, model->track_slots.words);
    if (young->link.losses == 0)
        memcpy(young->link.belief, old->link.belief, sizeof young->link.belief);
    if (!young->scheduled) {
        young->scheduled = old->scheduled;
        young->scheduled_frame = old->scheduled_frame;
    }
}

static int from_west(const void *a, const void *b)
{
    const struct recalled *first = a;
    const struct recalled *second = b;
    return ORDER_OF(first->footprint.centre.x, second->footprint.centre.x);
}

void twins_recall(struct model *model, const struct frame *frame)
{
    model->recalled_count = 0;
    FOR_EACH_SLOT (slot, &model->station_slots) {
        const struct station *station = &model->stations[slot];
        if (!station->standing.doubted && station_is_alive(station, frame->time_us))
            model->recalled[model->recalled_count++] =
                (struct recalled){station_at(station, frame->time_us), station->id};
    }
    sort_in_place(model->recalled, model->recalled_count, sizeof *model->recalled, from_west);
}

static size_t first_east_of(const struct model *model, double east_m)
{
    size_t low = 0;
    for (size_t high = model->recalled_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (model->recalled[middle].footprint.centre.x < east_m)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void twins_match_track(const struct model *model, struct track *track)
{
    struct vec centre = track->footprint.centre;
    bool slight = track->kind == CMASS_KIND_PEDESTRIAN || track->kind == CMASS_KIND_CYCLIST;
    track->has_twin = false;
    for (size_t i = first_east_of(model, centre.x - M_SQRT2 * TWIN_REACH_M);
         i < model->recalled_count && !track->has_twin; i++) {
        const struct recalled *station = &model->recalled[i];
        if (station->footprint.centre.x > centre.x + M_SQRT2 * TWIN_REACH_M)
            return;
        /* A person beside a car is not that car. */
        if (slight && 2 * station->footprint.half_length_m >= SHORTEST_VEHICLE_M)
            continue;
        if (coincides(&station->footprint, centre)) {
            track->has_twin = true;
            track->twin_id = station->station_id;
        }
    }
}

bool twins_track_is_station(const struct model *model, const struct track *track)
{
    size_t slot = believed_station(model, track->has_twin, track->twin_id);
    return slot != NO_SLOT && station_is_alive(&model->stations[slot], model_frame(model)->time_us);
}
