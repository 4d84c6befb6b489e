/*
 * Why uploads are lost: one Bayesian model of all links, which docs/links.md sets out.
 *
 *     P(an upload comes) = (1 - chance loss) * F((headroom - shortfall) / scatter)
 *
 * The chance loss and the way in which links scatter belong to the site, and the shortfall to one
 * link. Each has a few hypotheses. A report weighs them, and every frame draws them back towards
 * their priors, so no belief outlasts its cause.
 */
#ifndef LIB_MODEL_LINK_H
#define LIB_MODEL_LINK_H

#include "lib/model/gauge.h"
#include "lib/radio/radio.h"

/* How an upload finds the channel. */
enum fading {
    FADING_NONE,     /* At its expected quality. */
    FADING_MEASURED, /* At the gain of this frame's beacon, if there is one. */
    FADING_RANDOM,   /* Around its expected quality, as widely as the samples scatter. */
    FADINGS,
};

#define CHANCE_LOSSES 6

/* How much worse a link is than it seems. */
enum shortfall {
    SHORTFALL_NONE,
    SHORTFALL_SOME,
    SHORTFALL_MUCH,
    SHORTFALL_TOTAL, /* The vehicle is mute, or cut off. */
    SHORTFALLS,
};

/* What holds for all links of a site. All zero is a site that has learned nothing. */
struct air {
    double gain_spread_db; /* Of a usual link. */
    double throughput_spread_db;
    float belief[FADINGS][CHANCE_LOSSES];
};

/* What came of the uploads that reports have spoken of. */
struct upload_counts {
    uint64_t delivered;
    uint64_t lost;
    uint64_t bytes; /* That came. */
};

/* All zero is a new link. The arrays are rings, by the serial number of a frame with a grant. */
struct link_model {
    struct gauge gain;
    struct gauge throughput; /* See struct radio_link. */
    int64_t gate_us;         /* Congestion control keeps it silent until then. */

    float belief[SHORTFALLS];
    float unused; /* The share of its data that comes, and is not fused. */
    bool ever_delivered;
    uint32_t losses; /* In a row. */
    struct upload_counts counts;

    uint8_t headrooms[CMASS_REPORT_FRAMES];       /* Below the expected quality... */
    uint8_t fresh_headrooms[CMASS_REPORT_FRAMES]; /* ...and below that frame's beacon's. */
    uint32_t granted_bytes[CMASS_REPORT_FRAMES];
};

/* A link's quality in one frame. */
struct link_state {
    double expected_db;
    double fresh_db; /* NAN unless it was measured since the last frame. */
    double spread_db;
};

/* Once for each frame, before any other call. `frames` have passed. */
void air_relax(struct air *air, uint64_t frames);
void link_relax(struct link_model *link, uint64_t frames, bool adapts);

/* The share of uploads that any link loses, whatever its margin. */
double air_chance_loss(const struct air *air);

/* The hypothesis to plan this frame by. Now and then it tries whether margins are still needed. */
enum fading air_fading(const struct air *air, uint32_t serial);

/* Whether what is left of the budget should go to margin. */
bool air_wants_margin(const struct air *air, enum fading fading);

/* From a gauge, or from `prior_db` where that has no sample. A throughput fades into its prior. */
struct link_state link_gain_state(const struct link_model *link, double prior_db, int64_t now_us,
                                  uint32_t period_us);
struct link_state link_throughput_state(const struct link_model *link, double prior_db,
                                        int64_t now_us);

struct link_choice {
    double quality_db; /* To price it by. */
    double chance;     /* That an upload at that price comes, but for chance loss. */
};

/* The margin that pays best, of those with which a payload of this size still fits the budget. */
struct link_choice link_choose(const struct link_model *link, struct link_state state,
                               enum fading fading, const struct radio *radio,
                               uint32_t payload_bytes);

/* What to expect of a choice with this chance: less for unused data, and more if it is a trial. */
double link_hope(const struct link_model *link, double chance);

/* The chance that it can deliver at all. */
double link_liveness(const struct link_model *link);

/* Until it is worth trying again; 0 if it is now. */
uint32_t link_wait_frames(const struct link_model *link);

void link_granted(struct link_model *link, uint32_t serial, struct link_state state,
                  const struct radio_upload *upload);

enum fate {
    FATE_FUSED,
    FATE_UNUSED,
    FATE_CUT_SHORT, /* A part of it came. */
    FATE_LOST,
};

/* Of the upload that was granted in that frame. */
void link_learn(struct link_model *link, struct air *air, uint32_t serial, enum fate fate,
                const struct cmass_params *params);

/* A sample of the link's throughput, from an upload that was to end by deadline_us. */
void link_time_upload(struct link_model *link, struct air *air, const struct cmass_receipt *receipt,
                      bool whole, uint32_t deadline_us, int64_t frame_us);

#endif
