#include "config/zones.h"

#include "config/map/geojson.h"
#include "config/map/nearness.h"
#include "config/map/tags.h"
#include "config/text/number.h"
#include "lib/base/util.h"

#include <stdlib.h>

/* Map editors store a number that was typed into a text column as text. NAN if there is none. */
static double weight_of(json_t *properties)
{
    json_t *tags = tags_flatten(properties);
    const json_t *value = json_object_get(tags, "weight");
    double weight = json_is_number(value) ? json_number_value(value) : NAN;
    if (json_is_string(value))
        number_parse(json_string_value(value), &weight);
    json_decref(tags);
    return weight;
}

static bool on_feature(void *context, struct rings *rings, json_t *properties,
                       const json_t *geometry, struct fault *fault)
{
    (void)context;
    double weight = weight_of(properties);
    size_t before = rings->count;
    if (!geojson_add_rings(rings, geometry, weight, fault))
        return false;
    if (rings->count > before && !within(weight, 0, CMASS_MAX_WEIGHT))
        return fault_at(fault, rings->path, rings->line,
                        "a zone needs a \"weight\" property: a number from 0 to %d",
                        CMASS_MAX_WEIGHT);
    return true;
}

/* A zone is one outline and the holes that follow it. */
static bool keep_zones(struct zone_map *map, struct rings *rings, struct fault *fault)
{
    map->zones = calloc(CMASS_MAX_ZONES, sizeof *map->zones);
    map->outlines = calloc(rings->count + 1, sizeof *map->outlines);
    if (!map->zones || !map->outlines)
        return fault_at(fault, rings->path, 0, "out of memory");
    for (size_t i = 0; i < rings->count; i++) {
        map->outlines[i] = rings_outline(rings, i);
        if (!rings->rings[i].hole) {
            if (map->count == CMASS_MAX_ZONES)
                return fault_at(fault, rings->path, rings->line, "too many zones: the limit is %d",
                                CMASS_MAX_ZONES);
            struct cmass_zone zone = CMASS_ZONE_INIT;
            zone.outlines = &map->outlines[i];
            zone.weight = rings->rings[i].mark;
            map->zones[map->count++] = zone;
        }
        map->zones[map->count - 1].outline_count++;
    }
    map->corners = rings->corners;
    rings->corners = NULL;
    return true;
}

bool zone_map_read(struct zone_map *map, struct source *source, const struct earth_plane *plane,
                   struct fault *fault)
{
    *map = (struct zone_map){0};
    struct rings rings = {.plane = plane, .path = source_path(source)};
    bool good =
        geojson_read(source, &rings, on_feature, NULL, fault) && keep_zones(map, &rings, fault);
    rings_free(&rings);
    if (!good)
        zone_map_free(map);
    return good;
}

bool zone_map_load_site(struct zone_map *map, const struct settings *settings, config_note_fn *warn,
                        void *context, struct fault *fault)
{
    *map = (struct zone_map){0};
    if (settings->weights.zones[0] == '\0')
        return true;
    struct earth_plane plane;
    struct source *source = source_open(settings->weights.zones, fault);
    bool good = source && zone_map_read(map, source, config_plane(settings, &plane), fault);
    source_close(source);
    if (!good)
        return false;
    size_t outline_count = 0;
    for (size_t i = 0; i < map->count; i++)
        outline_count += map->zones[i].outline_count;
    nearness_warn(map->outlines, outline_count, "zone", settings->weights.zones, settings, warn,
                  context);
    return true;
}

void zone_map_free(struct zone_map *map)
{
    free(map->zones);
    free(map->outlines);
    free(map->corners);
    *map = (struct zone_map){0};
}
