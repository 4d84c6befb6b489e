/*
 * What cmassctl and a daemon say to each other, as cmassctl(8) describes it. A connection carries
 * one request, "[--json] COMMAND [ARGUMENT...]\n", and one reply, "OUTCOME SIZE\n" and SIZE bytes.
 */
#ifndef DAEMON_COMMON_CONTROL_PROTOCOL_H
#define DAEMON_COMMON_CONTROL_PROTOCOL_H

#include "config/text/fault.h"

#include <stddef.h>
#include <stdint.h>

#define CONTROL_MAX_REQUEST 4096 /* With its newline. */
#define CONTROL_HEADER_SIZE 32
#define HISTORY_DEFAULT_MINUTES 60
#define HISTORY_MAX_MINUTES 10080

enum command {
    COMMAND_STATUS,
    COMMAND_VEHICLES,
    COMMAND_OBJECTS,
    COMMAND_TOPOLOGY,
    COMMAND_SCHEDULE,
    COMMAND_EXPLAIN,
    COMMAND_HISTORY,
    COMMAND_METRICS,
    COMMAND_CONFIG,
    COMMAND_SET,
    COMMAND_RELOAD,
    COMMAND_SNAPSHOT,
    COMMAND_COUNT,
};

struct command_info {
    const char *name;
    const char *arguments;
    const char *summary;
    bool changes; /* Not for those who may only read. */
};

extern const struct command_info command_table[COMMAND_COUNT];

struct request {
    enum command command;
    bool json;
    bool check;      /* status --check */
    uint32_t number; /* explain's station, or history's minutes. */
    const char *key; /* These two are set's, and point into the line. */
    const char *value;
};

/* Cuts up the line, which has no newline. `request->json` is right even after a fault. */
bool request_parse(char *line, struct request *request, struct fault *fault);

enum outcome {
    OUTCOME_OK,
    OUTCOME_UNWELL, /* A report, from a daemon that has warnings. */
    OUTCOME_ERROR,  /* One sentence, in plain text whatever the request asked for. */
};

/* Returns the length. */
size_t reply_header_print(char header[CONTROL_HEADER_SIZE], enum outcome outcome, size_t body_size);
bool reply_header_parse(const char *header, enum outcome *outcome, size_t *body_size);

#endif
