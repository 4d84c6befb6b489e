#include "sim/cli/parse.h"

#include "config/text/nearest.h"
#include "sim/cli/flags.h"
#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>

struct given {
    const struct flag *flag;
    const char *text;
};

static const struct flag *find_flag(const char *word, size_t length, enum command_bit command,
                                    struct fault *fault)
{
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, word);
    struct nearest nearest = {.typed = name};
    for (size_t i = 0; flag_at(i); i++) {
        const struct flag *flag = flag_at(i);
        bool named = strcmp(flag->name, name) == 0;
        if (named && flag->commands & command)
            return flag;
        if (named) {
            fault_at(fault, NULL, 0, "--%s is not a flag of this command", name);
            return NULL;
        }
        if (flag->commands & command)
            nearest_offer(&nearest, flag->name);
    }
    fault_at(fault, NULL, 0, "no flag --%s; did you mean --%s?", name, nearest.best);
    return NULL;
}

/* Reads the flag at argv[*index], and moves on to its value if that is a word of its own. */
static bool read_flag(int argc, char **argv, int *index, enum command_bit command,
                      struct given *given, struct fault *fault)
{
    const char *word = argv[*index];
    word = strcmp(word, "-c") == 0 ? "config" : strcmp(word, "-h") == 0 ? "help" : word;
    word += strspn(word, "-");
    size_t length = strcspn(word, "=");
    given->flag = find_flag(word, length, command, fault);
    if (!given->flag)
        return false;
    given->text = word[length] ? word + length + 1 : NULL;
    if (!given->flag->argument)
        return !given->text || fault_at(fault, NULL, 0, "--%s takes no value", given->flag->name);
    if (!given->text && *index + 1 < argc)
        given->text = argv[++*index];
    return given->text ||
           fault_at(fault, NULL, 0, "--%s needs its %s", given->flag->name, given->flag->argument);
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
    options->operands = argv + 1;

    struct given *given = NEW(struct given, (size_t)argc);
    size_t count = 0;
    bool parsed = true;
    for (int i = 1; parsed && i < argc; i++) {
        if (argv[i][0] == '-')
            parsed = read_flag(argc, argv, &i, command, &given[count++], fault);
        else
            options->operands[options->operand_count++] = argv[i];
    }
    for (size_t rank = 0; parsed && !options->help && flag_at(rank); rank++)
        for (size_t i = 0; parsed && i < count; i++)
            if (given[i].flag == flag_at(rank))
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
