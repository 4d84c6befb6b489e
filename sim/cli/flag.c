#include "sim/cli/flag.h"

#include "config/text/number.h"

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
