#include "config/buildings.h"

#include "config/map/geojson.h"
#include "config/map/nearness.h"
#include "config/map/poly.h"
#include "lib/base/util.h"

#include <stdlib.h>

/* No building is so small in metres, and hardly one is larger in degrees. */
#define LEAST_SIZE_M 0.01

static bool on_feature(void *context, struct rings *rings, json_t *properties,
                       const json_t *geometry, struct fault *fault)
{
    struct legend *legend = context;
    enum thing thing = tags_read(properties, legend);
    legend->has_ground |= thing == THING_GROUND;
    return thing < THING_UNSAID || geojson_add_rings(rings, geometry, thing, fault);
}

static bool read_rings(struct source *source, const struct settings *settings, struct rings *rings,
                       struct legend *legend, struct fault *fault)
{
    switch (source_first_byte(source, fault)) {
    case -1:
        return false;
    case 0:
        return fault_at(fault, rings->path, 1, "the file is empty");
    case '<':
        return poly_read(source, settings->site.sumo_frame, rings, legend, fault);
    case '{':
    case '[':
    case '\x1e':
        return geojson_read(source, rings, on_feature, legend, fault);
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

static void drop_others(struct rings *rings, const struct legend *legend)
{
    size_t kept = 0;
    size_t unsure = 0;
    for (size_t i = 0; i < rings->count; i++) {
        struct ring ring = rings->rings[i];
        if (legend_blocks(legend, (enum thing)ring.mark))
            rings->rings[kept++] = ring;
        else
            unsure += !ring.hole && ring.mark >= THING_STRANGE;
    }
    rings->count = kept;
    if (unsure > 0)
        fault_at(&rings->doubt, rings->path, 0,
                 "%zu outline%s left out, with a type that may or may not be a building's; "
                 "add the property building: yes or no",
                 unsure, unsure > 1 ? "s are" : " is");
}

static bool keep_buildings(struct buildings *buildings, struct rings *rings, struct fault *fault)
{
    if (rings->count == 0)
        return true;
    if (all_tiny(rings))
        return fault_at(fault, rings->path, rings->line,
                        "every outline is under a centimetre across; "
                        "if the shapes are in degrees, mark them geo=\"1\"");
    buildings->outlines = calloc(rings->count, sizeof *buildings->outlines);
    if (!buildings->outlines)
        return fault_at(fault, rings->path, 0, "out of memory");
    for (size_t i = 0; i < rings->count; i++)
        buildings->outlines[buildings->count++] = rings_outline(rings, i);
    buildings->corners = rings->corners;
    rings->corners = NULL;
    return true;
}

bool buildings_read(struct buildings *buildings, struct source *source,
                    const struct settings *settings, config_note_fn *warn, void *context,
                    struct fault *fault)
{
    *buildings = (struct buildings){0};
    struct earth_plane plane;
    struct rings rings = {.plane = config_plane(settings, &plane), .path = source_path(source)};
    struct legend legend = {0};
    bool good = read_rings(source, settings, &rings, &legend, fault);
    drop_others(&rings, &legend);
    good = good && rings_drop_doubles(&rings, fault) && keep_buildings(buildings, &rings, fault);
    if (good && rings.doubt.text[0])
        warn(context, rings.doubt.text);
    if (good)
        nearness_warn(buildings->outlines, buildings->count, "building", rings.path, settings, warn,
                      context);
    rings_free(&rings);
    return good;
}

bool buildings_load_site(struct buildings *buildings, const struct settings *settings,
                         config_note_fn *warn, void *context, struct fault *fault)
{
    *buildings = (struct buildings){0};
    if (settings->site.buildings[0] == '\0')
        return true;
    struct source *source = source_open(settings->site.buildings, fault);
    bool good = source && buildings_read(buildings, source, settings, warn, context, fault);
    source_close(source);
    return good;
}

void buildings_free(struct buildings *buildings)
{
    free(buildings->outlines);
    free(buildings->corners);
    *buildings = (struct buildings){0};
}
