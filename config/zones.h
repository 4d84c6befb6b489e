/* Weighted zones from GeoJSON: polygons, each with a `weight` property. */
#ifndef CONFIG_ZONES_H
#define CONFIG_ZONES_H

#include "config/config.h"
#include "config/text/source.h"

/* All zero is a site without zones. */
struct zone_map {
    struct cmass_zone *zones; /* For cmass_set_zones(). */
    size_t count;
    struct cmass_outline *outlines; /* What the zones point into. */
    struct cmass_point *corners;
};

/* The source stays the caller's. `plane` is NULL where there is no WGS84 origin. */
bool zone_map_read(struct zone_map *map, struct source *source, const struct earth_plane *plane,
                   struct fault *fault);

/* Loads weights.zones, if it is set. `warn` hears of a file that has no zone near the site. */
bool zone_map_load_site(struct zone_map *map, const struct settings *settings, config_note_fn *warn,
                        void *context, struct fault *fault);

void zone_map_free(struct zone_map *map);

#endif
