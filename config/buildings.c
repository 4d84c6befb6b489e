#include "config/buildings.h"

#include "config/map/geojson.h"
#include "config/map/nearness.h"
#include "config/map/poly.h"
#include "lib/base/util.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* No building is so small in metres, and hardly one is larger in degrees. */
#define LEAST_SIZE_M 0.01

static bool says_no(const json_t *value)
{
    const char *text = json_string_value(value);
    if (text)
        return *text == '\0' || strcasecmp(text, "no") == 0 || strcasecmp(text, "false") == 0;
    return !json_is_true(value) && json_number_value(value) == 0;
}

static bool typed_as_building(json_t *properties, const char *name)
{
    const char *type = json_string_value(geojson_property(properties, name));
    return type && poly_type_is_building(type);
}

/* By OpenStreetMap's keys, or by a type that is one of them or one of their commonest values. */
static bool is_open_ground(json_t *properties)
{
    static const char *const words[] = {"landuse", "leisure", "natural",  "water", "waterway",
                                        "highway", "parking", "boundary", "park",  "forest"};
    const char *type = json_string_value(geojson_property(properties, "type"));
    const char *amenity = json_string_value(geojson_property(properties, "amenity"));
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (!says_no(geojson_property(properties, words[i])) ||
            (type && strncasecmp(type, words[i], strlen(words[i])) == 0) ||
            (amenity && strcasecmp(amenity, words[i]) == 0))
            return true;
    return false;
}

static bool on_feature(struct rings *rings, json_t *properties, const json_t *geometry,
                       struct fault *fault)
{
    const json_t *tag = geojson_property(properties, "building");
    if (!says_no(tag) || typed_as_building(properties, "type") ||
        typed_as_building(properties, "fclass"))
        return geojson_add_rings(rings, geometry, MARK_BUILDING, fault);
    return tag || is_open_ground(properties) ||
           geojson_add_rings(rings, geometry, MARK_UNSAID, fault);
}

static bool read_rings(struct source *source, struct rings *rings, struct fault *fault)
{
    switch (source_first_byte(source, fault)) {
    case -1:
        return false;
    case 0:
        return fault_at(fault, rings->path, 1, "the file is empty");
    case '<':
        return poly_read(source, rings, fault);
    case '{':
    case '[':
    case '\x1e':
        return geojson_read(source, rings, on_feature, fault);
    default:
        return fault_at(fault, rings->path, 1, "this is neither a SUMO polygon file nor GeoJSON");
    }
}

static bool all_tiny(const struct rings *rings)
{
    for (size_t i = 0; i < rings->count; i++) {
        struct cmass_outline outline = rings_outline(rings, i);
        for (size_t k = 1; k < outline.corner_count; k++)
            if (hypot(outline.corners[k].east_m - outline.corners[0].east_m,
                      outline.corners[k].north_m - outline.corners[0].north_m) > LEAST_SIZE_M)
                return false;
    }
    return true;
}

/* Where a file marks its buildings, outlines that say nothing are something else. */
static bool keep_buildings(struct buildings *buildings, struct rings *rings, struct fault *fault)
{
    if (rings->count == 0)
        return true;
    if (all_tiny(rings))
        return fault_at(fault, rings->path, rings->line,
                        "every outline is under a centimetre across; "
                        "if the shapes are in degrees, mark them geo=\"1\"");
    double wanted = MARK_UNSAID;
    for (size_t i = 0; i < rings->count; i++)
        wanted = greater(wanted, rings->rings[i].mark);
    buildings->outlines = calloc(rings->count, sizeof *buildings->outlines);
    if (!buildings->outlines)
        return fault_at(fault, rings->path, 0, "out of memory");
    for (size_t i = 0; i < rings->count; i++)
        if (rings->rings[i].mark == wanted)
            buildings->outlines[buildings->count++] = rings_outline(rings, i);
    buildings->corners = rings->corners;
    rings->corners = NULL;
    return true;
}

bool buildings_read(struct buildings *buildings, struct source *source,
                    const struct earth_plane *plane, struct fault *fault)
{
    *buildings = (struct buildings){0};
    struct rings rings = {.plane = plane, .path = source_path(source)};
    bool good = read_rings(source, &rings, fault) && keep_buildings(buildings, &rings, fault);
    rings_free(&rings);
    return good;
}

bool buildings_load(struct buildings *buildings, const char *path, const struct earth_plane *plane,
                    struct fault *fault)
{
    *buildings = (struct buildings){0};
    struct source *source = source_open(path, fault);
    bool good = source && buildings_read(buildings, source, plane, fault);
    source_close(source);
    return good;
}

bool buildings_load_site(struct buildings *buildings, const struct settings *settings,
                         config_note_fn *warn, void *context, struct fault *fault)
{
    *buildings = (struct buildings){0};
    if (settings->site.buildings[0] == '\0')
        return true;
    struct earth_plane plane;
    if (!buildings_load(buildings, settings->site.buildings, config_plane(settings, &plane), fault))
        return false;
    nearness_warn(buildings->outlines, buildings->count, "building", settings->site.buildings,
                  settings, warn, context);
    return true;
}

void buildings_free(struct buildings *buildings)
{
    free(buildings->outlines);
    free(buildings->corners);
    *buildings = (struct buildings){0};
}
