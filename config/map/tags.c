#include "config/map/tags.h"

#include "lib/base/util.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define KEY_SIZE 48
#define HEADROOM_M 2 /* Sensors on cars see under whatever begins higher. */
#define FOOT_M 0.3048
#define TYPE_SEPARATORS " \t\n|;,"

/* Lists of words. Those of buildings are values of OpenStreetMap's key, which Overture took over.
 */
#define NOES "no false none 0"
#define GROUND_TYPES "land_use land grass meadow garden road street square plaza crosswalk footway"
#define CLEAR_TYPES "roof carport canopy bridge underground demolished razed proposed"
#define DOUBTFUL_TYPES                                                                             \
    "residential commercial industrial retail farm military religious construction garages "       \
    "school kindergarten college university hospital stadium service"
#define BUILDING_TYPES                                                                             \
    "yes house apartments detached semidetached_house terrace bungalow dormitory hotel cabin hut " \
    "shed garage barn stable cowshed farm_auxiliary greenhouse office supermarket kiosk "          \
    "warehouse factory manufacture hangar silo storage_tank church chapel cathedral mosque "       \
    "synagogue temple civic public government fire_station train_station transportation "          \
    "sports_hall outbuilding toilets tower"

static bool span_is_in(const char *word, size_t length, const char *list)
{
    for (size_t own = 0; *list; list += own + (list[own] == ' '))
        if ((own = strcspn(list, " ")) == length && strncasecmp(word, list, length) == 0)
            return true;
    return false;
}

static bool is_in(const char *word, const char *list)
{
    return word && span_is_in(word, strlen(word), list);
}

static const char *text_of(const json_t *tags, const char *key)
{
    return json_string_value(json_object_get(tags, key));
}

/* "building:min_level", "Building_Min_Level" and "buildingMinLevel" are one key. */
static void put(json_t *tags, const char *key, json_t *value)
{
    char plain[KEY_SIZE] = "";
    for (size_t used = 0; key && *key && used < sizeof plain - 1; key++)
        if (!strchr(":_- ", *key))
            plain[used++] = (char)tolower((unsigned char)*key);
    const json_t *old = json_object_get(tags, plain);
    if (!old || json_is_null(old))
        json_object_set(tags, plain, value);
}

/* GDAL's other_tags: "key"=>"value","key"=>"value", with strings that JSON's parser can read. */
static void put_hstore(json_t *tags, const char *text, size_t size)
{
    json_t *key = NULL;
    for (const char *at = text, *end = text + size; (at = strchr(at, '"'));) {
        json_error_t error;
        json_t *string =
            json_loadb(at, (size_t)(end - at), JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK, &error);
        if (!string)
            break;
        at += error.position;
        if (key)
            put(tags, json_string_value(key), string);
        json_t *next = at[strspn(at, " ")] == '=' ? json_incref(string) : NULL;
        json_decref(key);
        json_decref(string);
        key = next;
    }
    json_decref(key);
}

/* An object, or a list of pairs as Parquet's maps become. */
static void put_all(json_t *tags, json_t *from)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (from, key, value)
        put(tags, key, value);
    for (size_t i = 0; (value = json_array_get(from, i)); i++)
        put(tags, json_string_value(json_array_get(value, 0)), json_array_get(value, 1));
}

json_t *tags_flatten(json_t *properties)
{
    static const char *const nests[] = {"tags", "othertags", "alltags", "sourcetags"};
    json_t *tags = json_object();
    put_all(tags, properties);
    for (size_t i = 0; i < COUNT_OF(nests); i++) {
        json_t *nest = json_object_get(tags, nests[i]);
        const char *text = json_string_value(nest);
        json_t *parsed = text ? json_loads(text, 0, NULL) : NULL;
        if (text && !parsed)
            put_hstore(tags, text, json_string_length(nest));
        put_all(tags, text ? parsed : nest);
        json_decref(parsed);
    }
    return tags;
}

static bool says_yes(const json_t *tags, const char *key)
{
    const json_t *value = json_object_get(tags, key);
    const char *text = json_string_value(value);
    return text ? *text && !is_in(text, NOES)
                : json_is_true(value) || json_number_value(value) != 0;
}

static bool is_true(const json_t *tags, const char *key)
{
    return says_yes(tags, key) &&
           (!text_of(tags, key) || is_in(text_of(tags, key), "yes y true t 1"));
}

/* In metres if it is a length, and the highest of a list such as "-2;-1". NAN if there is none. */
static double number_of(const json_t *tags, const char *key)
{
    const json_t *value = json_object_get(tags, key);
    double highest = json_is_number(value) ? json_number_value(value) : NAN;
    for (const char *at = json_string_value(value); at; at = strchr(at, ';')) {
        char *unit = NULL;
        at += *at == ';';
        double number = strtod(at, &unit);
        if (unit > at)
            highest = fmax(highest, strpbrk(unit, "'f") ? number * FOOT_M : number);
    }
    return highest;
}

