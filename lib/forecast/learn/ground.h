/*
 * The ground, in cells, and who may be on it unseen.
 *
 * A cell's unseen mass is its rate times its `unwatched` share. The share creeps towards 1, and a
 * look lowers it, for each grade of difficulty by the chance of detecting that grade. The rate is
 * learned: the newcomers found in the cell, over the share that looks have cleared there.
 */
#ifndef LIB_FORECAST_LEARN_GROUND_H
#define LIB_FORECAST_LEARN_GROUND_H

#include "lib/forecast/learn/beliefs.h"

#define GRADES 8
/* Cells are kept by their place modulo this, so a moving user needs no more. */
#define GROUND_SIDE 128
#define GROUND_CELLS ((size_t)GROUND_SIDE * GROUND_SIDE)
#define GROUND_MAX_WATCHED 4096

/* Grid axes: metres from `origin`, with true north. Tiles and cells are square in them. */
struct grid {
    struct vec origin;
    struct vec north; /* On the local plane. */
    double cell_m;
};

struct extent {
    float west;
    float south;
    float east;
    float north;
};

/* Of one build in one cell. */
struct traffic {
    float newcomers;
    float cleared;
    bool trodden;
    struct extent reach; /* Of the boxes whose centres were in the cell, from its middle. */
    float unwatched[GRADES];
};

/* Its middle is at its column and row times cell_m, which is a corner of four tiles. */
struct cell {
    bool used;
    int64_t column;
    int64_t row;
    uint32_t advanced_serial;
    uint32_t asked_serial;
    struct traffic traffic[BUILDS];

    /* From the buildings; found again after they change. */
    uint32_t map_edition;
    bool open;
    bool beside_wall;
    struct vec open_spot;
};

/* Cells that are alike share a first guess of their rate. */
enum terrain {
    TERRAIN_UNTRODDEN,
    TERRAIN_VERGE, /* Untrodden, but beside a wall or a trodden cell. */
    TERRAIN_TRODDEN,
    TERRAIN_GATE, /* Trodden, at the edge of the region. */
    TERRAINS,
};

struct terrain_belief {
    float newcomers;
    float cleared;
};

/* A cell of the region in the current frame. */
struct watched {
    struct cell *cell;
    struct vec spot; /* On the local plane. */
    float weight[BUILDS];
    enum terrain terrain[BUILDS];
    float rate[BUILDS];
};

struct ground {
    bool laid;
    struct grid grid;
    struct cell *cells;
    struct terrain_belief terrains[BUILDS][TERRAINS];
    uint32_t map_edition;
    struct watched *watched;
    size_t watched_count;
};

static inline struct vec grid_turn(const struct grid *grid, struct vec direction)
{
    return (struct vec){vec_cross(direction, grid->north), vec_dot(direction, grid->north)};
}

static inline struct vec grid_from_plane(const struct grid *grid, struct vec place)
{
    return grid_turn(grid, vec_sub(place, grid->origin));
}

static inline struct vec grid_to_plane(const struct grid *grid, struct vec place)
{
    return vec_add(grid->origin, vec_sub(vec_scale(grid->north, place.y),
                                         vec_scale(vec_left(grid->north), place.x)));
}

static inline struct vec cell_middle(const struct grid *grid, const struct cell *cell)
{
    return (struct vec){(double)cell->column * grid->cell_m, (double)cell->row * grid->cell_m};
}

void ground_init(struct ground *ground, struct pool *pool);
void ground_reset(struct ground *ground);
void ground_buildings_changed(struct ground *ground);

/* Where the cell at this column and row is kept. It may hold another. */
struct cell *ground_place_of(const struct ground *ground, int64_t column, int64_t row);

/* Whether a new cell in its place would do just as well. */
bool cell_is_blank(const struct cell *cell, const struct model *model);

/* Lists the open cells of the region, and lets a frame's worth of unseen mass gather in them. */
void ground_advance(struct ground *ground, const struct model *model);

/* A road user was here. */
void ground_tread(struct ground *ground, const struct model *model, enum build build,
                  const struct footprint *footprint);

/* One was found here that no track foretold. */
void ground_note_newcomer(struct ground *ground, const struct model *model, enum build build,
                          struct vec place);

/* A look detects each grade with these chances. */
void ground_clear(struct ground *ground, const struct watched *watched, enum build build,
                  const float chances[GRADES]);

/* The ground that someone unseen in the cell would cover, from its middle. */
struct extent ground_reach(const struct ground *ground, const struct cell *cell, enum build build);

float watched_mass(const struct watched *watched, enum build build);

/* How long it takes a cell of this build to fill again after a look, in frames. */
float ground_refill_frames(const struct model *model, enum build build);

#endif
