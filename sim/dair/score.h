/* The unit's broadcast against DAIR-V2X's labels: see docs/dair.md. */
#ifndef SIM_DAIR_SCORE_H
#define SIM_DAIR_SCORE_H

#include "lib/geo/earth.h"
#include "proto/v2x/v2x.h"
#include "sim/dair/files.h"

#define HEARD_MAX 2048

/* A receiver of the broadcast, which keeps the vehicles of the newest frame. */
struct listener {
    struct earth_plane plane;
    uint64_t now_us; /* Roughly, to read a message's stamp. */
    uint64_t messages;
    struct v2x_list list;
    uint64_t time_us;
    struct {
        struct vec position, velocity_mps;
    } heard[HEARD_MAX];
    size_t count;
};

/* A v2x_sink, with the listener as its context. */
void listener_hear(void *context, const uint8_t *bytes, size_t size);

struct dair_tally {
    uint64_t cars, found, wrong;
    double error_m; /* Summed over those found. */
};

/* Adds one sweep's field. `motion` takes its labels to the site's plane. */
void dair_score(struct dair_tally *tally, const struct listener *listener, enum dair_side side,
                const struct dair_motion *motion, uint64_t time_us, const struct dair_label *labels,
                size_t count);

#endif
