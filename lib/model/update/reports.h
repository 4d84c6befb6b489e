/* Takes a replay report into the model: its tracks, and the topology of those who delivered. */
#ifndef LIB_MODEL_UPDATE_REPORTS_H
#define LIB_MODEL_UPDATE_REPORTS_H

#include "lib/model/model.h"

/* Completes a caller's report with the defaults, and checks it and its detections. */
bool report_read(struct cmass_report *ours, const struct cmass_report *theirs);

/* Of a report that was read. */
struct cmass_detection report_detection(const struct cmass_report *report, size_t index);

/* Checks that the report is new, and that its frame is still open, and finds that frame's age. */
enum cmass_result reports_admit(const struct model *model, const struct cmass_report *report,
                                uint32_t *age);

/* Of a report that was admitted. */
void reports_apply(struct model *model, const struct cmass_report *report, uint32_t age);

/* The slot of a station that delivered in the report last applied, or NO_SLOT. */
size_t report_deliverer(const struct model *model, uint32_t station_id);

#endif
