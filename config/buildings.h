/* Buildings from a SUMO polygon file or from GeoJSON, told apart by content, plain or gzipped. */
#ifndef CONFIG_BUILDINGS_H
#define CONFIG_BUILDINGS_H

#include "config/config.h"
#include "config/text/source.h"

/* All zero is a town without buildings. */
struct buildings {
    struct cmass_outline *outlines; /* In the local frame, each of three corners or more. */
    size_t count;
    struct cmass_point *corners; /* What the outlines point into. */
};

/*
 * Loads site.buildings, if it is set, around the site's origin. `warn` hears of a file that has no
 * building near a roadside unit, or whose place or types are in doubt.
 */
bool buildings_load_site(struct buildings *buildings, const struct settings *settings,
                         config_note_fn *warn, void *context, struct fault *fault);

/* The same from a source, which stays the caller's. */
bool buildings_read(struct buildings *buildings, struct source *source,
                    const struct settings *settings, config_note_fn *warn, void *context,
                    struct fault *fault);

void buildings_free(struct buildings *buildings);

#endif
