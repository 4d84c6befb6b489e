/* Carries the model to a new frame: what has expired, where all things are, and who sees what. */
#ifndef LIB_MODEL_UPDATE_ADVANCE_H
#define LIB_MODEL_UPDATE_ADVANCE_H

#include "lib/model/model.h"

/*
 * An undetected track lasts track_frames. Each station is left with a verdict: VERDICT_OUTBID,
 * until a policy says otherwise, if it may be asked for data.
 */
void model_advance(struct model *model, uint64_t frame, int64_t time_us, uint32_t track_frames);

#endif
