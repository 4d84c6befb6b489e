#include "config/map/geojson.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Steps through the outermost object and its list of features. Jansson parses each value. */
struct cursor {
    const char *at;
    const char *end;
    unsigned long line;
    struct rings *rings;
    geojson_feature_fn *on_feature;
    void *context;
    struct fault *fault;
};

static bool type_is(const json_t *object, const char *type)
{
    const char *own = json_string_value(json_object_get(object, "type"));
    return own && strcasecmp(own, type) == 0;
}

static bool bad_coordinates(const struct rings *rings, struct fault *fault)
{
    return fault_at(fault, rings->path, rings->line,
                    "this feature's coordinates don't fit its type: a Polygon is a list of rings, "
                    "and a ring a list of [longitude, latitude] numbers");
}

static bool add_ring(struct rings *rings, const json_t *ring, bool hole, double mark,
                     struct fault *fault)
{
    if (!json_is_array(ring))
        return bad_coordinates(rings, fault);
    for (size_t i = 0; i < json_array_size(ring); i++) {
        const json_t *longitude = json_array_get(json_array_get(ring, i), 0);
        const json_t *latitude = json_array_get(json_array_get(ring, i), 1);
        if (!json_is_number(longitude) || !json_is_number(latitude))
            return bad_coordinates(rings, fault);
        if (!rings_add_wgs84(rings, json_number_value(longitude), json_number_value(latitude),
                             fault))
            return false;
    }
    return rings_close(rings, hole, mark, fault);
}

static bool add_polygon(struct rings *rings, const json_t *polygon, double mark,
                        struct fault *fault)
{
    if (!json_is_array(polygon))
        return bad_coordinates(rings, fault);
    size_t before = rings->count;
    /* Holes count only in an outline that was kept. */
    for (size_t i = 0; i < json_array_size(polygon) && (i == 0 || rings->count > before); i++)
        if (!add_ring(rings, json_array_get(polygon, i), i > 0, mark, fault))
            return false;
    return true;
}

static bool add_simple_geometry(struct rings *rings, const json_t *geometry, double mark,
                                struct fault *fault)
{
    const json_t *coordinates = json_object_get(geometry, "coordinates");
    size_t count = json_array_size(coordinates);
    if (type_is(geometry, "Polygon"))
        return add_polygon(rings, coordinates, mark, fault);
    if (type_is(geometry, "MultiPolygon")) {
        for (size_t i = 0; i < count; i++)
            if (!add_polygon(rings, json_array_get(coordinates, i), mark, fault))
                return false;
        return json_is_array(coordinates) || bad_coordinates(rings, fault);
    }
    /* Exports of OpenStreetMap give some outlines as lines that end where they begin. */
    if (type_is(geometry, "LineString") &&
        json_equal(json_array_get(coordinates, 0), json_array_get(coordinates, count - 1)))
        return add_ring(rings, coordinates, false, mark, fault);
    return !coordinates || type_is(geometry, "Point") || type_is(geometry, "MultiPoint") ||
           type_is(geometry, "LineString") || type_is(geometry, "MultiLineString") ||
           fault_at(fault, rings->path, rings->line,
                    "this feature's geometry has no type of GeoJSON's, such as \"Polygon\"");
}

bool geojson_add_rings(struct rings *rings, const json_t *geometry, double mark,
                       struct fault *fault)
{
    const json_t *members = json_object_get(geometry, "geometries");
    for (size_t i = 0; i < json_array_size(members); i++) {
        if (type_is(json_array_get(members, i), "GeometryCollection"))
            return fault_at(fault, rings->path, rings->line,
                            "a GeometryCollection within another is not supported");
        if (!add_simple_geometry(rings, json_array_get(members, i), mark, fault))
            return false;
    }
    return add_simple_geometry(rings, geometry, mark, fault);
}

static void advance(struct cursor *cursor, size_t count)
{
    for (; count > 0; count--)
        cursor->line += *cursor->at++ == '\n';
}

/* RFC 8142 puts a record separator before each feature of a sequence. */
static void skip_blanks(struct cursor *cursor)
{
    advance(cursor, strspn(cursor->at, " \t\n\x1e"));
}

static bool take(struct cursor *cursor, char wanted)
{
    skip_blanks(cursor);
    bool found = *cursor->at == wanted;
    cursor->at += found;
    return found;
}

static bool expect(struct cursor *cursor, char wanted)
{
    if (take(cursor, wanted))
        return true;
    if (cursor->at == cursor->end)
        return fault_at(cursor->fault, cursor->rings->path, cursor->line,
                        "bad JSON: the file is cut short");
    return fault_at(cursor->fault, cursor->rings->path, cursor->line,
                    "bad JSON: '%c' expected near '%.1s'", wanted, cursor->at);
}

