/* The list of the pole's own sensor, in the JSON of cmass-fusion(8). Reading it allocates. */
#ifndef PERCEPTION_FUSION_SENSOR_JSON_H
#define PERCEPTION_FUSION_SENSOR_JSON_H

#include "perception/tracker/tracker.h"
#include "proto/drop.h"

/* Whether the bytes begin like a JSON object. */
bool sensor_json_begins(const uint8_t *bytes, size_t size);

/*
 * Fills in the list's time, range and objects, which go to `objects`. The list's time stays if the
 * message states none. All times are Unix times.
 */
enum drop sensor_json_read(const uint8_t *bytes, size_t size, struct tracker_list *list,
                           struct tracker_object objects[TRACKER_MAX_OBJECTS]);

#endif
