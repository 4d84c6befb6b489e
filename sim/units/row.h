/* Several units on one trace, under one arrangement of their channel. */
#ifndef SIM_UNITS_ROW_H
#define SIM_UNITS_ROW_H

#include "sim/air/interference.h"
#include "sim/sweep/experiment.h"

enum arrangement {
    ARRANGED_OWN,      /* A channel each. */
    ARRANGED_SHARED,   /* One channel, by the daemon's protocol. */
    ARRANGED_EVEN,     /* One channel, in equal slices for good. */
    ARRANGED_NARROW,   /* A channel each, with an equal part of the budget. */
    ARRANGED_FALLBACK, /* As shared, but no note ever arrives. */
    ARRANGED_BLIND,    /* One channel, which each takes for its own. */
    ARRANGEMENTS,
};

/* Sums over the frames. An object counts as seen if any unit has it, as all broadcasts are heard.
 */
struct unit_score {
    double frames;
    double covs;
    double weight;
    double seen;
    double listed; /* Seen without any upload. */
    double bytes;  /* That came. */
    double use;
    double illegal;
    double share; /* These two are NAN for a real daemon. */
    double note_bytes;
    struct clashes clashes;
};

void unit_score_add(struct unit_score *sum, const struct unit_score *score);

/* What all arrangements have in common. */
struct row_plan {
    const struct experiment *experiment;
    const struct policy *policy;
    const struct settings *settings; /* By unit. */
    size_t count;
    const struct walls *walls;
    bool faults;
};

struct row;

/*
 * All arguments must last. It adds to one score for each unit, and to a last one for the whole, in
 * which an object that two watch counts once. NULL after a fault.
 */
struct row *row_open(const struct row_plan *plan, enum arrangement arrangement,
                     const struct model *model, struct unit_score *scores, struct fault *fault);
void row_close(struct row *row);

/* With one truth for each unit. */
bool row_play(struct row *row, const struct truth *truths, struct fault *fault);

#endif
