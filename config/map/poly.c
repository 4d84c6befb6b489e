#include "config/map/poly.h"

#include "config/text/number.h"
#include "config/text/xml.h"
#include "lib/base/util.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\n"

struct reader {
    struct rings *rings;
    /* The open <poly>. Its shape waits for the end tag, as a <param> may say what it is. */
    char *shape;
    bool in_degrees;
    bool typed;
    bool building;
};

static bool word_is(const char *word, size_t length, const char *wanted)
{
    return length == strlen(wanted) && strncasecmp(word, wanted, length) == 0;
}

bool poly_type_is_building(const char *type)
{
    while (*(type += strspn(type, BLANKS "|;,"))) {
        size_t length = strcspn(type, BLANKS "|;,");
        size_t stem = strcspn(type, BLANKS "|;,.:_/");
        if ((word_is(type, stem, "building") || word_is(type, stem, "buildings")) &&
            !word_is(type, length, "building.no"))
            return true;
        type += length;
    }
    return false;
}

static bool is_true(const char *text)
{
    static const char *const words[] = {"1", "true", "yes", "on", "x", "t"};
    for (size_t i = 0; text && i < COUNT_OF(words); i++)
        if (strcasecmp(text, words[i]) == 0)
            return true;
    return false;
}

/* "x,y" or "x,y,z". */
static bool parse_corner(const char *text, size_t length, double values[3])
{
    const char *end = text + length;
    for (int count = 1; count <= 3; count++) {
        const char *comma = memchr(text, ',', (size_t)(end - text));
        if (!number_parse_span(text, (size_t)((comma ? comma : end) - text), '.', values++))
            return false;
        if (!comma)
            return count >= 2;
        text = comma + 1;
    }
    return false;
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

static bool add_shape(const struct reader *reader, struct fault *fault)
{
    struct rings *rings = reader->rings;
    for (const char *at = reader->shape; *(at += strspn(at, BLANKS));) {
        size_t length = corner_length(at);
        double values[3];
        if (!parse_corner(at, length, values))
            return fault_at(fault, rings->path, rings->line,
                            "'%.*s' is no corner: a shape is \"x,y x,y ...\", with decimal points",
                            length < 60 ? (int)length : 60, at);
        if (!(reader->in_degrees ? rings_add_wgs84 : rings_add_local)(rings, values[0], values[1],
                                                                      fault))
            return false;
        at += length;
    }
    return rings_close(rings, false, reader->building ? MARK_BUILDING : MARK_UNSAID, fault);
}

static bool begin_poly(struct reader *reader, const struct xml_tag *tag, struct fault *fault)
{
    const char *type = xml_attribute(tag, "type");
    const char *shape = xml_attribute(tag, "shape");
    reader->rings->line = tag->line;
    reader->in_degrees = is_true(xml_attribute(tag, "geo"));
    /* "unknown" is what polyconvert writes for a source without types. */
    reader->typed = type && *type && strcmp(type, "unknown") != 0;
    reader->building = type && poly_type_is_building(type);
    if (!shape && reader->building)
        return fault_at(fault, reader->rings->path, tag->line, "this building has no shape");
    free(reader->shape);
    reader->shape = strdup(shape ? shape : "");
    return reader->shape || fault_at(fault, reader->rings->path, tag->line, "out of memory");
}

static bool end_poly(struct reader *reader, struct fault *fault)
{
    bool wanted = reader->shape && (reader->building || !reader->typed);
    bool good = !wanted || add_shape(reader, fault);
    free(reader->shape);
    reader->shape = NULL;
    return good;
}

/* polyconvert types a school as an amenity, and keeps its building tag as a parameter. */
static void read_param(struct reader *reader, const struct xml_tag *tag)
{
    const char *key = xml_attribute(tag, "key");
    const char *value = xml_attribute(tag, "value");
    if (key && value && strcmp(key, "building") == 0 && strcmp(value, "no") != 0)
        reader->building = true;
}

static bool check_root(const char *path, const struct xml_tag *tag, struct fault *fault)
{
    static const char *const others[] = {"osm", "net", "routes", "fcd-export", "kml"};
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
    return tag->depth > 0 || check_root(reader->rings->path, tag, fault);
}

bool poly_read(struct source *source, struct rings *rings, struct fault *fault)
{
    struct reader reader = {.rings = rings};
    struct xml *xml = xml_open(source, on_tag, &reader, fault);
    bool good = xml && xml_run(xml, fault) == XML_RUN_DONE;
    xml_close(xml);
    free(reader.shape);
    return good;
}