static bool is_underground(const json_t *tags)
{
    /* Overture's. A shapefile cuts the names of columns to ten letters. */
    if (is_true(tags, "isunderground") || is_true(tags, "isundergr") ||
        is_true(tags, "underground") || is_in(text_of(tags, "parking"), "underground") ||
        is_in(text_of(tags, "location"), "underground underwater"))
        return true;
    double floors = fmax(number_of(tags, "buildinglevels"), number_of(tags, "numfloors"));
    double cellars =
        fmax(number_of(tags, "buildinglevelsunderground"), number_of(tags, "numfloorsunderground"));
    /* A layer only orders what overlaps, so -1 may well be a house under a bridge. */
    double layer = number_of(tags, "layer");
    if (floors == 0)
        return cellars > 0 || layer < 0;
    bool denied = floors > 0 || number_of(tags, "height") > 0 ||
                  json_is_false(json_object_get(tags, "isunderground"));
    return !denied && (number_of(tags, "level") < 0 || layer < -1);
}

static bool is_raised(const json_t *tags)
{
    double base_m = fmax(number_of(tags, "minheight"), number_of(tags, "renderminheight"));
    if (!isnan(base_m))
        return base_m >= HEADROOM_M;
    return number_of(tags, "buildingminlevel") >= 1 || number_of(tags, "minfloor") >= 1 ||
           is_in(text_of(tags, "location"), "roof rooftop overhead");
}

/* The "yes" of a type such as "building.yes" or "amenity.school|building", "" for none, or NULL. */
static const char *building_in(const char *type, size_t *length)
{
    for (; type && *(type += strspn(type, TYPE_SEPARATORS)); type += *length) {
        *length = strcspn(type, TYPE_SEPARATORS);
        size_t stem = strcspn(type, TYPE_SEPARATORS ".:_/");
        if (span_is_in(type, stem, "building buildings") &&
            !span_is_in(type, *length, "building.no")) {
            stem += stem < *length;
            *length -= stem;
            return type + stem;
        }
    }
    return NULL;
}

static bool is_ground(const json_t *tags)
{
    static const char *const keys[] = {"landuse", "leisure", "natural",  "water", "waterway",
                                       "highway", "parking", "boundary", "park",  "forest"};
    const char *type = text_of(tags, "type");
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (says_yes(tags, keys[i]) || is_in(text_of(tags, "amenity"), keys[i]) ||
            (type && strncasecmp(type, keys[i], strlen(keys[i])) == 0))
            return true;
    return is_in(type, GROUND_TYPES);
}

static enum thing thing_of_type(const json_t *tags)
{
    const char *type = text_of(tags, "type");
    if (is_in(type, BUILDING_TYPES))
        return THING_BUILDING;
    if (!json_object_get(tags, "type") || is_in(type, "node way relation multipolygon"))
        return THING_UNSAID;
    return !type || !*type || is_in(type, DOUBTFUL_TYPES) ? THING_DOUBTFUL : THING_STRANGE;
}

static enum thing thing_of(const json_t *tags, struct legend *legend)
{
    static const char *const sorts[] = {"building", "type",       "fclass",
                                        "class",    "kinddetail", "buildingtype"};
    size_t length = 0;
    const char *sort = building_in(text_of(tags, "type"), &length);
    sort = sort ? sort : building_in(text_of(tags, "fclass"), &length);
    bool named = sort || says_yes(tags, "building");
    if (is_in(text_of(tags, "building"), NOES) ||
        (!named && (json_object_get(tags, "building") || is_ground(tags))))
        return THING_GROUND;
    legend->names_buildings |= named;

    bool clear = is_underground(tags) || is_raised(tags) || is_in(text_of(tags, "wall"), "no") ||
                 (sort && span_is_in(sort, length, CLEAR_TYPES));
    for (size_t i = 0; i < COUNT_OF(sorts); i++)
        clear = clear || is_in(text_of(tags, sorts[i]), CLEAR_TYPES);
    return clear ? THING_CLEAR : named ? THING_BUILDING : thing_of_type(tags);
}

enum thing tags_read(json_t *properties, struct legend *legend)
{
    json_t *tags = tags_flatten(properties);
    enum thing thing = thing_of(tags, legend);
    json_decref(tags);
    return thing;
}

/* Where a file names its buildings, the rest is something else, unless it holds buildings alone. */
bool legend_blocks(const struct legend *legend, enum thing thing)
{
    if (!legend->names_buildings)
        return thing >= THING_UNSAID;
    return thing >= (legend->has_ground ? THING_BUILDING : THING_DOUBTFUL);
}
