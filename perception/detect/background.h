/* What a sensor that stands still always sees. docs/detection.md has the rules. */
#ifndef PERCEPTION_DETECT_BACKGROUND_H
#define PERCEPTION_DETECT_BACKGROUND_H

#include "perception/detect/finds.h"

struct background;

/* NULL when out of memory. */
struct background *background_new(void);
void background_free(struct background *background);

/* Fills rest->all, which has room for all of the sweep's, with what is not background. */
void background_subtract(struct background *background, const struct column_grid *sweep,
                         struct column_grid *rest);

/* Then learns from the same sweep, and from what was found in the rest. */
void background_learn(struct background *background, const struct column_grid *sweep,
                      const struct find *finds, size_t find_count, uint64_t time_us);

/* Whether it has watched for so long that what it leaves is likely to be a road user. */
bool background_is_settled(const struct background *background);

uint64_t background_resets(const struct background *background);

#endif
