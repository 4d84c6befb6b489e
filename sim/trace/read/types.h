/* From the name of a type of road user to its kind and size. */
#ifndef SIM_TRACE_READ_TYPES_H
#define SIM_TRACE_READ_TYPES_H

#include "sim/trace/read/classes.h"
#include "sim/trace/trace.h"

#define TYPES_MAX 100000

struct types;

/* The <vType>s of the options' files. Of two with one name, the later counts. NULL on a fault. */
struct types *types_load(const struct trace_options *options, struct fault *fault);
void types_free(struct types *types);

/* The type of that name, or else a guess from its words. All zero if neither helps. */
struct body types_body(const struct types *types, const char *name);

/* Tells the user what became of a type that is not known: once each, and only of the first few. */
void types_note_unknown(struct types *types, const char *name, const char *consequence);

#endif
