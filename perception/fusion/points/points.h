/* From a frame's clouds to the tracker, and from the tracks back to who saw what. */
#ifndef PERCEPTION_FUSION_POINTS_POINTS_H
#define PERCEPTION_FUSION_POINTS_POINTS_H

#include "perception/fusion/points/uploads.h"

struct points;

/* NULL when out of memory. */
struct points *points_new(uint32_t max_tracks);
void points_free(struct points *points);

/* Replaces the pole's sweep that waits for the next frame. */
void points_add_sweep(struct points *points, const struct cloud *sweep,
                      const struct settings *settings);

/*
 * Detects in the pole's sweep and the round's uploads, and tells the tracker. There may be no
 * round. It ends what the last frame's clouds have shown.
 */
void points_detect(struct fusion *fusion, const struct round *round, uint64_t time_us);

/* After the tracker's step: finds the track of each object. */
void points_follow(struct fusion *fusion);

/* Forgets the tracks. */
void points_restart(struct points *points);

/*
 * Replays the last frame, and fills in `delivered`, and `alone` and `jointly` in the detections,
 * which are those of its tracks. What they point to holds until the next frame.
 */
void points_replay(struct fusion *fusion, struct cmass_report *report,
                   struct cmass_detection *detections);

#endif
