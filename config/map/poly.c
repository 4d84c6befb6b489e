#include "config/map/poly.h"

#include "config/map/grid.h"
#include "config/text/number.h"
#include "config/text/xml.h"
#include "lib/base/util.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\n"
#define MAX_PARAMS 1024
#define MAX_PARAM_BYTES 256
#define NEAR_M 10000 /* A site farther than this from the town has a made-up place. */
#define AGREED_M 2   /* Between two statements of the site's place. */

struct reader {
    struct rings *rings;
    struct legend *legend;
    bool sumo_frame;
    bool on_grid; /* Metres are the grid's, and not the local frame's. */
    struct map_grid grid;
    /* The open <poly>. Its shape waits for the end tag, as a <param> may say what it is. */
    char *shape;
    bool in_degrees;
    bool typed;
    json_t *tags;
};

static bool is_true(const char *text)
{
    static const char *const words[] = {"1", "true", "yes", "on", "x", "t"};
    for (size_t i = 0; text && i < COUNT_OF(words); i++)
        if (strcasecmp(text, words[i]) == 0)
            return true;
    return false;
}

/* Returns how many numbers the commas part, or 0 for anything else, or for more than `most`. */
static size_t parse_numbers(const char *text, size_t length, double *values, size_t most)
{
    const char *end = text + length;
    for (size_t count = 1; count <= most; count++) {
        const char *comma = memchr(text, ',', (size_t)(end - text));
        if (!number_parse_span(text, (size_t)((comma ? comma : end) - text), '.', values++))
            return 0;
        if (!comma)
            return count;
        text = comma + 1;
    }
    return 0;
}

/* Blanks part the corners, but not those that someone typed after a comma. */
static size_t corner_length(const char *text)
{
    size_t length = strcspn(text, BLANKS);
    while (text[length - 1] == ',' && text[length]) {
        length += strspn(text + length, BLANKS);
        length += strcspn(text + length, BLANKS);
    }
    return length;
}

static bool add_corner(const struct reader *reader, struct vec corner, struct fault *fault)
{
    if (reader->in_degrees)
        return rings_add_wgs84(reader->rings, corner.x, corner.y, fault);
    if (!reader->on_grid)
        return rings_add_local(reader->rings, corner.x, corner.y, fault);
    struct cmass_position place = map_grid_place(&reader->grid, corner);
    return rings_add_wgs84(reader->rings, place.longitude_deg, place.latitude_deg, fault);
}

static bool add_shape(const struct reader *reader, enum thing thing, struct fault *fault)
{
    struct rings *rings = reader->rings;
    for (const char *at = reader->shape; *(at += strspn(at, BLANKS));) {
        size_t length = corner_length(at);
        double values[3];
        if (parse_numbers(at, length, values, 3) < 2)
            return fault_at(fault, rings->path, rings->line,
                            "'%.*s' is no corner: a shape is \"x,y x,y ...\", with decimal points",
                            length < 60 ? (int)length : 60, at);
        if (!add_corner(reader, (struct vec){values[0], values[1]}, fault))
            return false;
        at += length;
    }
    return rings_close(rings, false, thing, fault);
}

static bool begin_poly(struct reader *reader, const struct xml_tag *tag, struct fault *fault)
{
    const char *type = xml_attribute(tag, "type");
    const char *shape = xml_attribute(tag, "shape");
    reader->rings->line = tag->line;
    reader->in_degrees = is_true(xml_attribute(tag, "geo"));
    /* "unknown" is what polyconvert writes for a source without types. */
    reader->typed = type && *type && strcmp(type, "unknown") != 0;
    json_object_clear(reader->tags);
    if (reader->typed)
        json_object_set_new(reader->tags, "type", json_string(type));
    if (!shape && tags_read(reader->tags, reader->legend) == THING_BUILDING)
        return fault_at(fault, reader->rings->path, tag->line, "this building has no shape");
    free(reader->shape);
    reader->shape = strdup(shape ? shape : "");
    return reader->shape || fault_at(fault, reader->rings->path, tag->line, "out of memory");
}

/* To SUMO, "residential" and "school" are land, and so is any other type that is no building's. */
static bool end_poly(struct reader *reader, struct fault *fault)
{
    enum thing thing = tags_read(reader->tags, reader->legend);
    bool wanted = reader->shape && thing >= (reader->typed ? THING_BUILDING : THING_UNSAID);
    bool good = !wanted || add_shape(reader, thing, fault);
    free(reader->shape);
    reader->shape = NULL;
    return good;
}

