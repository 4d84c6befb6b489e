/* cmassctl: puts one command to a daemon, and prints the answer. */
#include "config/text/number.h"
#include "daemon/common/control/client.h"
#include "lib/base/util.h"
#include "proto/report/writer.h"
#include "proto/settings.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum exit_status {
    EXIT_REFUSED = 1, /* Or `status --check` found a warning. */
    EXIT_USAGE = 2,
    EXIT_NO_ANSWER = 3,
};

#define DEFAULT_TIMEOUT_S 10
#define DISK_TIMEOUT_S 120 /* For commands that may wait for a disk. */
#define MAX_WORDS 4

struct options {
    const char *socket;
    unsigned timeout_s;
    bool json;
    bool check;
    const char *words[MAX_WORDS];
    size_t word_count;
};

static void print_usage(FILE *out)
{
    fputs("usage: cmassctl [-s SOCKET] [--json] [--timeout SECONDS] COMMAND\n\n", out);
    for (const struct command_info *info = command_table; info < command_table + COMMAND_COUNT;
         info++)
        fprintf(out, "  %s %-*s %s\n", info->name, 19 - (int)strlen(info->name), info->arguments,
                info->summary);
    fputs("\nSOCKET is " SETTINGS_DEFAULT_SOCKET
          " unless given. That of cmass-fusion is\n" SETTINGS_DEFAULT_FUSION_SOCKET
          ". See cmassctl(8).\n",
          out);
}

static int fail(const struct options *options, int status, const char *message)
{
    fprintf(stderr, "cmassctl: %s\n", message);
    if (options->json) {
        struct writer *writer = writer_new(WRITER_JSON);
        write_string(writer, "error", message);
        char *object = writer_finish(writer, NULL);
        fputs(object ? object : "", stdout);
        free(object);
    }
    return status;
}

static void add_word(struct options *options, const char *word)
{
    if (options->word_count < MAX_WORDS)
        options->words[options->word_count++] = word;
}

static bool is_setting(const struct options *options)
{
    return options->word_count > 0 && strcmp(options->words[0], "set") == 0;
}

/* Returns -1 to go on, or the exit status. */
static int parse_options(int argc, char **argv, struct options *options)
{
    static const struct option known[] = {{"socket", required_argument, NULL, 's'},
                                          {"json", no_argument, NULL, 'j'},
                                          {"check", no_argument, NULL, 'c'},
                                          {"timeout", required_argument, NULL, 't'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'V'},
                                          {0}};
    double seconds;
    for (int option; (option = getopt_long(argc, argv, "-s:hV", known, NULL)) != -1;) {
        switch (option) {
        case 1:
            add_word(options, optarg);
            /* A value such as -174 is no option. */
            if (is_setting(options) && options->word_count == 2 && optind < argc &&
                strncmp(argv[optind], "--", 2) != 0)
                add_word(options, argv[optind++]);
            break;
        case 's':
            options->socket = optarg;
            break;
        case 'j':
            options->json = true;
            break;
        case 'c':
            options->check = true;
            break;
        case 't':
            if (!number_parse(optarg, &seconds) || !within(seconds, 1, 86400))
                return fail(options, EXIT_USAGE, "--timeout takes 1 to 86400 seconds");
            options->timeout_s = (unsigned)ceil(seconds);
            break;
        case 'h':
            print_usage(stdout);
            return EXIT_SUCCESS;
        case 'V':
            puts("cmassctl " PACKAGE_VERSION);
            return EXIT_SUCCESS;
        default:
            print_usage(stderr);
            return EXIT_USAGE;
        }
    }
    while (optind < argc)
        add_word(options, argv[optind++]);
    if (options->word_count > 0)
        return -1;
    print_usage(stderr);
    return EXIT_USAGE;
}

/* Checks the request as the daemon will, so that a slip shows even when none is running. */
static bool compose(struct options *options, char line[CONTROL_MAX_REQUEST], enum command *command,
                    struct fault *fault)
{
    if (is_setting(options) && (options->word_count != 3 || options->check))
        return fault_at(fault, NULL, 0, "set takes KEY VALUE; quote a value that has spaces");
    if (options->check)
        add_word(options, "--check");
    size_t length = (size_t)snprintf(line, CONTROL_MAX_REQUEST, options->json ? "--json" : "");
    for (size_t i = 0; i < options->word_count && length < CONTROL_MAX_REQUEST; i++)
        length += (size_t)snprintf(line + length, CONTROL_MAX_REQUEST - length, "%s%s",
                                   length > 0 ? " " : "", options->words[i]);
    if (length >= CONTROL_MAX_REQUEST || strpbrk(line, "\r\n"))
        return fault_at(fault, NULL, 0, "a command is one line of fewer than %d bytes",
                        CONTROL_MAX_REQUEST);

    char copy[CONTROL_MAX_REQUEST];
    struct request request;
    memcpy(copy, line, length + 1);
    bool sound = request_parse(copy, &request, fault);
    *command = request.command;
    return sound;
}

static int run(struct options *options)
{
    char line[CONTROL_MAX_REQUEST];
    enum command command = COMMAND_STATUS;
    struct fault fault;
    if (!compose(options, line, &command, &fault))
        return fail(options, EXIT_USAGE, fault.text);
    if (options->timeout_s == 0)
        options->timeout_s = command_table[command].changes ? DISK_TIMEOUT_S : DEFAULT_TIMEOUT_S;

    struct reply reply;
    if (!control_ask(options->socket, line, options->timeout_s, &reply, &fault))
        return fail(options, EXIT_NO_ANSWER, fault.text);
    if (reply.outcome == OUTCOME_ERROR) {
        reply.body[strcspn(reply.body, "\n")] = '\0';
        fail(options, EXIT_REFUSED, reply.body);
    } else {
        fwrite(reply.body, 1, reply.size, stdout);
    }
    free(reply.body);
    return reply.outcome == OUTCOME_OK ? EXIT_SUCCESS : EXIT_REFUSED;
}

int main(int argc, char **argv)
{
    struct options options = {.socket = SETTINGS_DEFAULT_SOCKET};
    int status = parse_options(argc, argv, &options);
    if (status < 0)
        status = run(&options);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("cmassctl: can't write the answer");
        return EXIT_FAILURE;
    }
    return status;
}
