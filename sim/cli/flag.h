/* One flag, and the readers of the common kinds of value. */
#ifndef SIM_CLI_FLAG_H
#define SIM_CLI_FLAG_H

#include "sim/cli/options.h"

struct flag;

typedef bool flag_fn(const struct flag *flag, const char *text, struct options *options,
                     struct fault *fault);

struct flag {
    const char *name;
    const char *argument; /* Its name in the help. NULL for a switch. */
    unsigned commands;
    const char *help;
    flag_fn *take;
    size_t offset; /* In struct options, for the functions below. */
    double low;
    double high;
    const char *key; /* For flag_setting. */
};

/*
 * Each stores at the flag's offset: a bool, the text itself, a double, a uint64_t, a struct
 * optional or a struct axis.
 */
flag_fn flag_switch, flag_text, flag_real, flag_whole, flag_optional, flag_list;

/* Sets the flag's configuration key. */
flag_fn flag_setting;

/* Whether the first `length` letters are the word, in either case. */
bool flag_is_word(const char *text, size_t length, const char *word);

/* One number in the flag's range, with a fault that names the flag. */
bool flag_number(const struct flag *flag, const char *text, size_t length, double *value,
                 struct fault *fault);

/* Numbers in the flag's range, between commas. Where `high` is infinite, so is "unlimited". */
bool flag_numbers(const struct flag *flag, const char *text, struct axis *axis,
                  struct fault *fault);

/* Exactly so many. */
bool flag_tuple(const struct flag *flag, const char *text, size_t count, double *values,
                struct fault *fault);

#endif
