/*
 * Scores what a receiver holds against the truth, by the rule of CLEAR MOT (Bernardin and
 * Stiefelhagen, 2008) with greedy pairing: see docs/simulator.md.
 */
#ifndef SIM_LISTS_SCORER_H
#define SIM_LISTS_SCORER_H

#include "sim/lists/receiver.h"
#include "sim/world/truth.h"

#define SCORER_GATE_M 2.0
/* For so long after a road user's trace has ended, a claim that follows it is not scored. */
#define SCORER_GRACE_US 2000000
/* A listed object that no claim holds after so long counts as never passed on. */
#define SCORER_PATIENCE_MS 2000

/* Sums over frames. An object is a road user in the region that is no CoV. */
struct list_score {
    double weight; /* Of the objects, and of those that a claim holds. */
    double held_weight;
    double objects_held;
    double covs_held;
    double duplicates; /* The false claims: near a road user that has one already; */
    double adrift;     /* on a road user once, but no longer; */
    double phantoms;   /* and never on one. */
    double unscored;   /* Claims in the region whose road user has left the trace. */
    double error_m;    /* These three are of the objects held. */
    double age_s;
    double id_switches;

    /* Lists that named an object which no claim held, by the milliseconds until one did. */
    uint32_t news_by_delay[SCORER_PATIENCE_MS + 1];
    uint32_t news_never_held;
};

/* The first pedestrian that a claim held after one vehicle alone had listed it. */
struct list_example {
    char name[TRACE_NAME_SIZE]; /* "" for none. */
    uint32_t station_id;
    uint64_t listed_us;
    uint64_t held_us;
    uint32_t object_id; /* In the claim. */
    double error_m;
};

struct scorer {
    struct list_score score;
    struct list_example example;
    struct cache followers; /* What each claim was last paired with. */
    struct cache holders;   /* And each road user. */
    struct cache news;      /* What the lists have said of each. */
};

void scorer_init(struct scorer *scorer);
void scorer_release(struct scorer *scorer);

/* Notes a list's arrival, for the delay and the age. */
void scorer_note(struct scorer *scorer, const struct object_list *list);

/*
 * Scores one frame. With `by_sender`, the claims of each station are scored on their own, as if
 * each had its own receiver, and all are added up.
 */
void scorer_frame(struct scorer *scorer, const struct truth *truth, uint64_t now_us,
                  struct receiver *receiver, bool by_sender);

/* The delay in seconds that this share of the news stays within. Infinite if fewer were held; NAN
 * for no news. */
double list_score_delay_s(const struct list_score *score, double share);

/* The share of the news that was held within so long. */
double list_score_held_within(const struct list_score *score, uint64_t delay_us);

#endif