/* NULL on a fault. */
static json_t *take_value(struct cursor *cursor)
{
    size_t left = (size_t)(cursor->end - cursor->at);
    size_t size = left < GEOJSON_MAX_FEATURE_BYTES ? left : GEOJSON_MAX_FEATURE_BYTES;
    json_error_t error;
    json_t *value = json_loadb(cursor->at, size,
                               JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL |
                                   JSON_ALLOW_NUL,
                               &error);
    if (value)
        advance(cursor, (size_t)error.position);
    else if (size < left && (size_t)error.position + 4 >= size)
        fault_at(cursor->fault, cursor->rings->path, cursor->line,
                 "a feature is too large: the limit is %d bytes", GEOJSON_MAX_FEATURE_BYTES);
    else
        fault_at(cursor->fault, cursor->rings->path,
                 cursor->line + (error.line > 0 ? (unsigned long)error.line - 1 : 0),
                 "bad JSON: %s", error.text);
    return value;
}

static bool pass_on(struct cursor *cursor, const json_t *object, unsigned long line)
{
    cursor->rings->line = line;
    if (json_object_get(object, "geometry") || type_is(object, "Feature"))
        return cursor->on_feature(cursor->context, cursor->rings,
                                  json_object_get(object, "properties"),
                                  json_object_get(object, "geometry"), cursor->fault);
    if (json_object_get(object, "coordinates") || json_object_get(object, "geometries"))
        return cursor->on_feature(cursor->context, cursor->rings, NULL, object, cursor->fault);
    return fault_at(cursor->fault, cursor->rings->path, line,
                    "this is JSON, but no GeoJSON feature or geometry%s",
                    json_object_get(object, "osm3s") ? "; ask Overpass for [out:xml]" : "");
}

static bool read_features(struct cursor *cursor)
{
    if (!expect(cursor, '['))
        return false;
    if (take(cursor, ']'))
        return true;
    do {
        skip_blanks(cursor);
        unsigned long line = cursor->line;
        json_t *feature = take_value(cursor);
        bool good = feature && pass_on(cursor, feature, line);
        json_decref(feature);
        if (!good)
            return false;
    } while (take(cursor, ','));
    return expect(cursor, ']');
}

static bool is_kept(const char *name)
{
    return strcmp(name, "type") == 0 || strcmp(name, "properties") == 0 ||
           strcmp(name, "geometry") == 0 || strcmp(name, "geometries") == 0 ||
           strcmp(name, "coordinates") == 0 || strcmp(name, "osm3s") == 0;
}

/* Streams the member if it is the list of features, and otherwise adds it to `object`. */
static bool read_member(struct cursor *cursor, json_t *object, bool *is_collection)
{
    json_t *key = take_value(cursor);
    const char *name = json_string_value(key);
    if (key && !name)
        fault_at(cursor->fault, cursor->rings->path, cursor->line, "bad JSON: a name expected");
    bool good = name && expect(cursor, ':');
    if (good && strcmp(name, "features") == 0) {
        *is_collection = true;
        good = read_features(cursor);
    } else if (good) {
        json_t *value = take_value(cursor);
        good = value != NULL;
        if (good && is_kept(name))
            json_object_set(object, name, value);
        json_decref(value);
    }
    json_decref(key);
    return good;
}

static bool read_object(struct cursor *cursor)
{
    if (!expect(cursor, '{'))
        return false;
    unsigned long line = cursor->line;
    json_t *object = json_object();
    bool is_collection = false;
    bool good = true;
    if (!take(cursor, '}')) {
        do
            good = read_member(cursor, object, &is_collection);
        while (good && take(cursor, ','));
        good = good && expect(cursor, '}');
    }
    good = good && (is_collection || pass_on(cursor, object, line));
    json_decref(object);
    return good;
}

bool geojson_read(struct source *source, struct rings *rings, geojson_feature_fn *on_feature,
                  void *context, struct fault *fault)
{
    size_t size = 0;
    char *text = source_read_all(source, GEOJSON_MAX_BYTES, &size, fault);
    if (!text)
        return false;
    struct cursor cursor = {text, text + size, 1, rings, on_feature, context, fault};
    bool good = true;
    do {
        skip_blanks(&cursor);
        good = *cursor.at == '[' ? read_features(&cursor) : read_object(&cursor);
        skip_blanks(&cursor);
    } while (good && cursor.at < cursor.end);
    free(text);
    return good;
}
