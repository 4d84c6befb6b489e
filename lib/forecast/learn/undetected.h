/*
 * The road users that nobody has detected: a Poisson intensity over cells of ground.
 *
 * A cell's intensity is its rate times its `undetected` share. The share creeps towards 1, and
 * looks and lists thin it, for each grade of difficulty. The rate is learned: the tracks that were
 * born in the cell, over its exposure, which is the sum of what was thinned away.
 */
#ifndef LIB_FORECAST_LEARN_UNDETECTED_H
#define LIB_FORECAST_LEARN_UNDETECTED_H

#include "lib/forecast/learn/detection.h"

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

struct rate_belief {
    float births;
    float exposure;
};

/* Of one class of size in one cell. */
struct intensity {
    struct rate_belief rate;
    bool visited;
    struct extent reach; /* Of the boxes whose centres were in the cell, from its middle. */
    float undetected[GRADES];
};

/* Its middle is at its column and row times cell_m, which is a corner of four tiles. */
struct cell {
    bool used;
    int64_t column;
    int64_t row;
    uint32_t advanced_serial;
    uint32_t asked_serial;
    struct intensity intensity[SIZES];
    bool hinted; /* A vehicle saw a faint cluster in it: in this frame, at this offset. */
    uint32_t hinted_serial;
    float hint_east_m;
    float hint_north_m;

    /* From the buildings; found again after they change. */
    uint32_t map_edition;
    bool open;
    struct vec open_spot;
};

/* A cell of the region in the current frame. */
struct watched {
    struct cell *cell;
    struct vec spot; /* On the local plane. */
    float weight[SIZES];
    float rate[SIZES];
    float odds; /* What a hint multiplies the rates by. */
};

struct ground {
    bool laid;
    struct grid grid;
    struct cell *cells;
    struct rate_belief classes[SIZES][2]; /* The prior of cells, by whether they are visited. */
    uint32_t map_edition;
    float refill_frames[SIZES]; /* How long it takes a cell to fill again after a look. */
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
void ground_predict(struct ground *ground, const struct model *model);

/* A road user was here. */
void ground_visit(struct ground *ground, const struct model *model, enum size_class size,
                  const struct footprint *footprint);

/* One was found here that no track foretold. */
void ground_note_birth(struct ground *ground, const struct model *model, enum size_class size,
                       struct vec place);

/* A vehicle sees something here that is too faint to list. */
void ground_hint(struct ground *ground, const struct model *model, struct vec place);

/* A look detects each grade with these chances. Only `novelty` of it is new since the last. */
void ground_thin(struct ground *ground, const struct watched *watched, enum size_class size,
                 const float chances[restrict GRADES], float novelty);

/* The ground that someone undetected in the cell would cover, from its middle. */
struct extent ground_reach(const struct ground *ground, const struct watched *watched,
                           enum size_class size);

static inline float cell_undetected(const struct watched *watched, enum size_class size)
{
    return watched->rate[size] * sum_of(watched->cell->intensity[size].undetected, GRADES) / GRADES;
}

#endif
