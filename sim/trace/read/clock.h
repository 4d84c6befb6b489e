/* Times as traces write them. */
#ifndef SIM_TRACE_READ_CLOCK_H
#define SIM_TRACE_READ_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

/* False past about 300 years from zero. */
bool clock_from_seconds(double seconds, int64_t *time_us);

/*
 * Reads SUMO's "hh:mm:ss.f" and "d:hh:mm:ss.f", and ISO 8601's "yyyy-mm-dd hh:mm:ss.f". A time
 * without a zone is taken as UTC.
 */
bool clock_parse(const char *text, int64_t *time_us);

#endif
