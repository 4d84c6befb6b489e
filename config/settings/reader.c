#include "config/settings/reader.h"

#include "config/settings/syntax.h"
#include "config/settings/value.h"

#include <string.h>
#include <strings.h>
#include <yaml.h>

struct reader {
    struct document *document;
    struct settings *settings;
    struct fault *fault;
    yaml_parser_t parser;
    yaml_event_t event;
    unsigned long section_lines[KEYS_MAX]; /* At the index of each section's first key. */
};

#define REFUSE(reader, line, ...)                                                                  \
    fault_at((reader)->fault, (reader)->document->path, (reader)->document->path ? (line) : 0,     \
             __VA_ARGS__)

static unsigned long line_of(const struct reader *reader)
{
    return reader->event.start_mark.line + 1;
}

/* Names the slip on the line, if there is a known one, and otherwise the given cause. */
static bool refuse_shape(struct reader *reader, unsigned long line, const char *name,
                         const char *cause)
{
    const char *slip = syntax_slip(reader->document->text, line);
    return slip ? REFUSE(reader, line, "%s", slip) : REFUSE(reader, line, "%s%s", name, cause);
}

static bool refuse_syntax(struct reader *reader)
{
    const yaml_parser_t *parser = &reader->parser;
    const char *text = reader->document->text;
    const char *problem = parser->problem ? parser->problem : "out of memory";
    if (parser->error == YAML_READER_ERROR)
        return REFUSE(reader, syntax_line_at(text, text + parser->problem_offset), "%s", problem);

    unsigned long line = parser->problem_mark.line + 1;
    unsigned long begun = parser->context ? parser->context_mark.line + 1 : line;
    if (syntax_slip(text, line))
        return refuse_shape(reader, line, "", "");
    /* A quote or a bracket that is never closed, or a key without its colon, shows only later. */
    if (parser->context && begun < line && !strstr(parser->context, "block"))
        return syntax_slip(text, begun)
                   ? refuse_shape(reader, begun, "", "")
                   : REFUSE(reader, begun, "bad YAML: %s on line %lu, %s that begins here", problem,
                            line, parser->context);
    return REFUSE(reader, line, "bad YAML: %s; check the indentation and the quotes", problem);
}

static bool is(const struct reader *reader, yaml_event_type_t type)
{
    return reader->event.type == type;
}

static const char *scalar(const struct reader *reader)
{
    return (const char *)reader->event.data.scalar.value;
}

static bool next(struct reader *reader)
{
    yaml_event_delete(&reader->event);
    if (!yaml_parser_parse(&reader->parser, &reader->event))
        return refuse_syntax(reader);
    if (is(reader, YAML_ALIAS_EVENT))
        return REFUSE(reader, line_of(reader), "an alias is not supported; write the value out");
    if (!is(reader, YAML_SCALAR_EVENT))
        return true;
    const char *tag = (const char *)reader->event.data.scalar.tag;
    if (tag && strncmp(tag, "tag:yaml.org,2002:", strlen("tag:yaml.org,2002:")) != 0)
        return REFUSE(reader, line_of(reader), "the tag '%.60s' is not supported", tag);
    if (strlen(scalar(reader)) != reader->event.data.scalar.length)
        return REFUSE(reader, line_of(reader), "a value can't hold a NUL");
    return true;
}

static bool is_null(const struct reader *reader)
{
    if (!is(reader, YAML_SCALAR_EVENT))
        return false;
    const char *text = scalar(reader);
    return *text == '\0' || (reader->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                             (strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0));
}

static bool take_text(struct reader *reader, const struct key *key, const char *text,
                      unsigned long line)
{
    return value_parse(key, text, reader->document->folder, reader->settings, reader->fault) ||
           REFUSE(reader, line, "%s", reader->fault->text);
}

/* Takes the list anew with each item, so that a fault has that item's line. */
static bool read_list(struct reader *reader, const struct key *key)
{
    char items[sizeof((struct config_entry){0}.text)] = "";
    unsigned long line = line_of(reader);
    while (next(reader)) {
        size_t used = strlen(items);
        if (is(reader, YAML_SEQUENCE_END_EVENT) && used == 0 && key->kind == KEY_PEERS)
            return take_text(reader, key, "", line);
        if (is(reader, YAML_SEQUENCE_END_EVENT))
            return used > 0 || REFUSE(reader, line, "%s: an empty list allows nobody", key->name);
        if (!is(reader, YAML_SCALAR_EVENT))
            return refuse_shape(reader, line_of(reader), key->name, " takes a list of plain items");
        if (used + 1 + strlen(scalar(reader)) >= sizeof items)
            return REFUSE(reader, line_of(reader), "%s: the list is too long", key->name);
        snprintf(items + used, sizeof items - used, " %s", scalar(reader));
        if (!take_text(reader, key, items, line_of(reader)))
            return false;
    }
    return false;
}

/* The current event begins the value. */
static bool read_value(struct reader *reader, const struct key *key, unsigned long key_line)
{
    if (is_null(reader))
        return take_text(reader, key, "", key_line);
    if (is(reader, YAML_SCALAR_EVENT))
        return take_text(reader, key, scalar(reader), line_of(reader));
    if (is(reader, YAML_SEQUENCE_START_EVENT) && key_is_list(key))
        return read_list(reader, key);
    return refuse_shape(reader, line_of(reader), key->name,
                        is(reader, YAML_SEQUENCE_START_EVENT)
                            ? " takes one value, not a list"
                            : " takes a value, not keys; check the indentation");
}

