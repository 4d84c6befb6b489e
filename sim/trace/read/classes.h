/* The usual kinds and sizes of road users. */
#ifndef SIM_TRACE_READ_CLASSES_H
#define SIM_TRACE_READ_CLASSES_H

#include <cmass/cmass.h>

#define BODY_MAX_M 1000.0 /* A goods train. */

/* All zero stands for none. */
struct body {
    enum cmass_kind kind;
    double length_m;
    double width_m;
};

/* SUMO's default for one of its vClasses. */
struct body classes_of_sumo(const char *vclass);

/* By the first word in a name that tells, as in "pt_bus" or "DEFAULT_BIKETYPE". */
struct body classes_guess(const char *name);

struct body classes_usual(enum cmass_kind kind);

#endif
