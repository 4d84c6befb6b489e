/* From the name of a type of road user to its kind and size. */
#ifndef SIM_TRACE_READ_TYPES_H
#define SIM_TRACE_READ_TYPES_H

#include "config/text/fault.h"

#include <cmass/cmass.h>

#define TYPES_MAX 100000
#define BODY_MAX_M 1000.0 /* A goods train. */

struct body {
    enum cmass_kind kind;
    double length_m;
    double width_m;
};

struct types;

/* The <vType>s of a SUMO route or additional file; none for a NULL path. NULL on a fault. */
struct types *types_load(const char *path, struct fault *fault);
void types_free(struct types *types);

/*
 * The type of that name, or else a guess from its words, as in "pt_bus" or "DEFAULT_BIKETYPE".
 * All zero if neither helps.
 */
struct body types_body(const struct types *types, const char *name);

struct body types_usual(enum cmass_kind kind);

#endif