static bool refuse_key(struct reader *reader, const char *section)
{
    const char *typed = scalar(reader);
    unsigned long line = line_of(reader);
    /* Within braces, 0,5 is the value 0 and then the key 5. */
    if (typed[0] && typed[strspn(typed, "0123456789")] == '\0')
        return REFUSE(reader, line, "',%.60s' looks like a decimal comma; write a decimal point",
                      typed);
    if (strpbrk(typed, ":="))
        return REFUSE(reader, line, "'%.60s': write 'key: value', with a colon and a space", typed);
    if (key_of_section(typed))
        return REFUSE(reader, line, "'%s' is a section, and must not be indented", typed);
    return REFUSE(reader, line, "unknown key '%s.%.60s'; did you mean '%s'?", section, typed,
                  key_nearest(section, typed)->name);
}

static bool note_line(struct reader *reader, unsigned long *first, const char *what,
                      const char *name)
{
    if (*first > 0)
        return REFUSE(reader, line_of(reader), "repeated %s '%s': it is already on line %lu", what,
                      name, *first);
    *first = line_of(reader);
    return true;
}

static bool read_key(struct reader *reader, const char *section)
{
    char name[2 * KEY_NAME_SIZE];
    snprintf(name, sizeof name, "%s.%.60s", section, scalar(reader));
    const struct key *key = key_named(name);
    if (!key)
        return refuse_key(reader, section);
    unsigned long *line = &reader->document->lines[key_index(key)];
    return note_line(reader, line, "key", key->name) && next(reader) &&
           read_value(reader, key, *line);
}

/* The current event begins a mapping, or is the null that stands for an empty one. */
static bool read_mapping(struct reader *reader, const char *name,
                         bool (*read_member)(struct reader *, const char *))
{
    if (is_null(reader))
        return true;
    if (!is(reader, YAML_MAPPING_START_EVENT))
        return refuse_shape(reader, line_of(reader), name,
                            " must hold lines of the form 'key: value'");
    while (next(reader)) {
        if (is(reader, YAML_MAPPING_END_EVENT))
            return true;
        if (!is(reader, YAML_SCALAR_EVENT))
            return refuse_shape(reader, line_of(reader), "", "a key must be a plain word");
        if (!read_member(reader, name))
            return false;
    }
    return false;
}

static bool refuse_section(struct reader *reader)
{
    const char *typed = scalar(reader);
    char section[KEY_NAME_SIZE];
    const struct key *key = key_nearest(NULL, typed);
    if (strcasecmp(typed, key->name) == 0 || strcasecmp(typed, key_short_name(key)) == 0)
        return REFUSE(reader, line_of(reader),
                      "unknown key '%s' outside a section; indent '%s:' under '%s:'", typed,
                      key_short_name(key), key_section(key, section));
    return REFUSE(reader, line_of(reader), "unknown section '%.60s'; did you mean '%s'?", typed,
                  key_section(key_nearest_section(typed), section));
}

static bool read_section(struct reader *reader, const char *file)
{
    (void)file;
    const struct key *first = key_of_section(scalar(reader));
    if (!first)
        return refuse_section(reader);
    char section[KEY_NAME_SIZE];
    key_section(first, section);
    return note_line(reader, &reader->section_lines[key_index(first)], "section", section) &&
           next(reader) && read_mapping(reader, section, read_key);
}

/* Reads the file's sections, or the value of `key` if there is one. */
static bool read_stream(struct reader *reader, const struct key *key)
{
    /* libyaml's time grows with the square of their number. */
    const char *directive = strstr(reader->document->text, "\n%TAG");
    if (directive)
        return REFUSE(reader, syntax_line_at(reader->document->text, directive + 1),
                      "a %%TAG directive is not supported");
    do {
        if (!next(reader))
            return false;
    } while (is(reader, YAML_STREAM_START_EVENT) || is(reader, YAML_DOCUMENT_START_EVENT));
    if (is(reader, YAML_STREAM_END_EVENT))
        return !key || take_text(reader, key, "", 0);
    if (!(key ? read_value(reader, key, 0) : read_mapping(reader, "the file", read_section)))
        return false;
    do {
        if (!next(reader))
            return false;
    } while (is(reader, YAML_DOCUMENT_END_EVENT));
    return is(reader, YAML_STREAM_END_EVENT) ||
           REFUSE(reader, line_of(reader), "a second document begins here; a file holds only one");
}

bool reader_read_value(struct document *document, const struct key *key, struct settings *settings,
                       struct fault *fault)
{
    struct reader reader = {.document = document, .settings = settings, .fault = fault};
    if (!yaml_parser_initialize(&reader.parser))
        return fault_at(fault, document->path, 0, "out of memory");
    syntax_tidy(document->text);
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)document->text,
                                 strlen(document->text));
    bool good = read_stream(&reader, key);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    return good;
}

bool reader_read_file(struct document *document, struct settings *settings, struct fault *fault)
{
    return reader_read_value(document, NULL, settings, fault);
}
