#include "sim/trace/read/types.h"

#include "config/text/number.h"
#include "config/text/xml.h"
#include "lib/base/util.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct declared_type {
    char *name;
    struct body body;
};

struct types {
    const char *path;
    struct declared_type *declared; /* By name, once loaded. */
    size_t count;
    size_t capacity;
};

/* The sizes are SUMO's for the class, but for the pedestrian, whose box holds the stride too. */
static const struct {
    const char *words;
    struct body body;
} CLASSES[] = {
    {" car passenger taxi evehicle private ", {CMASS_KIND_VEHICLE, 5, 1.8}},
    {" pedestrian ped person people walker human ", {CMASS_KIND_PEDESTRIAN, 0.5, 0.5}},
    {" bicycle bike cyclist bicyclist cycle ebike scooter ", {CMASS_KIND_CYCLIST, 1.6, 0.65}},
    {" motorcycle motorbike motorcyclist moto ", {CMASS_KIND_VEHICLE, 2.2, 0.9}},
    {" moped ", {CMASS_KIND_VEHICLE, 2.1, 0.8}},
    {" delivery van emergency ambulance ", {CMASS_KIND_VEHICLE, 6.5, 2.16}},
    {" truck lorry hgv ", {CMASS_KIND_VEHICLE, 7.1, 2.4}},
    {" trailer semitrailer ", {CMASS_KIND_VEHICLE, 16.5, 2.55}},
    {" bus ", {CMASS_KIND_VEHICLE, 12, 2.5}},
    {" coach ", {CMASS_KIND_VEHICLE, 14, 2.6}},
    {" tram ", {CMASS_KIND_VEHICLE, 22, 2.4}},
};

struct body types_usual(enum cmass_kind kind)
{
    for (size_t i = 0; i < COUNT_OF(CLASSES); i++)
        if (CLASSES[i].body.kind == kind)
            return CLASSES[i].body;
    return CLASSES[0].body;
}

static const struct body *class_of_word(const char *word, size_t length)
{
    char padded[20] = " ";
    if (length > 4 && strncasecmp(word + length - 4, "type", 4) == 0)
        length -= 4;
    if (length > sizeof padded - 3)
        return NULL;
    for (size_t i = 0; i < length; i++)
        padded[i + 1] = (char)tolower((unsigned char)word[i]);
    padded[length + 1] = ' ';
    for (size_t i = 0; i < COUNT_OF(CLASSES); i++)
        if (strstr(CLASSES[i].words, padded))
            return &CLASSES[i].body;
    return NULL;
}

static size_t word_length(const char *text)
{
    size_t length = 0;
    while (isalpha((unsigned char)text[length])) {
        length++;
        if (islower((unsigned char)text[length - 1]) && isupper((unsigned char)text[length]))
            break;
    }
    return length;
}

static struct body guess(const char *name)
{
    while (*name) {
        size_t length = word_length(name);
        const struct body *body = length ? class_of_word(name, length) : NULL;
        if (!body && length > 1 && tolower((unsigned char)name[length - 1]) == 's')
            body = class_of_word(name, length - 1);
        if (body)
            return *body;
        name += length ? length : 1;
    }
    return (struct body){0};
}

/* SUMO writes "type@vehicle" for a type that was changed for one vehicle. */
static int by_name_before_at(const void *key, const void *element)
{
    const char *declared = ((const struct declared_type *)element)->name;
    size_t length = strcspn(key, "@");
    int order = strncmp(key, declared, length);
    return order ? order : -(declared[length] != '\0');
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct declared_type *)a)->name, ((const struct declared_type *)b)->name);
}

struct body types_body(const struct types *types, const char *name)
{
    if (types->count == 0)
        return guess(name);
    const struct declared_type *found =
        bsearch(name, types->declared, types->count, sizeof *found, by_name_before_at);
    return found ? found->body : guess(name);
}

static bool read_size(const struct types *types, const struct xml_tag *tag, const char *name,
                      double *size_m, struct fault *fault)
{
    const char *text = xml_attribute(tag, name);
    if (!text || (number_parse(text, size_m) && within(*size_m, 0.01, BODY_MAX_M)))
        return true;
    return fault_at(fault, types->path, tag->line, "%s is '%.60s', not a size in metres", name,
                    text);
}

static bool declare(struct types *types, const char *name, struct body body)
{
    if (types->count == types->capacity) {
        size_t capacity = types->capacity * 2 + 16;
        struct declared_type *declared = realloc(types->declared, capacity * sizeof *declared);
        if (!declared)
            return false;
        types->declared = declared;
        types->capacity = capacity;
    }
    types->declared[types->count] = (struct declared_type){strdup(name), body};
    return types->declared[types->count++].name != NULL;
}

static bool on_tag(void *context, const struct xml_tag *tag, struct fault *fault)
{
    struct types *types = context;
    if (!tag->attributes || strcmp(tag->name, "vType") != 0)
        return true;
    const char *name = xml_attribute(tag, "id");
    if (!name)
        return fault_at(fault, types->path, tag->line, "<vType> has no id");
    if (types->count == TYPES_MAX)
        return fault_at(fault, types->path, tag->line, "more than %d types", TYPES_MAX);

    const char *class = xml_attribute(tag, "vClass");
    struct body body = guess(class ? class : strncmp(name, "DEFAULT_", 8) == 0 ? name : "");
    if (body.kind == CMASS_KIND_UNKNOWN)
        body = types_usual(CMASS_KIND_VEHICLE);
    return read_size(types, tag, "length", &body.length_m, fault) &&
           read_size(types, tag, "width", &body.width_m, fault) &&
           (declare(types, name, body) || fault_at(fault, types->path, 0, "out of memory"));
}

static bool read_file(struct types *types, struct fault *fault)
{
    struct source *source = source_open(types->path, fault);
    if (!source)
        return false;
    struct xml *xml = xml_open(source, on_tag, types, fault);
    bool read = xml && xml_run(xml, fault) == XML_RUN_DONE;
    xml_close(xml);
    source_close(source);
    if (!read)
        return false;
    if (types->count == 0)
        return fault_at(fault, types->path, 0, "no <vType>: give the file that declares the types");
    qsort(types->declared, types->count, sizeof *types->declared, by_name);
    return true;
}

struct types *types_load(const char *path, struct fault *fault)
{
    struct types *types = calloc(1, sizeof *types);
    if (!types) {
        fault_at(fault, path, 0, "out of memory");
        return NULL;
    }
    types->path = path;
    if (path && !read_file(types, fault)) {
        types_free(types);
        return NULL;
    }
    return types;
}

void types_free(struct types *types)
{
    if (!types)
        return;
    for (size_t i = 0; i < types->count; i++)
        free(types->declared[i].name);
    free(types->declared);
    free(types);
}
