/*
 * Joins object lists into tracks: see docs/tracking.md. It does no I/O, reads no clock, allocates
 * only in tracker_new(), and gives the same tracks for the same calls.
 *
 * Places are on the site's plane. Times are microseconds on the caller's one clock. A sigma is one
 * standard deviation along each axis. A sigma, a size or a range of 0 means "not stated".
 */
#ifndef PERCEPTION_TRACKER_TRACKER_H
#define PERCEPTION_TRACKER_TRACKER_H

#include "lib/geo/walls.h"

#define TRACKER_MAX_OBJECTS 255     /* In one list or segment. */
#define TRACKER_MAX_AGE_US 1500000  /* How long before its arrival anything may be measured. */
#define TRACKER_MAX_AHEAD_US 200000 /* How long after: a sender's clock may run early. */

struct tracker_params {
    uint32_t max_tracks;       /* 1 to 65,535, those that are not passed on included. */
    uint32_t max_senders;      /* 1 to 65,535: stations that list, and stations that only beacon. */
    struct vec centre;         /* Of the ground that is tracked. */
    double radius_m;           /* Objects further from `centre` are dropped. At most 2,000. */
    const struct walls *walls; /* Borrowed; may be NULL. */
};

#define TRACKER_PARAMS_INIT                                                                        \
    {                                                                                              \
        .max_tracks = 2048, .max_senders = 1024, .radius_m = 500                                   \
    }

/* A road user as one sender has it. */
struct tracker_object {
    uint32_t id; /* The sender's name for it, which may change at any time. */
    enum cmass_kind kind;
    int64_t time_us;     /* When it was measured. */
    struct vec position; /* The centre of its box. */
    double position_sigma_m;
    bool has_velocity;
    struct vec velocity_mps; /* Over the ground. */
    double velocity_sigma_mps;
    bool has_heading;
    double heading_deg; /* Of the box, clockwise from north. */
    double length_m;
    double width_m;
    double height_m;
    double confidence; /* From points only: the detector's chance that it is a road user. */
};

enum tracker_source {
    TRACKER_FROM_VEHICLE,  /* A road user itself, at `position`. */
    TRACKER_FROM_ROADSIDE, /* Another unit: no road user, and no more trusted than a vehicle. */
    TRACKER_FROM_POLE,     /* Our own sensor: surveyed and trusted. Never chosen by a message. */
    /*
     * What our detector found in a frame's clouds. It is one sender, whose ids mean nothing, and no
     * station: it is never in `listing` or `listed`. It refutes nobody, and nobody refutes it.
     */
    TRACKER_FROM_POINTS,
};

/* A list, or one segment of it. Segments share `time_us`, and may come in any order or never. */
struct tracker_list {
    uint32_t station_id;
    enum tracker_source source;
    int64_t time_us;
    struct vec position;     /* The sender's own, which shares its error with all the objects. */
    double position_sigma_m; /* Of that error. The objects' sigmas leave it out. */
    bool has_heading;
    double heading_deg; /* The sender's own. */
    double range_m;     /* Of its sensors. */
    const struct tracker_object *objects;
    size_t object_count;

    /* From points only. */
    bool surveyed; /* The pole's own sweep is among them, and the others are aligned to it. */
    /* Where points came. Elsewhere, an object is not missed, and is held for a second. NULL: all.
     */
    bool (*covers)(const void *context, struct vec place);
    const void *context;
};

/* What became of a list, a beacon or an object. */
enum tracker_result {
    TRACKER_TAKEN,
    TRACKER_INVALID,  /* A value that is not finite or not plausible, or too many objects. */
    TRACKER_STALE,    /* Older than TRACKER_MAX_AGE_US. */
    TRACKER_EARLY,    /* Further ahead than TRACKER_MAX_AHEAD_US. */
    TRACKER_FAR,      /* Beyond `radius_m`. */
    TRACKER_REPEATED, /* The sender has already said this. */
    TRACKER_ECHO,     /* Our own broadcast, come back. */
    TRACKER_NO_ROOM,  /* A table, or the sender's share of it, is full. */
    TRACKER_RESULTS,
};

struct tracker_track {
    uint64_t id;   /* From 1, and never used again. */
    uint32_t slot; /* Below max_tracks, and the same for life: an index for the caller's tables. */
    enum cmass_kind kind;
    /*
     * At the frame's time. Broadcast position, velocity and heading as they are: they carry a mark
     * of a few centimetres, by which the tracker knows its own word when it comes back.
     */
    struct vec position;
    struct vec velocity_mps;
    double heading_deg; /* Clockwise from north: of the box, and of the velocity. */
    double position_sigma_m;
    double velocity_sigma_mps;
    double length_m; /* The usual size of its kind, if nobody has stated one. */
    double width_m;
    double height_m;
    double existence;    /* The chance that it is real. */
    int64_t born_us;     /* When it was first heard of. */
    int64_t measured_us; /* Of its newest measurement. */
    bool is_station;     /* It beacons or lists, as `station_id`. */
    uint32_t station_id;
    const uint32_t *listed; /* Those of the frame's `listing` whose own list held it. */
    size_t listed_count;
};

struct tracker_frame {
    const struct tracker_track *tracks; /* Those to pass on, by slot. */
    size_t track_count;
    const uint32_t *listing; /* Stations whose list was taken since the frame before. */
    size_t listing_count;
};

struct tracker_stats {
    /* Since the start. The caller counts lists and beacons by their results. */
    uint64_t objects[TRACKER_RESULTS];
    uint64_t tracks_started;
    /* In the last frame. */
    uint32_t tracks;   /* In the table. */
    uint32_t withheld; /* Of those: still listed, but not passed on. */
    uint32_t senders;
    uint32_t doubted_senders; /* Whose word alone is not passed on at once. */
};

struct tracker;

/* NULL for params out of range, or without memory. */
struct tracker *tracker_new(const struct tracker_params *params);
void tracker_free(struct tracker *tracker);

/* Replaces the borrowed buildings, and keeps the tracks. */
void tracker_set_walls(struct tracker *tracker, const struct walls *walls);

/* Forgets all but the counters and the next id: for when the caller's clock has stepped. */
void tracker_reset(struct tracker *tracker);

/* Fuses a list that arrived at `now_us`, and keeps no pointer. A bad object costs only itself. */
enum tracker_result tracker_add_list(struct tracker *tracker, const struct tracker_list *list,
                                     int64_t now_us);

/* A station's word on itself, from a CAM, a BSM or a PSM. `self->id` is its station id. */
enum tracker_result tracker_add_beacon(struct tracker *tracker, const struct tracker_object *self,
                                       int64_t now_us);

/* The GNSS error of a station, as far as it is known: take it off the pose of its points. */
struct vec tracker_offset(const struct tracker *tracker, uint32_t station_id);

/* Ends a frame, with all that was added before. The result lasts until the next one. */
const struct tracker_frame *tracker_step(struct tracker *tracker, int64_t now_us);

const struct tracker_stats *tracker_stats(const struct tracker *tracker);

/* For counters: "taken", "no_room" and so on. */
const char *tracker_result_name(enum tracker_result result);

#endif
