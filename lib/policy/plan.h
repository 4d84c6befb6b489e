/*
 * One frame's grants. It keeps them within the budget and apart, whatever a policy asks for.
 *
 * Policies reckon in shares of the budget, and in bytes. What those mean on the air is the radio
 * profile's business.
 */
#ifndef LIB_POLICY_PLAN_H
#define LIB_POLICY_PLAN_H

#include "lib/model/model.h"

struct plan_entry {
    size_t slot;
    struct cmass_region local;
    struct cmass_region wgs84;
};

/* What is set aside for a station. */
struct reservation {
    uint32_t payload_bytes;
    uint32_t region_bytes;
    uint32_t cost;
    uint32_t request_bytes;
};

struct plan {
    struct model *model;
    struct radio radio;
    struct cmass_schedule schedule;
    struct plan_entry *entries; /* These two by grant, in the order picked. */
    struct radio_upload *uploads;
    size_t entry_count;
    const struct cmass_grant **grants;

    struct reservation *reservations; /* By station slot. */
    uint32_t left;
    uint32_t request_left;
    bool ran_short;   /* The last reservation failed for want of budget. */
    double unmet;     /* See plan_note_unmet(). */
    bool mixed_forms; /* Some vehicles speak WGS84, and others local positions. */

    enum fading fading;
    struct cmass_box user[2]; /* By enum cmass_form. */
    uint32_t whole_bytes;     /* Of the whole region. */
    double lambda;
};

void plan_init(struct plan *plan, struct pool *pool, struct model *model);

/* Starts without grants. Judges the link of each station that may be asked, and prices its region.
 */
void plan_begin(struct plan *plan, uint64_t time_us, uint32_t budget_hz);

/* What is to be expected of its link in the model's present frame. */
struct link_state plan_link_state(const struct plan *plan, const struct station *station);

/* Before it is rounded up to steps; INFINITY if no budget would do. */
double plan_need(const struct plan *plan, size_t slot, uint32_t payload_bytes);

/* RADIO_UNAFFORDABLE if there is no such cost. */
uint32_t plan_cost(const struct plan *plan, size_t slot, uint32_t payload_bytes);

/* The most that the station could send, were it alone. */
uint32_t plan_most_bytes(const struct plan *plan, size_t slot);

/* How many more stations may be granted: a region each, or so much with a mask of this size. */
size_t plan_left_grants(const struct plan *plan);
size_t plan_left_masks(const struct plan *plan, size_t slot, uint32_t payload_bytes,
                       size_t mask_bytes);

/* Whether what the station was priced for still fits. */
bool plan_fits(const struct plan *plan, size_t slot);

/* Sets so much aside for the station, in place of what it had. False, and no change, if it can't.
 */
bool plan_reserve(struct plan *plan, size_t slot, uint32_t payload_bytes, size_t mask_bytes);

/* After a reservation has failed: it would have gained so much a share. Neighbours hear of it. */
void plan_note_unmet(struct plan *plan, double merit);

/* Grants what is set aside. The region is local, and its mask must hold through the frame. */
void plan_grant(struct plan *plan, size_t slot, const struct cmass_region *region,
                enum verdict verdict);

/* Grants the region that the station was priced for. It must fit. */
void plan_grant_whole(struct plan *plan, size_t slot, enum verdict verdict);

/* Places the grants, and says of each station that could be asked, and was not, why. */
void plan_finish(struct plan *plan);

/* Of a finished plan. See share_worth(). */
double plan_worth(const struct plan *plan);

#endif
