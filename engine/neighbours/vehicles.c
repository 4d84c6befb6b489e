/* Which vehicles a unit claims, for which parts of a frame, and which of those it may ask. */
#include "engine/neighbours/neighbourhood.h"

#include "lib/base/random.h"
#include "lib/radio/radio.h"

/* Within so many radii of its centre, a unit wants a part of a vehicle that is nearer to another.
 */
#define REACH_RADII 1.7

static uint32_t lot_of(uint32_t station_id)
{
    return (uint32_t)(random_fork(0, station_id) % CLAIM_LOTS);
}

/* The default, for all parts alike. */
static bool wins_lot(const struct claimant *unit, const struct claimant *other, uint32_t lot)
{
    return random_fork(unit->key, lot) > random_fork(other->key, lot);
}

static unsigned all_parts(const struct neighbourhood *hood)
{
    return (1U << radio_vehicle_parts(&hood->settings->params)) - 1;
}

static unsigned own_parts(const struct neighbourhood *hood, uint32_t lot, uint64_t term)
{
    const struct term_claim *own = unit_claim(&hood->own, term);
    return own ? claim_parts(own, lot) : 0;
}

/* Those in which the neighbour may be asking it, for all that we know. */
static unsigned their_parts(const struct neighbourhood *hood, const struct claimant *other,
                            uint32_t lot, uint64_t term)
{
    const struct term_claim *claim = unit_claim(other, term);
    unsigned parts = claim ? claim_parts(claim, lot) : ~0U;
    return wins_lot(&hood->own, other, lot) ? parts & ~own_parts(hood, lot, term) : parts;
}

unsigned neighbourhood_held_parts(const struct neighbourhood *hood, uint32_t station_id)
{
    const struct cmass_params *params = &hood->settings->params;
    unsigned all = all_parts(hood);
    if (hood->near_count == 0 || radio_turns_part_vehicles(params))
        return all;
    uint32_t lot = lot_of(station_id);
    bool term_begins = hood->time_us % neighbourhood_term_us(hood) < radio_gate_us(params);
    unsigned held = own_parts(hood, lot, hood->term) & all;
    FOR_EACH_NEAR (one, hood) {
        const struct claimant *other = &(*one)->unit;
        const struct term_claim *claim = unit_claim(other, hood->term);
        unsigned theirs = their_parts(hood, other, lot, hood->term);
        /* After a packet in a later turn than ours, its gate is still closed in our next. */
        held &= claim && claim->slice.to <= hood->held.from ? ~theirs : ~(theirs | theirs << 1);
        /* A unit that had all of the vehicle may have closed its gate for long. */
        if (term_begins && (their_parts(hood, other, lot, hood->term - 1) & all) == all)
            return 0;
    }
    return held & ~(held + (held & -held)); /* The first run of bits. */
}

/* A unit that wants the vehicle. */
struct suitor {
    const struct claimant *unit;
    double distance_m;
};

static bool is_nearer(struct suitor a, struct suitor b, uint32_t lot)
{
    if (!a.unit->post.placed || !b.unit->post.placed ||
        vec_distance(a.unit->post.centre, b.unit->post.centre) < SAME_PLACE_M)
        return wins_lot(a.unit, b.unit, lot);
    return a.distance_m < b.distance_m;
}

static const struct term_claim *newest_claim(const struct neighbourhood *hood,
                                             const struct claimant *unit)
{
    for (uint64_t term = hood->term + TERMS_AHEAD; term >= hood->term; term--)
        if (unit_claim(unit, term))
            return unit_claim(unit, term);
    return NULL;
}

/* Keeps the nearest, in order. */
static void line_up(struct suitor *suitors, size_t *count, size_t most, struct suitor suitor,
                    uint32_t lot)
{
    size_t place = *count;
    for (; place > 0 && is_nearer(suitor, suitors[place - 1], lot); place--)
        suitors[place] = suitors[place - 1];
    suitors[place] = suitor;
    *count += *count < most;
}

/*
 * The nearest units that claim it have a part each, in the order of their slices, and the very
 * nearest has those that are left too. It is no use to claim what is a silent unit's by default.
 */
static unsigned wanted_parts(const struct neighbourhood *hood, uint32_t lot, struct vec place,
                             bool suits_part)
{
    size_t parts = radio_vehicle_parts(&hood->settings->params);
    double own_m = vec_distance(place, hood->own.post.centre);
    struct suitor suitors[VEHICLE_MAX_PARTS + 1] = {{&hood->own, own_m}};
    size_t count = 1;
    FOR_EACH_NEAR (one, hood) {
        const struct claimant *other = &(*one)->unit;
        const struct term_claim *claim = newest_claim(hood, other);
        if (!claim && wins_lot(other, &hood->own, lot))
            return 0;
        if (claim && claim_parts(claim, lot))
            line_up(suitors, &count, parts,
                    (struct suitor){other, vec_distance(place, other->post.centre)}, lot);
    }
    bool wants_part = suits_part && own_m <= REACH_RADII * hood->settings->params.radius_m;
    if (suitors[0].unit != &hood->own && !wants_part)
        return 0;
    size_t before = 0;
    size_t own = 0;
    for (size_t i = 0; i < count; i++) {
        size_t taken = i == 0 ? parts - count + 1 : 1;
        own += suitors[i].unit == &hood->own ? taken : 0;
        before += unit_goes_first(suitors[i].unit, &hood->own) ? taken : 0;
    }
    return ((1U << own) - 1) << before;
}

/* In a crowd, the nearest go first: each pass reaches twice as far. */
void neighbourhood_claim_vehicles(const struct neighbourhood *hood,
                                  const struct situation *situation, struct term_claim *claim)
{
    const int passes = situation->vehicles > CLAIM_MAX_LOTS ? 4 : 1;
    double range_m = hood->settings->params.range_m;
    double ahead_s = (TERMS_AHEAD + 0.5) * (double)neighbourhood_term_us(hood) / 1e6;
    for (int pass = 1; pass <= passes; pass++) {
        for (size_t i = 0; i < situation->vehicles && claim->lot_count < CLAIM_MAX_LOTS; i++) {
            struct prospective vehicle;
            if (!situation->vehicle_at(situation->context, i, &vehicle))
                continue;
            uint32_t lot = lot_of(vehicle.station_id);
            struct vec place = vec_add(vehicle.place, vec_scale(vehicle.velocity_mps, ahead_s));
            if (pass == passes ||
                vec_distance(place, hood->own.post.centre) < ldexp(range_m, pass - passes))
                claim_add(claim, lot, wanted_parts(hood, lot, place, vehicle.suits_part));
        }
    }
}
