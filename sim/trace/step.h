/* The samples that a file gives for one time. */
#ifndef SIM_TRACE_STEP_H
#define SIM_TRACE_STEP_H

#include "sim/trace/read/types.h"
#include "sim/trace/trace.h"

#define SAMPLE_MAX_COORDINATE_M 1e8
#define SAMPLE_MAX_SPEED_MPS 100.0
/* No walker is faster: it is the passenger of a vehicle that the file leaves out. */
#define SAMPLE_MAX_WALKING_MPS 5.0
#define SAMPLE_STANDING_MPS 0.2 /* Up to this speed, the motion gives no heading. */

struct sample {
    uint64_t key; /* Tells road users apart. */
    char name[TRACE_NAME_SIZE];
    struct body body;
    enum road_role role;
    struct vec point;
    bool at_front;      /* The point is the front bumper, not the centre. */
    bool may_ride;      /* One of SUMO's persons, who may sit in a vehicle. */
    double heading_deg; /* NAN where the file has none. */
    double speed_mps;   /* Likewise. */
    int64_t time_us;
    unsigned long line;
};

/* Sets the name and the key. Call it once the kind is known. */
void sample_name(struct sample *sample, const char *name);

/* For a row of SUMO's: sets the body from the name of its type, and what follows from that. */
void sample_from_sumo(struct sample *sample, struct types *types, const char *type, bool is_person);

struct step {
    int64_t time_us;
    struct sample *samples;
    size_t count;
    size_t capacity;
    struct vec focus;
    double focus_m; /* INFINITY: everywhere. */
};

/* A reader asks this first, to spare itself the rest of a row. */
static inline bool step_wants(const struct step *step, struct vec point)
{
    struct vec offset = vec_sub(point, step->focus);
    return vec_dot(offset, offset) <= step->focus_m * step->focus_m;
}

bool step_add(struct step *step, const struct sample *sample, const char *path,
              struct fault *fault);

/* SUMO lists a passenger as a person at the place of the vehicle. */
void step_drop_passengers(struct step *step);

#endif
