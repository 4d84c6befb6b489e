/* What a report tells of the uploads that were granted in its frame. */
#ifndef LIB_MODEL_UPDATE_UPLOADS_H
#define LIB_MODEL_UPDATE_UPLOADS_H

#include "lib/model/model.h"

/* After the report's stations are marked as delivered. */
void uploads_judge(struct model *model, const struct cmass_report *report, uint32_t age);

#endif
