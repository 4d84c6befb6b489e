/* A user's detector in the place of ours. docs/points.md defines its requests and replies. */
#ifndef PERCEPTION_FUSION_POINTS_NETWORK_H
#define PERCEPTION_FUSION_POINTS_NETWORK_H

#include "perception/fusion/points/views.h"

#define NETWORK_VERSION 1
#define NETWORK_MAX_CLOUDS 256
#define NETWORK_MAX_BOXES 8192

struct network;

/* NULL when out of memory. Nothing else here allocates. */
struct network *network_new(fusion_ask_fn *ask, void *context);
void network_free(struct network *network);

/*
 * Like scene_detect(), with the alignment that that has found in `aligned`. NULL if no sound reply
 * came. The views must last as long as the result.
 */
const struct scene_result *network_detect(struct network *network, const struct views *views,
                                          const struct scene_result *aligned, struct vec centre);

/* Like scene_covers() and scene_replay(), for pairs alone, and up to NETWORK_MAX_CLOUDS at once. */
bool network_covers(void *network, size_t detection, uint32_t station_id);
bool network_replay(void *network, struct cmass_trial *trials, size_t count);

#endif
