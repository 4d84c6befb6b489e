/*
 * One vehicle under two names: a station that takes a new id without notice, and a station that
 * the detector finds like any other road user.
 */
#ifndef LIB_MODEL_UPDATE_TWINS_H
#define LIB_MODEL_UPDATE_TWINS_H

#include "lib/model/model.h"

/* If a station that was just admitted stands where another was, marks it as that one's heir. */
void twins_find_forebear(struct model *model, size_t slot);

/* The slot of the station's heir, or NO_SLOT. */
size_t twins_heir(const struct model *model, const struct station *station);

/* Hands what is known of a station that has fallen silent to its heir. */
void twins_bequeath(struct model *model, size_t slot, size_t heir);

/* Notes where the stations stood in a report's frame, for twins_match_track(). */
void twins_recall(struct model *model, const struct frame *frame);

/* Notes the station, if any, that the track's last detection coincides with. */
void twins_match_track(const struct model *model, struct track *track);

/* Whether the track is a station that is still heard, and so no object. */
bool twins_track_is_station(const struct model *model, const struct track *track);

#endif
