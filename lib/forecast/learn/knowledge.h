/* All that the forecast policy has learned, and the looks whose reports it waits for. */
#ifndef LIB_FORECAST_LEARN_KNOWLEDGE_H
#define LIB_FORECAST_LEARN_KNOWLEDGE_H

#include "lib/forecast/learn/clearing.h"
#include "lib/forecast/learn/ground.h"

#define MAX_LOOKS 32768 /* Any more teach nothing. */

/* A station was asked for the ground under a track. */
struct look {
    uint32_t serial; /* Of the frame. */
    uint32_t station_id;
    uint64_t track_id;
    struct guess guess;
};

struct knowledge {
    struct site_belief site;
    struct ground ground;
    struct clearing clearing;
    /* By slot, for the stations and tracks that are `believed`. */
    struct station_belief *stations;
    struct track_belief *tracks;

    struct look *looks;
    size_t look_count;

    /* Working memory: by track, and by look. */
    uint32_t *detection_of;
    uint32_t *last_look_of;
    uint32_t *earlier_look;
};

void knowledge_init(struct knowledge *knowledge, struct pool *pool,
                    const struct cmass_params *params);
void knowledge_reset(struct knowledge *knowledge);

static inline bool look_is_awaited(const struct look *look, const struct frames *frames)
{
    uint32_t age = frames->serial - look->serial;
    return age < CMASS_REPORT_FRAMES && !frames->recent[age].reported;
}

void knowledge_add_look(struct knowledge *knowledge, struct look look);

/* Carries the beliefs to the model's new frame. */
void knowledge_advance(struct knowledge *knowledge, struct model *model);

/* Learns from a report's detections, after the model has taken it in. */
void knowledge_learn(struct knowledge *knowledge, struct model *model,
                     const struct cmass_report *report, uint32_t age);

#endif
