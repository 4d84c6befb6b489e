/* How far a map is from the site. One in the wrong frame is well-formed, and useless. */
#ifndef CONFIG_MAP_NEARNESS_H
#define CONFIG_MAP_NEARNESS_H

#include "config/config.h"

/* From the point to the nearest side of any outline. INFINITY if there is none. */
double nearness_m(const struct cmass_outline *outlines, size_t count, struct vec point);

/* Warns if the file at `path` has no `thing` near a roadside unit, or none at all. */
void nearness_warn(const struct cmass_outline *outlines, size_t count, const char *thing,
                   const char *path, const struct settings *settings, config_note_fn *warn,
                   void *context);

#endif
