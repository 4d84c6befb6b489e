#include "sim/trace/read/types.h"

#include "config/text/number.h"
#include "config/text/xml.h"
#include "lib/base/sort.h"
#include "lib/base/util.h"
#include "sim/trace/read/note.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_NOTED 8

struct declared_type {
    char *name;
    struct body body;
    size_t order;
};

struct types {
    const char *path;               /* Of the file that is being read. */
    struct declared_type *declared; /* By name, once loaded. */
    size_t count;
    size_t capacity;

    trace_note_fn *on_note;
    char noted[MAX_NOTED][TRACE_NAME_SIZE];
    size_t noted_count;
};

/* SUMO writes "type@vehicle" for a type that was changed for one vehicle. */
static int by_name_before_at(const void *key, const void *element)
{
    const char *declared = ((const struct declared_type *)element)->name;
    size_t length = strcspn(key, "@");
    int order = strncmp(key, declared, length);
    return order ? order : -(declared[length] != '\0');
}

static int by_name_and_order(const void *a, const void *b)
{
    const struct declared_type *first = a;
    const struct declared_type *second = b;
    int order = strcmp(first->name, second->name);
    return order ? order : ORDER_OF(first->order, second->order);
}

struct body types_body(const struct types *types, const char *name)
{
    if (types->count == 0)
        return classes_guess(name);
    const struct declared_type *found =
        bsearch(name, types->declared, types->count, sizeof *found, by_name_before_at);
    return found ? found->body : classes_guess(name);
}

void types_note_unknown(struct types *types, const char *name, const char *consequence)
{
    if (!name[0] || types->noted_count == MAX_NOTED)
        return;
    for (size_t i = 0; i < types->noted_count; i++)
        if (strncmp(types->noted[i], name, TRACE_NAME_SIZE - 1) == 0)
            return;
    snprintf(types->noted[types->noted_count++], TRACE_NAME_SIZE, "%s", name);
    NOTE(types->on_note, NULL, "the type '%.60s' is not known, so %s%s", name, consequence,
         types->noted_count == MAX_NOTED ? "; no more such types are named" : "");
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
    types->declared[types->count] = (struct declared_type){strdup(name), body, types->count};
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
    struct body body = classes_of_sumo(class ? class : "");
    if (body.kind == CMASS_KIND_UNKNOWN)
        body = classes_guess(class ? class : strncmp(name, "DEFAULT_", 8) == 0 ? name : "");
    /* SUMO's other classes have a car's size. */
    if (body.kind == CMASS_KIND_UNKNOWN)
        body = classes_usual(CMASS_KIND_VEHICLE);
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
    return read;
}

static void keep_last_of_each(struct types *types)
{
    struct declared_type *declared = types->declared;
    qsort(declared, types->count, sizeof *declared, by_name_and_order);
    size_t kept = 0;
    for (size_t i = 0; i < types->count; i++) {
        if (kept > 0 && strcmp(declared[kept - 1].name, declared[i].name) == 0) {
            NOTE(types->on_note, NULL, "the type '%.60s' is declared again, and the last counts",
                 declared[i].name);
            free(declared[--kept].name);
        }
        declared[kept++] = declared[i];
    }
    types->count = kept;
}

struct types *types_load(const struct trace_options *options, struct fault *fault)
{
    struct types *types = calloc(1, sizeof *types);
    if (!types) {
        fault_at(fault, NULL, 0, "out of memory");
        return NULL;
    }
    types->on_note = options->on_note;
    bool read = true;
    for (size_t i = 0; read && i < options->types_count; i++) {
        types->path = options->types_paths[i];
        read = read_file(types, fault);
    }
    if (read && types->path && types->count == 0)
        read = fault_at(fault, types->path, 0, "no <vType>: give the file that declares the types");
    if (!read) {
        types_free(types);
        return NULL;
    }
    if (types->count > 0)
        keep_last_of_each(types);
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
