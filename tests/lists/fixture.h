/* What the tests of the simulator's object lists share. */
#ifndef TESTS_LISTS_FIXTURE_H
#define TESTS_LISTS_FIXTURE_H

#include "lib/base/util.h"
#include "sim/lists/receiver.h"
#include "sim/world/truth.h"
#include "tests/support/suite.h"

#define YARD_USERS 48
#define YARD_START_US 1767225600000000U
#define FRAME_US 100000U

/* A truth that is set by hand: open ground, with a region of 70 m around 0,0. */
struct yard {
    struct cmass_params params;
    struct world world;
    struct road_user users[YARD_USERS];
    const struct road_user *user_pointers[YARD_USERS];
    struct footprint bodies[YARD_USERS];
    struct object objects[YARD_USERS];
    struct station stations[YARD_USERS];
    int32_t evidence[YARD_USERS]; /* Every station's, and enough for every object. */
    struct truth truth;
};

void yard_init(struct yard *yard);

/* Road user i has id i + 1, faces north and weighs 1. Returns i. */
size_t yard_add(struct yard *yard, enum cmass_kind kind, double x, double y);
void yard_move(struct yard *yard, size_t user, double x, double y);

/* Makes a road user a CoV, whose station id is 100 more than its own. */
struct station *yard_connect(struct yard *yard, size_t user);

static inline uint64_t yard_now_us(const struct yard *yard)
{
    return YARD_START_US + yard->truth.frame * FRAME_US;
}

TCase *scorer_case(void);
TCase *senders_case(void);
TCase *air_case(void);
TCase *pole_case(void);
TCase *caster_case(void);

#endif
