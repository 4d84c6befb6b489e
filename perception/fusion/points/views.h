/* A frame's clouds, ready for a detector: level, marked with the ground, and of one time. */
#ifndef PERCEPTION_FUSION_POINTS_VIEWS_H
#define PERCEPTION_FUSION_POINTS_VIEWS_H

#include "perception/detect/scene.h"
#include "perception/fusion/points/movers.h"
#include "perception/fusion/points/uploads.h"
#include "perception/pack/pack.h"

#define TILE_SET_WORDS (PACK_TILES / 64)

struct sweep_view {
    uint32_t station_id;
    const struct answer *answer; /* NULL for the pole's own sweep. */
    struct cloud cloud;          /* From the sensor, with x to the east and y to the north. */
    struct crop crop;
    uint64_t known[TILE_SET_WORDS]; /* The tiles of the packing for which a part has spoken. */
    uint32_t sound_parts;
};

struct views {
    struct sweep_view all[SCENE_MAX_VIEWS];
    size_t count;
    uint64_t time_us; /* To which the points on movers were carried. */
    struct movers movers;

    struct cloud *sweep; /* The pole's newest, until a frame takes it. */
    bool has_sweep;
    struct cloud *pool; /* The points of all uploads. */
    struct packer *packer;
    struct ground *ground;
};

/* For a struct that is all zero. False without memory. Free it in either case. */
bool views_init(struct views *views);
void views_free(struct views *views);

/* From the pole's sweep, and the round's uploads if there is a round. Bad data is counted. */
void views_gather(struct fusion *fusion, struct views *views, const struct round *round,
                  uint64_t time_us);

/* The station must have a view. */
static inline size_t views_index(const struct views *views, uint32_t station_id)
{
    size_t index = 0;
    while (views->all[index].station_id != station_id)
        index++;
    return index;
}

static inline struct vec view_sensor(const struct sweep_view *view)
{
    return (struct vec){view->cloud.pose.east_m, view->cloud.pose.north_m};
}

/* A scene_known_fn for an upload: whether that ground was asked for, and its part has come. */
bool view_knows(const void *view, struct vec place);

#endif
