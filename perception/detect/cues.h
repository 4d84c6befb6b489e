/* What is measured of a cluster and of its surroundings. docs/detection.md explains each cue. */
#ifndef PERCEPTION_DETECT_CUES_H
#define PERCEPTION_DETECT_CUES_H

#include "perception/detect/clusters.h"

enum cue {
    /* Of its own columns. */
    CUE_RANGE,
    CUE_VOXELS,
    CUE_LENGTH,
    CUE_WIDTH,
    CUE_FACING,
    CUE_TOP,
    CUE_BOTTOM,
    CUE_MEAN_HEIGHT,
    CUE_MEAN_TOP,
    CUE_LAYERS,
    CUE_STACKING,
    CUE_THICKNESS,
    CUE_TALL,
    CUE_OFF_EDGE,
    CUE_FAR_SIDE,
    CUE_HEAD_LENGTH,
    CUE_WAIST_LENGTH,
    CUE_FOOT_LENGTH,
    CUE_HEAD_SHARE,
    CUE_FOOT_SHARE,
    CUE_SETBACK,
    CUE_END_TOP,
    /* Of what is around it. */
    CUE_LINK,
    CUE_APART,
    CUE_WHOLE,
    CUE_LOW_TOUCHING,
    CUE_LOW_AROUND,
    CUE_TALL_TOUCHING,
    CUE_TALL_AROUND,
    CUE_IN_LINE,
    CUE_HIDDEN_SIDES,
    CUE_HIDDEN_FOOT,
    CUE_BEHIND_TALL,
    CUE_LOW_WIDE,
    CUE_TALL_WIDE,
    CUE_SCATTER_WIDE,
    CUE_COUNT,
};

struct shape {
    struct flat_box seen; /* The tightest box, with its sides along the faces. */
    struct spot sensor;   /* From where it was seen. */
    float top_m;
    float voxels;
    float hidden; /* 1: it may go on unseen along seen.axis. -1: against it. 0: both or neither. */
    float cues[CUE_COUNT];
};

#define HORIZON_BEARINGS 1024
#define DISTRICTS 128 /* Along each axis: squares of 3.2 m, in which columns are counted. */

/* One view, with the range to the nearest thing on each bearing. */
struct surroundings {
    const struct column_grid *columns;
    scene_known_fn *is_known;
    const void *context;
    struct vec centre;
    float horizon_m[HORIZON_BEARINGS];
    float tall_horizon_m[HORIZON_BEARINGS];
    struct {
        uint16_t low, tall;
        uint16_t scattered; /* With one voxel, and off the ground: mostly leaves. */
    } districts[DISTRICTS][DISTRICTS];
    struct voxel_column near[4 * CLUSTER_MAX_COLUMNS];
};

/* Sets the horizons and the districts, once the members before it are set. */
void surroundings_survey(struct surroundings *around);

/*
 * Sets `seen`, `top_m` and the cues of its own columns, 1 to CLUSTER_MAX_COLUMNS of them, as seen
 * from shape->sensor. False if no road user has that shape.
 */
bool shape_measure(struct shape *shape, const struct voxel_column *columns, size_t count);

/* Sets all of the shape, or returns false likewise. */
bool shape_of_cluster(struct shape *shape, const struct cluster *cluster,
                      struct surroundings *around);

/* The whole box of such a road user: what was not seen lies away from the sensor. */
struct flat_box shape_complete(const struct shape *shape, enum cmass_kind kind);

#endif
