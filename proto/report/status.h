/* What the status of every daemon has: warnings, frame times and drops. */
#ifndef PROTO_REPORT_STATUS_H
#define PROTO_REPORT_STATUS_H

#include "lib/geo/plane.h"
#include "proto/drop_tally.h"
#include "proto/report/writer.h"

#define WARNING_TEXT_SIZE 320
#define HEALTH_MAX_WARNINGS 32

/* So that a monitor that looks once a minute sees a passing fault. */
#define HEALTH_REMEMBER_S 60.0

struct health {
    const char *const *names;
    size_t count;
    size_t first_raised; /* From here on, only the daemon knows of them, and they are certain. */
    bool ok;
    char messages[HEALTH_MAX_WARNINGS][WARNING_TEXT_SIZE]; /* Empty where all is well. */
};

/* Starts with the warnings from first_raised on, whose texts follow each other in `raised`. */
void health_start(struct health *health, const char *const *names, size_t count,
                  size_t first_raised, const char *raised);
void health_warn(struct health *health, size_t warning, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Warns of each socket, by its key, on which nearly all datagrams are dropped. */
void health_check_sockets(struct health *health, size_t warning, const char *const *keys,
                          const struct drop_tally *tallies, size_t count);

/* Ten minutes at the default period. */
#define FRAME_TIME_WINDOW 6000

struct frame_times {
    uint64_t count;
    uint32_t latest_us[FRAME_TIME_WINDOW];
};

void frame_times_add(struct frame_times *times, uint64_t duration_us);

/* `program` starts the names of the metrics, such as "cmass". */
void write_health(struct writer *writer, const char *program, const struct health *health);
void write_frames(struct writer *writer, const char *program, uint64_t run, uint64_t missed,
                  const struct frame_times *times);

/* A reason for a drop that only one program knows. */
struct own_drop {
    const char *name;
    uint64_t count;
    bool ignored; /* It is no error. */
};

void write_drops(struct writer *writer, const char *program, const uint64_t drops[DROP_COUNT],
                 const struct own_drop *own, size_t own_count);

/* Such as "pedestrian". NULL past the last kind. */
const char *kind_name(enum cmass_kind kind);

/* A road user's place, heading, speed and size. */
void write_footprint(struct writer *writer, const struct footprint *footprint, double speed_mps);

#endif
