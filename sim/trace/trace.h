/*
 * Traffic from a file, as a stream of frames: SUMO's FCD output or a CSV of tracks, told apart by
 * content, plain or gzipped. Memory does not grow with the length of the file.
 */
#ifndef SIM_TRACE_TRACE_H
#define SIM_TRACE_TRACE_H

#include "config/text/fault.h"
#include "lib/geo/plane.h"

#define TRACE_NAME_SIZE 48
#define TRACE_MAX_ROAD_USERS 100000 /* At one time, within the focus. */
#define TRACE_MAX_TYPES_FILES 64

/* Only a recording's export knows a road user's part. */
enum road_role {
    ROAD_ROLE_UNKNOWN,
    ROAD_ROLE_OBJECT,
    ROAD_ROLE_BEACONING, /* It says where it is, but offers no sensor. */
    ROAD_ROLE_COV,
};

struct road_user {
    /*
     * A hash of the name, from 1 to 2^31 - 1, so the same in every run and with every focus.
     * No two in one frame are equal.
     */
    uint32_t id;
    char name[TRACE_NAME_SIZE]; /* The file's, in UTF-8, cut to fit. */
    enum cmass_kind kind;       /* Never unknown. */
    enum road_role role;
    struct vec centre;  /* Of the box. */
    double heading_deg; /* Clockwise from north, from 0 up to 360. */
    double speed_mps;
    double length_m; /* The file's, or else a usual one for the type. */
    double width_m;
};

struct trace_frame {
    uint64_t index;                /* From 0, without gaps. */
    double time_s;                 /* On the file's clock: its first time, plus index periods. */
    const struct road_user *users; /* By rising id. They hold until the next call. */
    size_t count;
};

/* One line for the user. */
typedef void trace_note_fn(const char *text);

struct trace_options {
    double period_s;      /* Positions are interpolated where the file has another step. */
    struct vec focus;     /* Road users farther than focus_m from here are left out, cheaply. */
    double focus_m;       /* 0: none is. */
    double frame_rate_hz; /* Above 0: a CSV's times come from its column of frames. */
    bool forgets_roles;   /* All are unknown, even in a recording's export. */

    /* SUMO files whose <vType>s give sizes and classes. */
    const char *types_paths[TRACE_MAX_TYPES_FILES];
    size_t types_count;

    /* Either may be NULL. */
    trace_note_fn *on_note;   /* How the file was understood. */
    trace_note_fn *on_caveat; /* Why results on it will mislead. */
};

struct trace;

/* NULL after a fault. */
struct trace *trace_open(const char *path, const struct trace_options *options,
                         struct fault *fault);

enum trace_result {
    TRACE_FRAME,
    TRACE_END,
    TRACE_FAULT, /* Also for a trace in degrees, and at the end of one without road users. */
};

enum trace_result trace_next(struct trace *trace, struct trace_frame *frame, struct fault *fault);

/* The share of the file that has been read, from 0 to 1. */
double trace_progress(const struct trace *trace);

void trace_close(struct trace *trace);

/* Where a trace has its traffic. */
struct trace_survey {
    struct vec low; /* The corners of the box around all of it. */
    struct vec high;
    struct vec site;  /* The middle of a lone junction's traffic, or a town's central junction. */
    double nearest_m; /* From `at` to the nearest road user. */
    double cov_share; /* Of a recording's vehicles. NAN for other traffic. */
};

/*
 * Reads as little of the file as it needs: the first minute with traffic, and with `at`, on until
 * a road user has come within `near_m` of it. `at` may be NULL.
 */
bool trace_survey(const char *path, double frame_rate_hz, const struct vec *at, double near_m,
                  struct trace_survey *survey, struct fault *fault);

#endif
