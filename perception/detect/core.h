/* What the files behind scene.h share. */
#ifndef PERCEPTION_DETECT_CORE_H
#define PERCEPTION_DETECT_CORE_H

#include "perception/detect/align.h"
#include "perception/detect/background.h"

struct placed_view {
    struct scene_view given;
    uint64_t time_us;
    struct column_grid columns; /* Where its own pose puts them. */
    struct correction correction;
    bool is_merged;
};

/* The finds of several views that are one thing. */
struct thing {
    float voxels, votes; /* Over its finds: the sums of voxels, and of voxels times score. */
    struct find find;    /* The best of them, corrected. */
    uint64_t views;      /* That found it, if only faintly. */
    uint64_t alone;
};

struct scene {
    struct scene_params params;
    struct vec centre;
    uint64_t time_us;
    struct placed_view views[SCENE_MAX_VIEWS];
    int view_count;
    int fixed; /* Or -1. */
    struct voxel_column *pool;
    size_t pool_used;
    struct voxel_column *scratch;
    struct column_grid foreground; /* Of the fixed view. It lies in `scratch`. */
    struct background *background;
    struct reference *reference;
    struct finder finder;
    struct find finds[FINDS_MAX];
    size_t find_count;
    struct thing things[FINDS_MAX];
    size_t thing_count;
    struct voxel_column gathered[2][CLUSTER_MAX_COLUMNS];
    const struct thing *listed[SCENE_MAX_OBJECTS];
    struct scene_object objects[SCENE_MAX_OBJECTS];
    struct scene_object faint[SCENE_MAX_OBJECTS];
    struct scene_fit fits[SCENE_MAX_VIEWS];
    struct scene_result result;
};

/* A view's columns, without any background. */
static inline const struct column_grid *scene_columns(const struct scene *scene, int view)
{
    return view == scene->fixed && scene->background ? &scene->foreground
                                                     : &scene->views[view].columns;
}

/* Makes things of the finds, and judges the faint ones anew on the columns of all merged views. */
void scene_merge(struct scene *scene);

#endif
