/* Takes a beacon into the model. */
#ifndef LIB_MODEL_UPDATE_BEACONS_H
#define LIB_MODEL_UPDATE_BEACONS_H

#include "lib/model/model.h"

enum cmass_result beacons_add(struct model *model, const struct cmass_beacon *theirs);

#endif
