/*
 * One frame's grants. It keeps them within the budget and apart, whatever a policy asks for.
 *
 * Policies reckon in hertz. Where the radio shares by time, a slot costs the share of the budget
 * that it and its guard take of the time.
 */
#ifndef LIB_POLICY_PLAN_H
#define LIB_POLICY_PLAN_H

#include "lib/model/model.h"

struct plan_entry {
    size_t slot;
    struct cmass_grant grant;
    struct cmass_region local;
    struct cmass_region wgs84;
};

struct plan {
    struct model *model;
    struct cmass_schedule schedule;
    struct plan_entry *entries;
    const struct cmass_grant **grants;

    uint32_t next_slot_us;
    struct cmass_box user[2];  /* By enum cmass_form. */
    struct cmass_region whole; /* The whole region, and what it weighs. */
    uint32_t whole_bytes;
    double lambda;
};

void plan_init(struct plan *plan, struct pool *pool, struct model *model);

/* Starts without grants, and prices the whole region for each station that may be asked. */
void plan_begin(struct plan *plan, uint64_t time_us, uint32_t budget_hz);

/* Before it is rounded up to granules; INFINITY if no bandwidth would do. */
double plan_need_hz(const struct plan *plan, size_t slot, uint32_t payload_bytes);

/* RADIO_UNAFFORDABLE if there is no such cost. */
uint32_t plan_cost_hz(const struct plan *plan, size_t slot, uint32_t payload_bytes);

uint32_t plan_left_hz(const struct plan *plan);

/* How many more stations may be granted. */
size_t plan_left_grants(const struct plan *plan);

static inline bool plan_fits(const struct plan *plan, uint32_t cost_hz)
{
    return cost_hz <= plan_left_hz(plan) && plan_left_grants(plan) > 0;
}

/* The region is local, and its mask must hold through the frame. The cost must fit. */
void plan_grant(struct plan *plan, size_t slot, const struct cmass_region *region,
                uint32_t payload_bytes, uint32_t cost_hz, enum verdict verdict);

void plan_grant_whole(struct plan *plan, size_t slot, enum verdict verdict);

/* Says of each station that could be asked, and was not, why. On fickle links, it then spends the
 * rest of the budget on margin. */
void plan_finish(struct plan *plan);

#endif
