#include "sim/cli/flags.h"

#include "config/text/nearest.h"
#include "config/text/number.h"
#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void *field_of(const struct flag *flag, struct options *options)
{
    return (char *)options + flag->offset;
}

bool flag_switch(const struct flag *flag, const char *text, struct options *options,
                 struct fault *fault)
{
    (void)text;
    (void)fault;
    *(bool *)field_of(flag, options) = true;
    return true;
}

bool flag_text(const struct flag *flag, const char *text, struct options *options,
               struct fault *fault)
{
    *(const char **)field_of(flag, options) = text;
    return *text || fault_at(fault, NULL, 0, "--%s needs a %s", flag->name, flag->argument);
}

bool flag_is_word(const char *text, size_t length, const char *word)
{
    return strlen(word) == length && strncasecmp(text, word, length) == 0;
}

bool flag_number(const struct flag *flag, const char *text, size_t length, double *value,
                 struct fault *fault)
{
    *value = INFINITY;
    if (isinf(flag->high) &&
        (flag_is_word(text, length, "unlimited") || flag_is_word(text, length, "inf")))
        return true;
    int shown = length < 60 ? (int)length : 60;
    if (!number_parse_span(text, length, '.', value))
        return fault_at(fault, NULL, 0, "--%s: '%.*s' is not a number", flag->name, shown, text);
    if (*value < flag->low || *value > flag->high)
        return fault_at(fault, NULL, 0, "--%s: %.*s is not from %g to %g", flag->name, shown, text,
                        flag->low, flag->high);
    return true;
}

bool flag_real(const struct flag *flag, const char *text, struct options *options,
               struct fault *fault)
{
    return flag_number(flag, text, strlen(text), field_of(flag, options), fault);
}

static bool read_whole(const struct flag *flag, const char *text, uint64_t *whole,
                       struct fault *fault)
{
    double value = 0;
    if (!flag_number(flag, text, strlen(text), &value, fault))
        return false;
    *whole = (uint64_t)value;
    return value == floor(value) ||
           fault_at(fault, NULL, 0, "--%s: %.60s is not a whole number", flag->name, text);
}

bool flag_whole(const struct flag *flag, const char *text, struct options *options,
                struct fault *fault)
{
    return read_whole(flag, text, field_of(flag, options), fault);
}

bool flag_optional(const struct flag *flag, const char *text, struct options *options,
                   struct fault *fault)
{
    struct optional *optional = field_of(flag, options);
    optional->given = true;
    return read_whole(flag, text, &optional->value, fault);
}

bool flag_numbers(const struct flag *flag, const char *text, struct axis *axis, struct fault *fault)
{
    for (axis->count = 0;; text++) {
        size_t length = strcspn(text, ",");
        if (axis->count == AXIS_MAX_VALUES)
            return fault_at(fault, NULL, 0, "--%s: more than %d values", flag->name,
                            AXIS_MAX_VALUES);
        if (!flag_number(flag, text, length, &axis->values[axis->count++], fault))
            return false;
        text += length;
        if (!*text)
            return true;
    }
}

bool flag_list(const struct flag *flag, const char *text, struct options *options,
               struct fault *fault)
{
    return flag_numbers(flag, text, field_of(flag, options), fault);
}

bool flag_tuple(const struct flag *flag, const char *text, size_t count, double *values,
                struct fault *fault)
{
    struct axis axis;
    if (!flag_numbers(flag, text, &axis, fault))
        return false;
    if (axis.count != count)
        return fault_at(fault, NULL, 0, "--%s takes %s, with decimal points, and not '%.60s'",
                        flag->name, flag->argument, text);
    memcpy(values, axis.values, count * sizeof *values);
    return true;
}

bool flag_setting(const struct flag *flag, const char *text, struct options *options,
                  struct fault *fault)
{
    return config_override(&options->experiment.settings, flag->key, text, fault);
}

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
