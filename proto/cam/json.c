/*
 * A CAM as Vanetza-NAP writes it. The JSON libraries build a tree on the heap, which a datagram
 * from the radio must not make us do, so this checks the syntax and picks its numbers in one pass.
 */
#include "lib/base/util.h"
#include "proto/cam/layers.h"

#include <stdlib.h>
#include <string.h>

#define MAX_DEPTH 32
#define MAX_NUMBER_LENGTH 63

enum node {
    ELSEWHERE,
    ROOT,
    RSSI,
    STATION_ID,
    FIELDS,
    HEADER,
    PROTOCOL_VERSION,
    MESSAGE_ID,
    CAM,
    GENERATION,
    PARAMETERS,
    BASIC,
    STATION_TYPE,
    POSITION,
    LATITUDE,
    LONGITUDE,
    HIGH_FREQUENCY,
    ROADSIDE,
    VEHICLE,
    HEADING,
    HEADING_VALUE,
    SPEED,
    SPEED_VALUE,
    LENGTH,
    LENGTH_VALUE,
    WIDTH,
    NODE_COUNT,
};

/* Keys match in any letter case, since releases differ between "stationId" and "stationID". */
static const struct {
    enum node parent;
    const char *key;
    enum node node;
} paths[] = {
    {ROOT, "rssi", RSSI},
    {ROOT, "stationId", STATION_ID},
    {ROOT, "fields", FIELDS},
    {FIELDS, "header", HEADER},
    {HEADER, "protocolVersion", PROTOCOL_VERSION},
    {HEADER, "messageId", MESSAGE_ID},
    {HEADER, "stationId", STATION_ID},
    {FIELDS, "cam", CAM},
    {CAM, "generationDeltaTime", GENERATION},
    {CAM, "camParameters", PARAMETERS},
    {PARAMETERS, "basicContainer", BASIC},
    {BASIC, "stationType", STATION_TYPE},
    {BASIC, "referencePosition", POSITION},
    {POSITION, "latitude", LATITUDE},
    {POSITION, "longitude", LONGITUDE},
    {PARAMETERS, "highFrequencyContainer", HIGH_FREQUENCY},
    {HIGH_FREQUENCY, "rsuContainerHighFrequency", ROADSIDE},
    {HIGH_FREQUENCY, "basicVehicleContainerHighFrequency", VEHICLE},
    {VEHICLE, "heading", HEADING},
    {HEADING, "headingValue", HEADING_VALUE},
    {VEHICLE, "speed", SPEED},
    {SPEED, "speedValue", SPEED_VALUE},
    {VEHICLE, "vehicleLength", LENGTH},
    {LENGTH, "vehicleLengthValue", LENGTH_VALUE},
    {VEHICLE, "vehicleWidth", WIDTH},
};

struct scanner {
    const char *at;
    const char *end;
    size_t depth;
    struct {
        enum node node;
        char closer;
    } open[MAX_DEPTH];
    bool present[NODE_COUNT];   /* With any value but null. */
    double numbers[NODE_COUNT]; /* NAN where that is no number. */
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

static bool scan_number(struct scanner *scanner, enum node node)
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
    if (node != ELSEWHERE && length <= MAX_NUMBER_LENGTH) {
        char copy[MAX_NUMBER_LENGTH + 1] = "";
        memcpy(copy, first, length);
        scanner->numbers[node] = strtod(copy, NULL);
    }
    return true;
}

