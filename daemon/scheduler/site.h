/* The maps that the settings name: buildings and weighted zones. All zero has neither. */
#ifndef DAEMON_SCHEDULER_SITE_H
#define DAEMON_SCHEDULER_SITE_H

#include "config/buildings.h"
#include "config/zones.h"
#include "engine/engine.h"

struct site {
    struct buildings buildings;
    struct zone_map zones;
};

/* Reads files, and may take long. Free the site in either case. */
bool site_load(struct site *site, const struct settings *settings, config_note_fn *warn,
               void *context, struct fault *fault);
void site_free(struct site *site);

bool site_files_differ(const struct settings *a, const struct settings *b);

/* After a failure the engine may have a part of it. */
enum cmass_result site_give(const struct site *site, struct engine *engine);

#endif
