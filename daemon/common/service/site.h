/* The maps that the settings name: buildings and weighted zones. All zero has neither. */
#ifndef DAEMON_COMMON_SERVICE_SITE_H
#define DAEMON_COMMON_SERVICE_SITE_H

#include "config/buildings.h"
#include "config/zones.h"

struct site {
    struct buildings buildings;
    struct zone_map zones;
};

/* Reads files, and may take long. Free the site in either case. */
bool site_load(struct site *site, const struct settings *settings, bool with_zones,
               config_note_fn *warn, void *context, struct fault *fault);
void site_free(struct site *site);

bool site_files_differ(const struct settings *a, const struct settings *b);

#endif
