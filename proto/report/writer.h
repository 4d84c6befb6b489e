/*
 * One description, several outputs. A report names its members once, and the writer makes aligned
 * text, one JSON object, or Prometheus metrics of them, in memory. Reports are written on request
 * and not in a frame, so a writer allocates.
 */
#ifndef PROTO_REPORT_WRITER_H
#define PROTO_REPORT_WRITER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum writer_format {
    WRITER_TEXT,
    WRITER_JSON,
    WRITER_METRICS, /* Only the members that write_metric() marks. */
};

struct writer;

/* Starts the outermost object. NULL when out of memory; every function here accepts that. */
struct writer *writer_new(enum writer_format format);

/*
 * Frees the writer, and returns its output for the caller to free(): a string that ends in a
 * newline. NULL when memory ran out. `size` may be NULL.
 */
char *writer_finish(struct writer *writer, size_t *size);

enum writer_format writer_format(const struct writer *writer);

/* Memory that lasts as long as the writer. NULL when there is none, and then the writer fails. */
void *writer_scratch(struct writer *writer, size_t size);

/*
 * Names are copied, and are NULL within a list. Objects and lists nest up to 9 deep, and each ends
 * with write_end(). As text, a list of objects is a table, so give each the same members.
 */
void write_object(struct writer *writer, const char *name);
void write_list(struct writer *writer, const char *name);
void write_end(struct writer *writer);

void write_uint(struct writer *writer, const char *name, uint64_t value);
void write_bool(struct writer *writer, const char *name, bool value);
void write_null(struct writer *writer, const char *name);

/* Null unless finite. */
void write_real(struct writer *writer, const char *name, double value, int decimals);

/* Null if NULL. Any bytes are safe: control characters and broken UTF-8 are escaped or replaced. */
void write_string(struct writer *writer, const char *name, const char *value);

enum metric_type {
    METRIC_GAUGE,
    METRIC_COUNTER,
};

struct metric {
    const char *name; /* Such as "cmass_frames_total". */
    enum metric_type type;
    const char *help;
    const char *label; /* For an object: each member is a sample, with its name in this label. */
    double scale;      /* To the metric's base unit. 0 stands for 1. */
};

/* Marks the next member, a number, a boolean or an object of those, as a metric. It is copied. */
void write_metric(struct writer *writer, const struct metric *metric);

/* A marked write_uint(). */
void write_counter(struct writer *writer, const char *name, uint64_t value, const char *metric,
                   const char *help);
void write_gauge(struct writer *writer, const char *name, uint64_t value, const char *metric,
                 const char *help);

#endif
