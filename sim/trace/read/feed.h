/* What each file format gives the trace: samples of road users, in steps of rising time. */
#ifndef SIM_TRACE_READ_FEED_H
#define SIM_TRACE_READ_FEED_H

#include "config/text/source.h"
#include "sim/trace/read/types.h"
#include "sim/trace/step.h"

/* Past this, a straight line between two samples says little of the path. */
#define FEED_MAX_STEP_US 10000000

struct feed {
    /* Sets the step's time, and adds its samples. TRACE_FRAME stands for a step. */
    enum trace_result (*next)(struct feed *feed, struct step *step, struct fault *fault);
    double (*progress)(const struct feed *feed);
    void (*close)(struct feed *feed);

    /*
     * The longest gap within one road user's samples that is filled in. 0 for a format that lists
     * all road users at every step, where one that is left out is really absent.
     */
    int64_t bridge_us;
};

/* NULL on a fault. The source and the types stay the caller's, and must outlive the feed. */
struct feed *fcd_open(struct source *source, struct types *types, struct fault *fault);
struct feed *track_csv_open(struct source *source, struct types *types,
                            const struct trace_options *options, struct fault *fault);

#endif
