/* The parts of the configuration's suite, and what they share. */
#ifndef TESTS_CONFIG_CASES_H
#define TESTS_CONFIG_CASES_H

#include "config/config.h"
#include "lib/base/util.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <string.h>

TCase *text_cases(void);
TCase *reading_cases(void);
TCase *changing_cases(void);
TCase *buildings_cases(void);
TCase *makers_cases(void);
TCase *shipped_cases(void);

/* The settings of a file /cmass.yaml with this text, which must be valid. */
struct settings settings_of(const char *text);

/* What config_print() writes, for the caller to free. */
char *printed(const struct settings *settings);

/* A config_note_fn whose context is a struct notes. */
struct notes {
    char text[2048]; /* A line each. */
};
void take_note(void *context, const char *text);

/* The full path of a file of the project. It holds until the next call. */
const char *project_file(const char *name);

#define assert_holds(text, part)                                                                   \
    ck_assert_msg(strstr((text), (part)), "\"%.900s\" lacks \"%s\"", (text), (part))

#endif
