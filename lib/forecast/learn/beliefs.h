/* All that the forecast policy has learned, and the looks whose reports it waits for. */
#ifndef LIB_FORECAST_LEARN_BELIEFS_H
#define LIB_FORECAST_LEARN_BELIEFS_H

#include "lib/forecast/learn/cost.h"
#include "lib/forecast/learn/free_space.h"
#include "lib/forecast/learn/undetected.h"

#define MAX_LOOKS 32768 /* Any more teach nothing. */

/* A view of a track that a report will tell of: from the station's list, or from its upload. */
struct look {
    uint32_t serial; /* Of the frame. */
    uint32_t station_id;
    uint64_t track_id;
    struct geometry geometry;
    bool asked; /* For the ground under it. */
};

struct station_belief {
    struct sensor_belief sensor;
    struct tile_cost cost;
};

struct beliefs {
    struct site_belief site;
    float cost_shares[2]; /* What a new station starts with. */
    struct ground ground;
    struct free_space free_space;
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

void beliefs_init(struct beliefs *beliefs, struct pool *pool, const struct cmass_params *params);
void beliefs_reset(struct beliefs *beliefs);

static inline bool look_is_awaited(const struct look *look, const struct frames *frames)
{
    uint32_t age = frames->serial - look->serial;
    return age < CMASS_REPORT_FRAMES && !frames->recent[age].reported;
}

static inline void beliefs_add_look(struct beliefs *beliefs, struct look look)
{
    if (beliefs->look_count < MAX_LOOKS)
        beliefs->looks[beliefs->look_count++] = look;
}

/* Carries the beliefs to the model's new frame. */
void beliefs_predict(struct beliefs *beliefs, struct model *model);

/* Learns from a report, after the model has taken it in. */
void beliefs_update(struct beliefs *beliefs, struct model *model, const struct cmass_report *report,
                    uint32_t age);

#endif