/* polyconvert --all-attributes keeps OpenStreetMap's tags so. */
static void read_param(struct reader *reader, const struct xml_tag *tag)
{
    const char *key = xml_attribute(tag, "key");
    const char *value = xml_attribute(tag, "value");
    if (reader->shape && key && value && strlen(key) + strlen(value) < MAX_PARAM_BYTES &&
        json_object_size(reader->tags) < MAX_PARAMS && !json_object_get(reader->tags, key))
        json_object_set_new(reader->tags, key, json_string(value));
}

/* How far the grid puts a point from the site's latitude and longitude. */
static double distance_m(const struct reader *reader, struct vec point)
{
    const struct earth_plane *plane = reader->rings->plane;
    struct cmass_position place = map_grid_place(&reader->grid, point);
    struct vec local;
    return earth_to_local(plane, place.latitude_deg, place.longitude_deg, &local)
               ? vec_distance(local, plane->offset)
               : INFINITY;
}

static void read_numbers(const struct xml_tag *tag, const char *name, double values[4])
{
    const char *text = xml_attribute(tag, name);
    if (text)
        parse_numbers(text, strlen(text), values, 4);
}

static void read_location(struct reader *reader, const struct xml_tag *tag)
{
    struct rings *rings = reader->rings;
    const char *projection = xml_attribute(tag, "projParameter");
    if (reader->sumo_frame || !rings->plane || !projection || strcmp(projection, "!") == 0)
        return;
    double offset[4] = {0};
    double box[4] = {0};
    read_numbers(tag, "netOffset", offset);
    read_numbers(tag, "convBoundary", box);
    if (!map_grid_init(&reader->grid, projection, (struct vec){offset[0], offset[1]})) {
        reader->on_grid = false;
        fault_at(&rings->doubt, rings->path, tag->line,
                 "the projection '%.60s' is not known, so its north is taken for the true one; "
                 "write degrees with polyconvert --proj.plain-geo, or set site.sumo_frame: on",
                 projection);
        return;
    }
    struct vec low = {box[0], box[1]};
    struct vec high = {box[2], box[3]};
    reader->on_grid = distance_m(reader, vec_scale(vec_add(low, high), 0.5)) <=
                      vec_distance(low, high) / 2 + NEAR_M;
    struct vec unit = rings->plane->offset;
    double apart_m = distance_m(reader, unit);
    if (reader->on_grid && (unit.x != 0 || unit.y != 0) && apart_m > AGREED_M)
        fault_at(&rings->doubt, rings->path, tag->line,
                 "on this map, %.10g,%.10g is %.0f m from site.latitude and site.longitude, which "
                 "place the map; if positions are in SUMO's coordinates, set site.sumo_frame: on",
                 unit.x, unit.y, apart_m);
}

static bool check_root(const char *path, const struct xml_tag *tag, struct fault *fault)
{
    static const char *const others[] = {"net", "routes", "fcd-export"};
    bool is_osm = strcmp(tag->name, "osm") == 0;
    if (is_osm || strcmp(tag->name, "kml") == 0)
        return fault_at(fault, path, tag->line,
                        "<%s> is not a polygon file; convert it: "
                        "ogr2ogr -f GeoJSON map.geojson '%.300s'%s",
                        tag->name, path, is_osm ? " multipolygons" : "");
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (strcmp(tag->name, others[i]) == 0)
            return fault_at(fault, path, tag->line,
                            "<%s> is not a polygon file; SUMO's polyconvert makes one", others[i]);
    return true;
}

static bool on_tag(void *context, const struct xml_tag *tag, struct fault *fault)
{
    struct reader *reader = context;
    if (strcmp(tag->name, "poly") == 0)
        return tag->attributes ? begin_poly(reader, tag, fault) : end_poly(reader, fault);
    if (strcmp(tag->name, "param") == 0)
        read_param(reader, tag);
    if (strcmp(tag->name, "location") == 0)
        read_location(reader, tag);
    return tag->depth > 0 || check_root(reader->rings->path, tag, fault);
}

bool poly_read(struct source *source, bool sumo_frame, struct rings *rings, struct legend *legend,
               struct fault *fault)
{
    struct reader reader = {
        .rings = rings, .legend = legend, .sumo_frame = sumo_frame, .tags = json_object()};
    struct xml *xml = xml_open(source, on_tag, &reader, fault);
    bool good = xml && xml_run(xml, fault) == XML_RUN_DONE;
    xml_close(xml);
    free(reader.shape);
    json_decref(reader.tags);
    return good;
}
