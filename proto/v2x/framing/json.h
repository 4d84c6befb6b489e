/*
 * Messages as Vanetza-NAP writes them. The JSON libraries build a tree on the heap, which a
 * datagram from the radio must not make us do, so this checks the syntax and picks its numbers in
 * one pass.
 */
#ifndef PROTO_V2X_FRAMING_JSON_H
#define PROTO_V2X_FRAMING_JSON_H

#include "proto/v2x/format.h"

/* The places in a document that all messages share. A format numbers its own after them. */
enum {
    JSON_ELSEWHERE,
    JSON_ROOT,
    JSON_RSSI,
    JSON_STATION_ID,
    JSON_FIELDS,
    JSON_HEADER,
    JSON_VERSION,
    JSON_MESSAGE_ID,
    JSON_FIRST_OWN,
    JSON_MAX_NODES = 96,
};

/* Keys match in any letter case, since releases differ between "stationId" and "stationID". */
struct json_path {
    int parent;
    const char *key; /* "" for each element of a list. */
    int node;
};

struct json {
    const struct json_path *paths;
    size_t path_count;
    void (*closed)(struct json *json, int node); /* After each object or list. May be NULL. */
    void *context;

    bool present[JSON_MAX_NODES];   /* With any value but null. */
    double numbers[JSON_MAX_NODES]; /* NAN where that is no number. */
    bool unsound;                   /* A value was asked for that no message holds. */
};

/* False if the syntax is wrong. */
bool json_scan(struct json *json, struct bytes text);

/*
 * A number in the standard's unit, of which `scale` make one of the JSON's, or else `absent`. The
 * highest two values of a range, which mean "out of range" and "unavailable", may come unscaled.
 */
int64_t json_number(struct json *json, int node, double scale, struct range range, int64_t absent);

/* Forgets what was found at these nodes, before the next element of a list. */
void json_forget(struct json *json, int first, int last);

/* The header's version, or 0 if it is not that of the format. Only `unsound` tells of an error. */
uint32_t json_version(struct json *json, const struct format *format);

#endif
