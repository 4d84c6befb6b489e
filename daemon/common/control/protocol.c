#include "daemon/common/control/protocol.h"

#include "config/text/nearest.h"
#include "lib/base/util.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r"

const struct command_info command_table[COMMAND_COUNT] = {
    [COMMAND_STATUS] = {"status", "[--check]", "whether all is well, and the counters", false},
    [COMMAND_VEHICLES] = {"vehicles", "", "every vehicle that beacons", false},
    [COMMAND_OBJECTS] = {"objects", "", "the tracked objects", false},
    [COMMAND_TOPOLOGY] = {"topology", "", "who detects what, alone and in pairs", false},
    [COMMAND_SCHEDULE] = {"schedule", "", "the last frame's grants", false},
    [COMMAND_EXPLAIN] = {"explain", "STATION", "why a vehicle was granted or not", false},
    [COMMAND_HISTORY] = {"history", "[MINUTES]", "traffic and spectrum, minute by minute", false},
    [COMMAND_METRICS] = {"metrics", "", "the status for Prometheus", false},
    [COMMAND_CONFIG] = {"config", "", "the settings in effect", false},
    [COMMAND_SET] = {"set", "KEY VALUE", "change a setting until the next reload", true},
    [COMMAND_RELOAD] = {"reload", "", "read the configuration file again", true},
    [COMMAND_SNAPSHOT] = {"snapshot", "", "save the state, and wait until it is durable", true},
};

static const char *const outcome_names[] = {
    [OUTCOME_OK] = "ok", [OUTCOME_UNWELL] = "unwell", [OUTCOME_ERROR] = "error"};

/* Empty at the end of the line. */
static char *next_word(char **rest)
{
    char *word = *rest + strspn(*rest, BLANKS);
    char *end = word + strcspn(word, BLANKS);
    *rest = *end ? end + 1 : end;
    *end = '\0';
    return word;
}

static bool parse_whole(const char *text, const char *end, uint64_t most, uint64_t *value)
{
    size_t digits = strspn(text, "0123456789");
    *value = strtoull(text, NULL, 10);
    return digits > 0 && strcmp(text + digits, end) == 0 && *value <= most;
}

static bool parse_number(const char *word, const char *what, uint32_t least, uint32_t most,
                         struct request *request, struct fault *fault)
{
    uint64_t value;
    if (!parse_whole(word, "", most, &value) || value < least)
        return fault_at(fault, NULL, 0,
                        "%s must be a whole number from %" PRIu32 " to %" PRIu32 ", not '%.60s'",
                        what, least, most, word);
    request->number = (uint32_t)value;
    return true;
}

static bool find_command(const char *name, enum command *command, struct fault *fault)
{
    struct nearest nearest = {.typed = name};
    for (*command = 0; *command < COMMAND_COUNT; ++*command) {
        if (strcmp(name, command_table[*command].name) == 0)
            return true;
        nearest_offer(&nearest, command_table[*command].name);
    }
    return fault_at(fault, NULL, 0, "unknown command '%.60s'; did you mean '%s'?", name,
                    nearest.best);
}

static bool misused(const struct request *request, struct fault *fault)
{
    const struct command_info *info = &command_table[request->command];
    return fault_at(fault, NULL, 0, "%s takes %s", info->name,
                    info->arguments[0] ? info->arguments : "no arguments");
}

/* The value is the rest of the line. Blanks alone are the empty value; nothing at all is none. */
static bool parse_setting(char *rest, struct request *request, struct fault *fault)
{
    const char *end = rest + strlen(rest);
    request->key = next_word(&rest);
    if (request->key + strlen(request->key) == end)
        return misused(request, fault);
    rest[strcspn(rest, "\r")] = '\0';
    request->value = rest + strspn(rest, BLANKS);
    return true;
}

bool request_parse(char *line, struct request *request, struct fault *fault)
{
    *request = (struct request){.number = HISTORY_DEFAULT_MINUTES};
    const char *word = next_word(&line);
    request->json = strcmp(word, "--json") == 0;
    if (!find_command(request->json ? next_word(&line) : word, &request->command, fault))
        return false;
    if (request->command == COMMAND_SET)
        return parse_setting(line, request, fault);

    const char *argument = next_word(&line);
    if (*next_word(&line))
        return misused(request, fault);
    if (request->command == COMMAND_EXPLAIN)
        return *argument ? parse_number(argument, "STATION", 0, UINT32_MAX, request, fault)
                         : misused(request, fault);
    if (request->command == COMMAND_HISTORY && *argument)
        return parse_number(argument, "MINUTES", 1, HISTORY_MAX_MINUTES, request, fault);
    request->check = request->command == COMMAND_STATUS && strcmp(argument, "--check") == 0;
    return !*argument || request->check || misused(request, fault);
}

size_t reply_header_print(char header[CONTROL_HEADER_SIZE], enum outcome outcome, size_t body_size)
{
    return (size_t)snprintf(header, CONTROL_HEADER_SIZE, "%s %zu\n", outcome_names[outcome],
                            body_size);
}

bool reply_header_parse(const char *header, enum outcome *outcome, size_t *body_size)
{
    for (*outcome = 0; *outcome < COUNT_OF(outcome_names); ++*outcome) {
        size_t length = strlen(outcome_names[*outcome]);
        uint64_t size;
        if (strncmp(header, outcome_names[*outcome], length) == 0 && header[length] == ' ' &&
            parse_whole(header + length + 1, "\n", INT32_MAX, &size)) {
            *body_size = (size_t)size;
            return true;
        }
    }
    return false;
}
