#include "daemon/common/service/site.h"

#include <string.h>

bool site_load(struct site *site, const struct settings *settings, bool with_zones,
               config_note_fn *warn, void *context, struct fault *fault)
{
    *site = (struct site){0};
    return buildings_load_site(&site->buildings, settings, warn, context, fault) &&
           (!with_zones || zone_map_load_site(&site->zones, settings, warn, context, fault));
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
