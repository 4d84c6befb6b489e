/*
 * How much of its ground the user sees, under either policy. A frame only notes its grants; the
 * survey is made on request, and changes no schedule. Not installed.
 */
#ifndef LIB_COVERAGE_H
#define LIB_COVERAGE_H

#include "lib/geo/plane.h"

#define COVERAGE_GRANTS 512     /* The last so many are remembered. */
#define COVERAGE_MASK_BYTES 800 /* No grant of tiles has more. */
#define COVERAGE_SIDE 51        /* The most cells across the region. */

struct model;

struct past_grant {
    uint32_t serial; /* Of its frame. */
    uint32_t station_id;
    struct vec eye;
    struct cmass_region region; /* Local, with its mask below. */
    uint8_t mask[COVERAGE_MASK_BYTES];
};

/* A ring. All zero is empty. */
struct past_grants {
    uint64_t count;
    struct past_grant grants[COVERAGE_GRANTS];
};

void coverage_note(struct past_grants *past, const struct model *model,
                   const struct cmass_schedule *schedule);

enum cell_state {
    /*
     * In sight of the own sensor, of a vehicle that lists, or of one whose upload of it came within
     * scheduler.watch_ms. Buildings hide ground, and so does a vehicle as tall as the sensor.
     */
    CELL_WATCHED,
    CELL_UNASKED, /* Else, in sight of a CoV that could be asked. */
    CELL_BLIND,
    CELL_STATES,
};

/* Of the region's open ground, but for zones without weight. */
struct coverage {
    double cell_m;
    size_t count;
    size_t counts[CELL_STATES];
    struct coverage_cell {
        struct vec centre;
        enum cell_state state;
    } cells[COVERAGE_SIDE * COVERAGE_SIDE];
};

/* For free(). NULL without memory. It has no cells while there is no region. */
struct coverage *coverage_survey(const struct cmass *scheduler);

/* NAN without cells. */
static inline double coverage_share(const struct coverage *coverage, enum cell_state state)
{
    return coverage->count ? (double)coverage->counts[state] / (double)coverage->count : NAN;
}

/* Of the objects with weight that the newest report has. */
struct sources {
    size_t listing; /* Vehicles that send lists. */
    size_t listed;
    size_t uploads_only; /* No list holds them, and the own sensor does not detect them alone. */
    bool replays;
};

struct sources coverage_sources(const struct cmass *scheduler);

/* Whether the track in this slot is one of the last sort. */
bool coverage_is_uploads_only(const struct cmass *scheduler, size_t slot);

#endif
