#include "config/text/xml.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK_BYTES 65536

struct xml {
    XML_Parser parser;
    struct source *source;
    xml_tag_fn *on_tag;
    void *context;
    struct fault *fault; /* The current run's. */
    unsigned depth;
    size_t pending_bytes; /* Given to expat since it last called back. */
    bool failed;
    bool begun;
};

static unsigned long line_of(const struct xml *xml)
{
    return XML_GetCurrentLineNumber(xml->parser);
}

static void give_up(struct xml *xml)
{
    xml->failed = true;
    XML_StopParser(xml->parser, XML_FALSE);
}

static void pass_on(struct xml *xml, const char *name, const char **attributes)
{
    struct xml_tag tag = {name, attributes, xml->depth, line_of(xml)};
    xml->pending_bytes = 0;
    if (!xml->failed && !xml->on_tag(xml->context, &tag, xml->fault))
        give_up(xml);
}

static void on_start(void *context, const char *name, const char **attributes)
{
    struct xml *xml = context;
    if (xml->depth == XML_MAX_DEPTH && !xml->failed) {
        fault_at(xml->fault, source_path(xml->source), line_of(xml),
                 "elements nest too deep: the limit is %d", XML_MAX_DEPTH);
        give_up(xml);
    }
    pass_on(xml, name, attributes);
    xml->depth++;
}

static void on_end(void *context, const char *name)
{
    struct xml *xml = context;
    xml->depth--;
    pass_on(xml, name, NULL);
}

/* Entities can grow without bound, and can name other files. */
static void on_doctype(void *context, const char *name, const char *system_id,
                       const char *public_id, int has_declarations)
{
    (void)name, (void)system_id, (void)public_id;
    struct xml *xml = context;
    if (!has_declarations)
        return;
    fault_at(xml->fault, source_path(xml->source), line_of(xml),
             "a DOCTYPE with entities or other declarations is not supported");
    give_up(xml);
}

struct xml *xml_open(struct source *source, xml_tag_fn *on_tag, void *context, struct fault *fault)
{
    struct xml *xml = calloc(1, sizeof *xml);
    /* The source has decoded the text, whatever its declaration says. */
    XML_Parser parser = xml ? XML_ParserCreate("UTF-8") : NULL;
    if (!parser) {
        free(xml);
        fault_at(fault, source_path(source), 0, "out of memory");
        return NULL;
    }
    *xml = (struct xml){.parser = parser, .source = source, .on_tag = on_tag, .context = context};
    XML_SetUserData(parser, xml);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetStartDoctypeDeclHandler(parser, on_doctype);
    return xml;
}

void xml_close(struct xml *xml)
{
    if (xml)
        XML_ParserFree(xml->parser);
    free(xml);
}

static enum XML_Parsing parsing_of(const struct xml *xml)
{
    XML_ParsingStatus status;
    XML_GetParsingStatus(xml->parser, &status);
    return status.parsing;
}

void xml_pause(struct xml *xml)
{
    if (parsing_of(xml) == XML_PARSING)
        XML_StopParser(xml->parser, XML_TRUE);
}

static bool check(struct xml *xml, enum XML_Status status)
{
    if (xml->failed || status != XML_STATUS_ERROR)
        return !xml->failed;
    enum XML_Error error = XML_GetErrorCode(xml->parser);
    bool cut = (error == XML_ERROR_NO_ELEMENTS && xml->depth > 0) ||
               error == XML_ERROR_UNCLOSED_TOKEN || error == XML_ERROR_PARTIAL_CHAR;
    return fault_at(xml->fault, source_path(xml->source), line_of(xml), "bad XML: %s",
                    cut ? "the file is cut short" : XML_ErrorString(error));
}

/* XML allows nothing before its declaration, but editors leave blank lines there. */
static void move_blanks_behind_declaration(char *block, size_t size)
{
    size_t blanks = 0;
    while (blanks < size && strchr(" \t\n", block[blanks]))
        blanks++;
    char *end = memmem(block + blanks, size - blanks, "?>", 2);
    if (!end || size - blanks < 5 || memcmp(block + blanks, "<?xml", 5) != 0)
        return;
    size_t lines = 0;
    for (size_t i = 0; i < blanks; i++)
        lines += block[i] == '\n';
    size_t length = (size_t)(end + 2 - block) - blanks;
    memmove(block, block + blanks, length);
    memset(block + length, '\n', lines);
    memset(block + length + lines, ' ', blanks - lines);
}

static bool feed(struct xml *xml)
{
    if (xml->pending_bytes > XML_MAX_TAG_BYTES)
        return fault_at(xml->fault, source_path(xml->source), line_of(xml),
                        "a tag or comment is too long: the limit is %d bytes", XML_MAX_TAG_BYTES);
    char *block = XML_GetBuffer(xml->parser, BLOCK_BYTES);
    if (!block)
        return check(xml, XML_STATUS_ERROR);
    ssize_t count = source_read(xml->source, block, BLOCK_BYTES, xml->fault);
    if (count < 0)
        return false;
    if (!xml->begun)
        move_blanks_behind_declaration(block, (size_t)count);
    xml->begun = true;
    xml->pending_bytes += (size_t)count;
    return check(xml, XML_ParseBuffer(xml->parser, (int)count, count == 0));
}

enum xml_state xml_run(struct xml *xml, struct fault *fault)
{
    xml->fault = fault;
    if (parsing_of(xml) == XML_SUSPENDED && !check(xml, XML_ResumeParser(xml->parser)))
        return XML_RUN_FAULT;
    while (parsing_of(xml) != XML_SUSPENDED && parsing_of(xml) != XML_FINISHED)
        if (!feed(xml))
            return XML_RUN_FAULT;
    return parsing_of(xml) == XML_SUSPENDED ? XML_RUN_PAUSED : XML_RUN_DONE;
}

const char *xml_attribute(const struct xml_tag *tag, const char *name)
{
    for (const char **pair = tag->attributes; pair && pair[0]; pair += 2)
        if (strcmp(pair[0], name) == 0)
            return pair[1];
    return NULL;
}
