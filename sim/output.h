/*
 * The files that a command writes. Each is a nameless draft until the whole command has succeeded,
 * so neither a fault nor a signal spoils a file that was there, or leaves half of a new one.
 */
#ifndef SIM_OUTPUT_H
#define SIM_OUTPUT_H

#include "config/text/fault.h"

#include <stdio.h>

/*
 * The caller neither closes the stream nor checks it for errors. NULL after a fault. For the main
 * thread only.
 */
FILE *output_open(const char *path, struct fault *fault);

/* Puts each open draft in its file's place, and closes it. */
bool outputs_commit(struct fault *fault);

void outputs_discard(void);

#endif
