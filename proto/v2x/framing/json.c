#include "proto/v2x/framing/json.h"

#include <stdlib.h>

#define MAX_DEPTH 32
#define MAX_NUMBER_LENGTH 63

static const struct json_path shared[] = {
    {JSON_ROOT, "rssi", JSON_RSSI},
    {JSON_ROOT, "stationId", JSON_STATION_ID},
    {JSON_ROOT, "fields", JSON_FIELDS},
    {JSON_FIELDS, "header", JSON_HEADER},
    {JSON_HEADER, "protocolVersion", JSON_VERSION},
    {JSON_HEADER, "messageId", JSON_MESSAGE_ID},
    {JSON_HEADER, "stationId", JSON_STATION_ID},
};

struct scanner {
    struct json *json;
    const char *at;
    const char *end;
    size_t depth;
    struct {
        int node;
        char closer;
    } open[MAX_DEPTH];
};

static bool accept(struct scanner *scanner, const char *word)
{
    size_t length = strlen(word);
    if ((size_t)(scanner->end - scanner->at) < length || memcmp(scanner->at, word, length) != 0)
        return false;
    scanner->at += length;
    return true;
}

static void skip_space(struct scanner *scanner)
{
    while (scanner->at < scanner->end && (*scanner->at == ' ' || *scanner->at == '\n' ||
                                          *scanner->at == '\r' || *scanner->at == '\t'))
        scanner->at++;
}

static bool accept_mark(struct scanner *scanner, char mark)
{
    skip_space(scanner);
    if (scanner->at == scanner->end || *scanner->at != mark)
        return false;
    scanner->at++;
    return true;
}

/* From after the opening quote to after the closing one. */
static bool skip_string(struct scanner *scanner)
{
    for (bool escaped = false; scanner->at < scanner->end;) {
        char c = *scanner->at++;
        if ((unsigned char)c < ' ')
            return false;
        if (c == '"' && !escaped)
            return true;
        escaped = c == '\\' && !escaped;
    }
    return false;
}

static bool skip_digits(struct scanner *scanner)
{
    const char *first = scanner->at;
    while (scanner->at < scanner->end && *scanner->at >= '0' && *scanner->at <= '9')
        scanner->at++;
    return scanner->at > first;
}

static bool scan_number(struct scanner *scanner, int node)
{
    const char *first = scanner->at;
    accept(scanner, "-");
    if (!skip_digits(scanner) || (accept(scanner, ".") && !skip_digits(scanner)))
        return false;
    if (accept(scanner, "e") || accept(scanner, "E")) {
        if (!accept(scanner, "+"))
            accept(scanner, "-");
        if (!skip_digits(scanner))
            return false;
    }
    size_t length = (size_t)(scanner->at - first);
    if (node != JSON_ELSEWHERE && length <= MAX_NUMBER_LENGTH) {
        char copy[MAX_NUMBER_LENGTH + 1] = "";
        memcpy(copy, first, length);
        scanner->json->numbers[node] = strtod(copy, NULL);
    }
    return true;
}

/* A scalar, or the opening of an object or a list. */
static bool scan_value(struct scanner *scanner, int node)
{
    skip_space(scanner);
    scanner->json->numbers[node] = NAN;
    scanner->json->present[node] = !accept(scanner, "null");
    if (!scanner->json->present[node] || accept(scanner, "true") || accept(scanner, "false"))
        return true;
    if (accept(scanner, "\""))
        return skip_string(scanner);
    bool is_object = accept(scanner, "{");
    if (!is_object && !accept(scanner, "["))
        return scan_number(scanner, node);
    if (scanner->depth == MAX_DEPTH)
        return false;
    scanner->open[scanner->depth].node = node;
    scanner->open[scanner->depth++].closer = is_object ? '}' : ']';
    return true;
}

static int find_node(const struct json_path *paths, size_t count, int parent, struct bytes key)
{
    for (size_t i = 0; parent != JSON_ELSEWHERE && i < count; i++)
        if (paths[i].parent == parent && strlen(paths[i].key) == key.left &&
            strncasecmp(paths[i].key, (const char *)key.at, key.left) == 0)
            return paths[i].node;
    return JSON_ELSEWHERE;
}

/* The next member or element of what is open. */
static bool scan_item(struct scanner *scanner)
{
    int parent = scanner->open[scanner->depth - 1].node;
    struct bytes key = {.at = (const uint8_t *)""};
    if (scanner->open[scanner->depth - 1].closer == '}') {
        if (!accept_mark(scanner, '"'))
            return false;
        key.at = (const uint8_t *)scanner->at;
        if (!skip_string(scanner))
            return false;
        key.left = (size_t)(scanner->at - (const char *)key.at) - 1;
        if (!accept_mark(scanner, ':'))
            return false;
    }
    int node = find_node(scanner->json->paths, scanner->json->path_count, parent, key);
    return scan_value(scanner, node ? node : find_node(shared, COUNT_OF(shared), parent, key));
}

bool json_scan(struct json *json, struct bytes text)
{
    struct scanner *scanner = &(struct scanner){.json = json, .at = (const char *)text.at};
    scanner->end = scanner->at + text.left;
    accept(scanner, "\xef\xbb\xbf");
    if (!scan_value(scanner, JSON_ROOT))
        return false;
    for (bool first = true; scanner->depth > 0;) {
        size_t depth = scanner->depth;
        if (accept_mark(scanner, scanner->open[depth - 1].closer)) {
            scanner->depth--;
            if (json->closed)
                json->closed(json, scanner->open[depth - 1].node);
        } else if ((!first && !accept_mark(scanner, ',')) || !scan_item(scanner)) {
            return false;
        }
        first = scanner->depth > depth;
    }
    /* Senders written in C may include their terminator. */
    while (accept_mark(scanner, '\0'))
        continue;
    return scanner->at == scanner->end;
}

int64_t json_number(struct json *json, int node, double scale, struct range range, int64_t absent)
{
    if (!json->present[node])
        return absent;
    double number = json->numbers[node];
    double value = round(number >= (double)(range.most - 1) ? number : number * scale);
    if (within(value, (double)range.least, (double)range.most))
        return (int64_t)value;
    json->unsound = true;
    return absent;
}

void json_forget(struct json *json, int first, int last)
{
    for (int node = first; node <= last; node++)
        json->present[node] = false;
}

uint32_t json_version(struct json *json, const struct format *format)
{
    const struct range byte = {0, UINT8_MAX};
    uint32_t version = (uint32_t)json_number(json, JSON_VERSION, 1, byte, 2);
    uint32_t id = (uint32_t)json_number(json, JSON_MESSAGE_ID, 1, byte, format->message_id);
    if (!its_header_is_likely(version, id))
        json->unsound = true;
    return id == format->message_id ? version : 0;
}
