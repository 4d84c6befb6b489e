/* Makes a frame's outlook from the model and the knowledge, and notes what was bought of it. */
#ifndef LIB_FORECAST_SURVEY_H
#define LIB_FORECAST_SURVEY_H

#include "lib/forecast/buy/basket.h"
#include "lib/forecast/buy/regions.h"
#include "lib/forecast/learn/knowledge.h"
#include "lib/forecast/see/glimpse.h"
#include "lib/forecast/see/vista.h"

#define NO_TARGET UINT32_MAX

struct surveyed_track {
    uint32_t target;
    uint32_t fringe; /* The same track, if it has strayed onto further tiles. */
    struct patch patch;
    float ease[SCENARIOS];
};

struct surveyed_cell {
    uint32_t targets[BUILDS];
    struct patch patches[BUILDS];
    struct patch whole; /* For a person anywhere in the cell. */
    /* The station that would best see a person there, of those that can be asked. */
    uint32_t watcher;
    float best_view;
};

struct track_sight {
    uint32_t track;
    struct guess guess;
};

struct cell_sight {
    uint32_t cell;
    struct glimpse glimpse;
};

struct station_sights {
    size_t first_track;
    size_t end_track;
    size_t first_cell;
    size_t end_cell;
};

struct survey {
    const struct model *model;
    struct knowledge *knowledge;
    struct outlook outlook;
    struct vista *vista;
    struct tiling tiling;
    float kept; /* The share of uploads that chance does not take. */

    struct surveyed_track *tracks; /* By slot. */
    struct surveyed_cell *cells;   /* As the ground lists the watched ones. */
    struct spot_block *spots;      /* Of the same. */
    float grades[BUILDS][GRADES];  /* The difficulties of the unseen. */
    float ease[BUILDS][SCENARIOS];

    struct station_sights *sights; /* By slot. */
    struct track_sight *track_sights;
    size_t track_sight_count;
    struct cell_sight *cell_sights;
    size_t cell_sight_count;
};

static inline size_t survey_max_targets(const struct cmass_params *params)
{
    return 2 * (size_t)params->max_tracks + (size_t)BUILDS * GROUND_MAX_WATCHED;
}

void survey_init(struct survey *survey, struct pool *pool, const struct model *model,
                 struct knowledge *knowledge);

/* Lists the targets, and sets the scene. */
void survey_begin(struct survey *survey);

/* Adds the views of one of `of` stations, who share the room for views evenly. */
void survey_station(struct survey *survey, size_t station, size_t of, bool with_ground);

/* Only these surveyed stations will be asked, so the watch must be theirs. */
void survey_limit_watchers(struct survey *survey, const struct bid *bids, size_t count);

/* The station sends these tiles, or with NULL the whole region. */
void survey_commit(struct survey *survey, size_t station, const struct basket *basket);

#endif
