#include "sim/cli/parse.h"

#include "config/text/nearest.h"
#include "sim/cli/flags.h"
#include "sim/memory.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

/* What getopt returns for an operand, and for a flag without its value. */
#define OPERAND 1
#define NO_VALUE ':'

struct given {
    size_t rank;
    const char *text;
};

static size_t rank_of(const char *name)
{
    size_t rank = 0;
    while (flag_at(rank) && strcmp(flag_at(rank)->name, name) != 0)
        rank++;
    return rank;
}

static struct option *getopt_table(void)
{
    size_t count = rank_of("");
    struct option *table = NEW(struct option, count + 1);
    for (size_t i = 0; i < count; i++)
        table[i] = (struct option){flag_at(i)->name, flag_at(i)->argument != NULL, NULL, 0};
    return table;
}

static bool refuse_name(const char *name, enum command_bit command, struct fault *fault)
{
    struct nearest nearest = {.typed = name};
    for (size_t i = 0; flag_at(i); i++)
        if (flag_at(i)->commands & command)
            nearest_offer(&nearest, flag_at(i)->name);
    return fault_at(fault, NULL, 0, "no flag --%s; did you mean --%s?", name, nearest.best);
}

/*
 * Judges what getopt made of a word. The name must be whole: as an abbreviation, --seed 7 would
 * play seven seeds, and each new flag could break a script.
 */
static bool identify(int code, const char *word, enum command_bit command, size_t *rank,
                     struct fault *fault)
{
    char typed[64];
    word += strspn(word, "-");
    snprintf(typed, sizeof typed, "%.*s", (int)strcspn(word, "="), word);
    int letter = code == NO_VALUE ? optopt : code;
    *rank = rank_of(letter == 'c' ? "config" : letter == 'h' && !word[1] ? "help" : typed);
    const struct flag *flag = flag_at(*rank);
    if (!flag)
        return refuse_name(typed, command, fault);
    if (!(flag->commands & command))
        return fault_at(fault, NULL, 0, "--%s is not a flag of this command", flag->name);
    if (code == NO_VALUE)
        return fault_at(fault, NULL, 0, "--%s needs its %s", flag->name, flag->argument);
    return code != '?' || fault_at(fault, NULL, 0, "--%s takes no value", flag->name);
}

/* Sorts the words into flags and operands. A long flag may have any number of dashes. */
static bool read_words(struct options *options, enum command_bit command, int argc, char **argv,
                       struct given *given, size_t *count, struct fault *fault)
{
    struct option *table = getopt_table();
    bool parsed = true;
    optind = 0;
    for (int next = 1; parsed && next < argc; next = optind) {
        while (strncmp(argv[next], "---", 3) == 0)
            argv[next]++;
        int code = getopt_long_only(argc, argv, "-:c:h", table, NULL);
        if (code == -1)
            break;
        if (code == OPERAND) {
            options->operands[options->operand_count++] = optarg;
        } else {
            given[*count].text = optarg;
            parsed = identify(code, argv[next], command, &given[(*count)++].rank, fault);
        }
    }
    /* All that follows a "--". */
    while (parsed && optind > 0 && optind < argc)
        options->operands[options->operand_count++] = argv[optind++];
    free(table);
    return parsed;
}

bool options_parse(struct options *options, enum command_bit command, int argc, char **argv,
                   struct fault *fault)
{
    config_defaults(&options->experiment.settings);
    options->experiment.model = model_paper();
    options->experiment.shard = (struct shard){1, 1};
    options->experiment.budget_hold_s = 5;
    options->within_points = 1;
    options->speed = 1;
    options->fuses = command == FOR_FUSE;
    options->operands = argv + 1;

    struct given *given = NEW(struct given, (size_t)argc);
    size_t count = 0;
    bool parsed = read_words(options, command, argc, argv, given, &count, fault);
    for (size_t rank = 0; parsed && !options->help && flag_at(rank); rank++)
        for (size_t i = 0; parsed && i < count; i++)
            if (given[i].rank == rank)
                parsed = flag_at(rank)->take(flag_at(rank), given[i].text, options, fault);
    free(given);
    return parsed;
}

void options_print_help(enum command_bit command, FILE *out)
{
    for (size_t i = 0; flag_at(i); i++) {
        const struct flag *flag = flag_at(i);
        char usage[64];
        snprintf(usage, sizeof usage, "%s--%s %s", strcmp(flag->name, "config") == 0 ? "-c, " : "",
                 flag->name, flag->argument ? flag->argument : "");
        if (flag->commands & command)
            fprintf(out, "  %-25s %s\n", usage, flag->help);
    }
}
