/*
 * Takes the object lists of a report into the model: who sent one, and what each holds.
 *
 * A list holds what it names. A sender that follows the rules of ETSI TS 103 324 names an object
 * only when it is due, so its list also holds what it has named and is not yet due again.
 */
#ifndef LIB_MODEL_UPDATE_LISTS_H
#define LIB_MODEL_UPDATE_LISTS_H

#include "lib/model/model.h"

/* For each report, in this order. lists_name() takes each detection with its track's slot. */
void lists_begin(struct model *model, const struct cmass_report *report, uint32_t age);
void lists_name(struct model *model, const struct cmass_detection *detection, size_t slot,
                uint32_t age);
void lists_end(struct model *model, uint32_t age);

/* Sets each track's `listers`. */
void lists_count(struct model *model);

/* The slot of a station whose newest list came in the report last applied, or NO_SLOT. */
size_t report_lister(const struct model *model, uint32_t station_id);

#endif
