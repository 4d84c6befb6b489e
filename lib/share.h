/* What neighbouring units leave to this one. Not installed. */
#ifndef LIB_SHARE_H
#define LIB_SHARE_H

#include "lib/geo/plane.h"

#define SLICE_WHOLE 65536
#define SHARE_MAX_WATCHERS 16
#define VEHICLE_MAX_PARTS 3

/* A stretch of the channel's time, band or capacity, from 0 to SLICE_WHOLE. */
struct slice {
    uint32_t from;
    uint32_t to;
};

static inline double slice_share(struct slice slice)
{
    return (double)(slice.to - slice.from) / SLICE_WHOLE;
}

/* Where an end of a slice lies on so much time or band. */
static inline uint32_t slice_point(uint32_t end, uint32_t whole)
{
    return (uint32_t)((uint64_t)end * whole / SLICE_WHOLE);
}

/* The ground that another unit watches, and broadcasts. */
struct watched_disc {
    struct vec centre;
    double radius_m;
};

/* All zero is a unit that has the channel to itself. */
struct share {
    bool shared;
    struct slice slice;
    uint32_t guard_us; /* Stays free at the end of each of its turns. */
    struct watched_disc watchers[SHARE_MAX_WATCHERS];
    size_t watcher_count;
};

/* Holds from the next frame on. */
void share_set(struct cmass *scheduler, const struct share *share);

/* Of the last frame, from 0 to 1. */
double share_held(const struct cmass *scheduler);

/*
 * What more of the channel would have gained in the last frame, in weight of objects a channel.
 * NAN if the slice was too small for any upload.
 */
double share_worth(const struct cmass *scheduler);

/* What a unit could do with a vehicle, whoever has it now. */
enum prospect {
    PROSPECT_NONE,  /* It can't be asked. */
    PROSPECT_WHOLE, /* It is of use only with all of its time. */
    PROSPECT_PART,  /* Also with a part. See radio_vehicle_parts(). */
};

/* Slots are those of inspect_station_slot(). */
enum prospect share_prospect(const struct cmass *scheduler, size_t slot);

/* When the last frame's requests are to leave, after its start. 0: at once. */
uint32_t share_request_us(const struct cmass *scheduler);

#endif
