/* What the tests of the trace readers share. */
#ifndef TESTS_TRACE_FIXTURE_H
#define TESTS_TRACE_FIXTURE_H

#include "lib/base/util.h"
#include "sim/trace/trace.h"
#include "tests/support/suite.h"

#include <string.h>

#define FCD(steps) "<fcd-export>\n" steps "</fcd-export>\n"
#define STEP(time, rows) "<timestep time='" time "'>" rows "</timestep>\n"

/* The path of a file in memory with this text. It holds until the next call but one. */
const char *file_of(const char *text);

/*
 * The frames as text, a line each, and their road users by name: "car v 1.00,2.00 90 3.00 5x1.8; "
 * has the kind's first letter, the centre, heading, speed and size. After a fault, its text alone.
 */
const char *frames_with(const char *text, struct trace_options options);

/* At 0.1 s. */
const char *frames_of(const char *text);

/* Those of the last trace, a line each. */
const char *last_notes(void);

#define assert_has(text, part)                                                                     \
    do {                                                                                           \
        const char *whole_ = (text);                                                               \
        ck_assert_msg(strstr(whole_, (part)), "no '%s' in: %s", (part), whole_);                   \
    } while (0)

struct example {
    const char *text;
    const char *expected;
};

TCase *fcd_case(void);
TCase *csv_case(void);
TCase *layouts_case(void);
TCase *frames_case(void);
TCase *fit_case(void);

#endif
