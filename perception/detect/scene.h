/*
 * The road users in one frame's views: see docs/detection.md. The unit gives it the pole's sweep
 * and the uploads; a vehicle gives it one view, its own. It does no I/O, reads no clock, allocates
 * only in scene_new(), and gives the same objects for the same calls.
 *
 * A frame is scene_begin(), scene_add() for each view, scene_detect(), and then any replay.
 */
#ifndef PERCEPTION_DETECT_SCENE_H
#define PERCEPTION_DETECT_SCENE_H

#include "lib/geo/plane.h"
#include "perception/points/cloud.h"

#include <cmass/replay.h>

#define SCENE_REACH_M 200 /* Along east and north from the centre. Points beyond are left out. */
#define SCENE_MAX_VIEWS 64
#define SCENE_MAX_OBJECTS 1024 /* Of each list. The surest are kept. */

struct scene_params {
    /* Squares of 20 cm that hold points, in all views of a frame. A sweep has some 5,000. */
    size_t max_columns;
    bool learns_background; /* Of the view that is_fixed. It needs the same centre in each frame. */
};

#define SCENE_PARAMS_INIT                                                                          \
    {                                                                                              \
        .max_columns = 1 << 17                                                                     \
    }

/* Whether a view tells of that place. */
typedef bool scene_known_fn(const void *context, struct vec place);

struct scene_view {
    uint32_t station_id;
    /*
     * It must have has_above: see ground_mark(). Its pose takes it to the plane; without one, x is
     * east and y north. Its origin is the sensor. It is read only during scene_add().
     */
    const struct cloud *cloud;
    /* The pole's own: its pose is right, and the others are aligned to it. At most one a frame. */
    bool is_fixed;
    /* The ground that was asked for and came. NULL: all. Used until scene_detect() returns. */
    scene_known_fn *is_known;
    const void *context;
};

struct scene_object {
    enum cmass_kind kind;
    struct vec position; /* The centre of its box, with the hidden side made up. */
    double position_sigma_m;
    double heading_deg; /* Of its long side, clockwise from north, below 180: front and back look
                           alike. */
    double length_m;
    double width_m;
    double height_m;
    double score;     /* Roughly the chance that it is a road user. */
    uint64_t time_us; /* Of the cloud that gave the box. */
    uint64_t alone;   /* Bit i: the i-th view that was taken shows it with no help. */
};

/* What became of a view's pose. */
struct scene_fit {
    uint32_t station_id;
    bool is_merged;   /* False: it could not be aligned, so it only speaks alone, from its pose. */
    struct vec shift; /* Added to the sensor's place. */
    double turn_deg;  /* Added to its heading. */
};

struct scene_result {
    const struct scene_object *objects; /* The surest first. */
    size_t object_count;
    const struct scene_object *faint; /* Clusters that may be road users, too unsure to list. */
    size_t faint_count;
    const struct scene_fit *fits; /* One for each view that was taken, in their order. */
    size_t view_count;
    uint64_t background_resets; /* How often the pole's sweep has ceased to fit what was learned. */
};

struct scene;

/* NULL when out of memory. Memory is touched only as far as it is used. */
struct scene *scene_new(const struct scene_params *params);
void scene_free(struct scene *scene);

/* The time is the frame's. Only the background uses it, and it may jump. */
void scene_begin(struct scene *scene, struct vec centre, uint64_t time_us);

/* False, and the view is not taken, if the views or the columns have run out. */
bool scene_add(struct scene *scene, const struct scene_view *view);

/*
 * Aligns the views, and detects in each and in all together. Whatever one view shows is among the
 * objects. The result lasts until the next scene_begin().
 */
const struct scene_result *scene_detect(struct scene *scene);

/*
 * For cmass_replay_params, with the scene as the context. A detection is an index into `objects`.
 * The pole is a station like any other.
 */
bool scene_covers(void *scene, size_t detection, uint32_t station_id);
bool scene_replay(void *scene, struct cmass_trial *trials, size_t count);

#endif