/* A scalar, or the opening of an object or a list. */
static bool scan_value(struct scanner *scanner, enum node node)
{
    skip_space(scanner);
    scanner->numbers[node] = NAN;
    scanner->present[node] = !accept(scanner, "null");
    if (!scanner->present[node] || accept(scanner, "true") || accept(scanner, "false"))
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

static bool scan_key(struct scanner *scanner, enum node parent, enum node *node)
{
    if (!accept_mark(scanner, '"'))
        return false;
    const char *key = scanner->at;
    if (!skip_string(scanner))
        return false;
    size_t length = (size_t)(scanner->at - key) - 1;
    for (size_t i = 0; parent != ELSEWHERE && i < COUNT_OF(paths); i++)
        if (paths[i].parent == parent && strlen(paths[i].key) == length &&
            strncasecmp(paths[i].key, key, length) == 0)
            *node = paths[i].node;
    return accept_mark(scanner, ':');
}

static bool scan(struct scanner *scanner)
{
    accept(scanner, "\xef\xbb\xbf");
    if (!scan_value(scanner, ROOT))
        return false;
    for (bool first = true; scanner->depth > 0;) {
        size_t depth = scanner->depth;
        char closer = scanner->open[depth - 1].closer;
        enum node node = ELSEWHERE;
        if (accept_mark(scanner, closer))
            scanner->depth--;
        else if ((!first && !accept_mark(scanner, ',')) ||
                 (closer == '}' && !scan_key(scanner, scanner->open[depth - 1].node, &node)) ||
                 !scan_value(scanner, node))
            return false;
        first = scanner->depth > depth;
    }
    /* Senders written in C may include their terminator. */
    while (accept_mark(scanner, '\0'))
        continue;
    return scanner->at == scanner->end;
}

struct field {
    enum node node;
    double scale; /* From the JSON's unit to the standard's. */
    double least;
    double most;
    double raw_from; /* From this value on, it was not scaled. */
};

/* The value in the standard's unit, or `absent`. Clears `sound` for one that no CAM holds. */
static int64_t value_of(const struct scanner *scanner, struct field field, int64_t absent,
                        bool *sound)
{
    if (!scanner->present[field.node])
        return absent;
    double number = scanner->numbers[field.node];
    double value = round(number >= field.raw_from ? number : number * field.scale);
    if (within(value, field.least, field.most))
        return (int64_t)value;
    *sound = false;
    return absent;
}

static uint32_t whole(const struct scanner *scanner, enum node node, double most, uint32_t absent,
                      bool *sound)
{
    return (uint32_t)value_of(scanner, (struct field){node, 1, 0, most, 0}, absent, sound);
}

static uint32_t measure(const struct scanner *scanner, enum node node, double scale,
                        uint32_t unavailable, bool *sound)
{
    struct field field = {node, scale, 0, unavailable, unavailable - 1};
    return (uint32_t)value_of(scanner, field, unavailable, sound);
}

static int32_t angle(const struct scanner *scanner, enum node node, int32_t unavailable,
                     bool *sound)
{
    struct field field = {node, 1e7, 1 - unavailable, unavailable, unavailable};
    return (int32_t)value_of(scanner, field, unavailable, sound);
}

enum drop cam_read_json(struct bytes bytes, struct cam *cam)
{
    struct scanner scanner = {.at = (const char *)bytes.at};
    scanner.end = scanner.at + bytes.left;
    if (!scan(&scanner) || !scanner.present[FIELDS])
        return DROP_CAM_MALFORMED;
    if (!scanner.present[CAM])
        return DROP_NOT_A_CAM;
    bool sound = scanner.present[STATION_ID] && scanner.present[POSITION];
    cam->version = whole(&scanner, PROTOCOL_VERSION, UINT8_MAX, 2, &sound);
    enum drop drop = cam_check_header(
        cam->version, whole(&scanner, MESSAGE_ID, UINT8_MAX, CAM_MESSAGE_ID, &sound));
    if (drop)
        return drop;

    cam->station_id = whole(&scanner, STATION_ID, UINT32_MAX, 0, &sound);
    cam->generation_ms = whole(&scanner, GENERATION, UINT16_MAX, 0, &sound);
    cam->station_type = scanner.present[ROADSIDE]
                            ? CAM_ROADSIDE_UNIT
                            : whole(&scanner, STATION_TYPE, UINT8_MAX, 0, &sound);
    cam->latitude_e7 = angle(&scanner, LATITUDE, CAM_NO_LATITUDE, &sound);
    cam->longitude_e7 = angle(&scanner, LONGITUDE, CAM_NO_LONGITUDE, &sound);
    cam->heading_ddeg = measure(&scanner, HEADING_VALUE, 10, CAM_NO_HEADING, &sound);
    cam->speed_cmps = measure(&scanner, SPEED_VALUE, 100, CAM_NO_SPEED, &sound);
    cam->length_dm = measure(&scanner, LENGTH_VALUE, 10, CAM_NO_LENGTH, &sound);
    cam->width_dm = measure(&scanner, WIDTH, 10, CAM_NO_WIDTH, &sound);
    if (scanner.present[RSSI] && fabs(scanner.numbers[RSSI]) < -CAM_JSON_NO_RSSI)
        cam->rssi_dbm = scanner.numbers[RSSI];
    return sound ? DROP_NONE : DROP_CAM_MALFORMED;
}
