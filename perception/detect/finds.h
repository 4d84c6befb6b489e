/* What the detector makes of one view, or of several views' columns in one box. */
#ifndef PERCEPTION_DETECT_FINDS_H
#define PERCEPTION_DETECT_FINDS_H

#include "perception/detect/classify.h"

#define FINDS_MAX 4096    /* Of one view before they are weeded, and of all views after. */
#define SCORE_FAINT 0.08f /* Below this, a cluster is forgotten. */
#define SCORE_LISTED 0.3f

struct find {
    struct shape shape;
    struct flat_box box;
    enum cmass_kind kind;
    float score;
    int view;
};

/* Finds by their places, in squares that are wider than half the longest box. */
#define SHELF_SIDE 32

struct shelf {
    int16_t first[SHELF_SIDE * SHELF_SIDE];
    int16_t next[FINDS_MAX];
    int16_t near[FINDS_MAX];
};

void shelf_clear(struct shelf *shelf);
void shelf_put(struct shelf *shelf, struct spot at, size_t index);

/* Fills shelf->near with all that were put within 12 m, and with some more. Returns how many. */
size_t shelf_near(struct shelf *shelf, struct spot at);

struct rank {
    float worth;
    int index;
};

/* The worthiest first. */
void ranks_sort(struct rank *ranks, size_t count);

/* Memory for finds_in_view(). The caller fills `around` up to its horizon, and the next two. */
struct finder {
    struct surroundings around;
    const struct classifier *classifier;
    float odds; /* What is known of the view multiplies the odds of every cluster by this. */
    struct clusters *clusters;
    struct find candidates[FINDS_MAX];
    struct rank ranks[FINDS_MAX];
    size_t count;
    struct shelf shelf;
};

/* Whether the worse is a part of the better, or another reading of the same columns. */
bool finds_collide(const struct find *better, const struct find *worse);

/* Sets the kind, the score and the box from the shape. */
void find_judge(struct find *find, const struct classifier *classifier, float odds);

/*
 * Clusters `columns`, which may be fewer than those of the surroundings. Writes finds that don't
 * overlap, the best first, and returns how many.
 */
size_t finds_in_view(struct finder *finder, const struct column_grid *columns, struct find *finds,
                     size_t room);

#endif
