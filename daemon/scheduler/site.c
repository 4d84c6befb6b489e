#include "daemon/scheduler/site.h"

#include <string.h>

bool site_load(struct site *site, const struct settings *settings, config_note_fn *warn,
               void *context, struct fault *fault)
{
    *site = (struct site){0};
    return buildings_load_site(&site->buildings, settings, warn, context, fault) &&
           zone_map_load_site(&site->zones, settings, warn, context, fault);
}

void site_free(struct site *site)
{
    buildings_free(&site->buildings);
    zone_map_free(&site->zones);
    *site = (struct site){0};
}

bool site_files_differ(const struct settings *a, const struct settings *b)
{
    return strcmp(a->site.buildings, b->site.buildings) != 0 ||
           strcmp(a->weights.zones, b->weights.zones) != 0;
}

enum cmass_result site_give(const struct site *site, struct engine *engine)
{
    enum cmass_result result =
        engine_set_buildings(engine, site->buildings.outlines, site->buildings.count);
    return result == CMASS_OK ? engine_set_zones(engine, site->zones.zones, site->zones.count)
                              : result;
}
