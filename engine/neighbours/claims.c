/* What a unit claims of the channel, and what it may use of that. */
#include "engine/neighbours/neighbourhood.h"

#include "lib/base/random.h"
#include "lib/base/util.h"
#include "lib/radio/radio.h"

#define TERM_FRAMES 4
#define SHORTEST_TERM_US 400000
#define APPETITE_US 2e6 /* How long a frame's worth counts. */
#define UPSET_PACE 0.03
#define LEAST_WEIGHT 1e-6F
#define IDLE_WEIGHT 0.2F /* Of the neediest neighbour's: what keeps a unit able to look. */
#define STARVING 0.3     /* Of the frames. */
#define WINDFALL 8.0F

uint64_t neighbourhood_term_us(const struct neighbourhood *hood)
{
    uint64_t period_us = hood->settings->params.period_us;
    uint64_t frames = (SHORTEST_TERM_US + period_us - 1) / period_us;
    return period_us * (frames > TERM_FRAMES ? frames : TERM_FRAMES);
}

/* The defaults */

/*
 * In each term each unit draws a point of the channel, and of two the nearer has the default. So a
 * unit's defaults against all of its n neighbours are one stretch, of 1 / (n + 1) on average.
 */
static struct slice default_slice(const struct claimant *unit, const struct claimant *other,
                                  uint64_t term)
{
    uint64_t ours = random_fork(~unit->key, term);
    uint64_t theirs = random_fork(~other->key, term);
    uint32_t cut = (uint32_t)((ours / 2 + theirs / 2) >> 48);
    return ours < theirs ? (struct slice){0, cut} : (struct slice){cut, SLICE_WHOLE};
}

static struct slice common(struct slice a, struct slice b)
{
    struct slice both = {a.from > b.from ? a.from : b.from, a.to < b.to ? a.to : b.to};
    return both.from < both.to ? both : (struct slice){0, 0};
}

/* The longer of the stretches that are left. */
static struct slice without(struct slice slice, struct slice taken)
{
    taken = common(slice, taken);
    if (taken.from == taken.to)
        return slice;
    return taken.from - slice.from >= slice.to - taken.to ? (struct slice){slice.from, taken.from}
                                                          : (struct slice){taken.to, slice.to};
}

/* What may be used */

static struct slice held_slice(const struct neighbourhood *hood)
{
    struct slice held = hood->own.claims[hood->term % TERMS_KEPT].slice;
    FOR_EACH_NEAR (one, hood) {
        const struct term_claim *claim = unit_claim(&(*one)->unit, hood->term);
        struct slice theirs = default_slice(&(*one)->unit, &hood->own, hood->term);
        held = without(held, claim ? common(theirs, claim->slice) : theirs);
    }
    return held;
}

/* What to claim */

static bool negotiates(const struct neighbourhood *hood, const struct neighbour *neighbour)
{
    return neighbour_is_live(hood, neighbour) && !neighbour->unit.demand.fallen_back;
}

/*
 * Greedy colouring, in the order of the keys. Units of one colour can have the same time. A silent
 * unit keeps its colour, or else its loss would change colours and shares far down the street.
 */
static uint32_t pick_colour(const struct neighbourhood *hood)
{
    bool taken[NOTE_MAX_COLOUR + 1] = {false};
    FOR_EACH_NEAR (one, hood)
        if ((*one)->heard && (*one)->unit.key < hood->own.key)
            taken[(*one)->unit.demand.colour] = true;
    uint32_t colour = 0;
    while (taken[colour])
        colour++;
    return colour;
}

/* Neighbours follow each other by colour. Each finds the heaviest chain before it, and after it. */
static void line_up(struct neighbourhood *hood)
{
    struct demand *own = &hood->own.demand;
    own->colour = pick_colour(hood);
    own->before = own->after = 0;
    own->fallen_back = false;
    FOR_EACH_NEAR (one, hood) {
        const struct demand *other = &(*one)->unit.demand;
        own->fallen_back |= !neighbour_is_live(hood, *one);
        if (!negotiates(hood, *one))
            continue;
        if (unit_goes_first(&(*one)->unit, &hood->own))
            own->before = greater_f(own->before, other->before + other->weight);
        else
            own->after = greater_f(own->after, other->after + other->weight);
    }
    own->before = lesser_f(own->before, NOTE_MAX_WEIGHT);
    own->after = lesser_f(own->after, NOTE_MAX_WEIGHT);
}

/*
 * Shares follow the weights, so a unit whose worth is above the others' gains, and one whose worth
 * is below loses. The root keeps that from swinging, as the claims lag behind.
 */
static void weigh(struct neighbourhood *hood)
{
    struct demand *own = &hood->own.demand;
    float neediest = 0;
    FOR_EACH_NEAR (one, hood)
        if (neighbour_is_live(hood, *one))
            neediest = greater_f(neediest, (*one)->unit.demand.need);
    own->worth = (float)hood->appetite.worth;
    own->need = (float)sqrt(hood->appetite.share * hood->appetite.worth);
    own->weight = greater_f(greater_f(own->need, LEAST_WEIGHT),
                            neediest * (hood->appetite.frames ? IDLE_WEIGHT : 1));
    /* Where an even share carries no upload at all, the units have a large one by chance. */
    if (hood->appetite.starved > STARVING && random_fork(hood->own.key, hood->term) % 3 == 0)
        own->weight = lesser_f(own->weight * WINDFALL, NOTE_MAX_WEIGHT);
}

static struct slice wanted_slice(const struct neighbourhood *hood, uint64_t term)
{
    const struct demand *own = &hood->own.demand;
    if (!own->fallen_back) {
        double scale = SLICE_WHOLE / ((double)own->before + own->weight + own->after);
        return (struct slice){(uint32_t)lround(scale * own->before),
                              (uint32_t)lround(scale * ((double)own->before + own->weight))};
    }
    struct slice slice = {0, SLICE_WHOLE};
    FOR_EACH_NEAR (one, hood)
        slice = common(slice, default_slice(&hood->own, &(*one)->unit, term));
    return slice;
}

static void make_claims(struct neighbourhood *hood, const struct situation *situation, bool silent)
{
    if (silent)
        memset(hood->own.claims, 0, sizeof hood->own.claims);
    /* Of this term it says nothing, since its former self may just have closed a vehicle's gate. */
    for (uint64_t term = hood->term + silent; term <= hood->term + TERMS_AHEAD; term++) {
        if (unit_claim(&hood->own, term))
            continue;
        struct term_claim *claim = &hood->own.claims[term % TERMS_KEPT];
        *claim = (struct term_claim){.term = term};
        if (silent)
            continue;
        claim->slice = wanted_slice(hood, term);
        if (!radio_turns_part_vehicles(&hood->settings->params))
            neighbourhood_claim_vehicles(hood, situation, claim);
    }
}

static void list_watchers(const struct neighbourhood *hood, struct share *share)
{
    FOR_EACH_NEAR (one, hood) {
        const struct post *post = &(*one)->unit.post;
        double apart_m = vec_distance(post->centre, hood->own.post.centre);
        if (neighbour_is_live(hood, *one) && post->placed && post->radius_m > 0 &&
            within(apart_m, SAME_PLACE_M, post->radius_m + hood->settings->params.radius_m) &&
            share->watcher_count < SHARE_MAX_WATCHERS)
            share->watchers[share->watcher_count++] =
                (struct watched_disc){post->centre, post->radius_m};
    }
}

struct share neighbourhood_open_frame(struct neighbourhood *hood, const struct situation *situation)
{
    uint64_t term = situation->time_us / neighbourhood_term_us(hood) + 1;
    if (term < hood->term)
        neighbourhood_restart(hood);
    bool silent = hood->term == 0;
    bool new_term = term != hood->term;
    hood->frames++;
    hood->time_us = situation->time_us;
    hood->term = term;
    hood->first_term = silent ? term : hood->first_term;
    hood->own.post.radius_m = situation->watching ? hood->settings->params.radius_m : 0;

    if (new_term) {
        neighbourhood_dismiss_guests(hood);
        line_up(hood);
        make_claims(hood, situation, silent);
        /* The new weight has all of this term to go round, before a claim rests on it. */
        weigh(hood);
    }
    line_up(hood);
    neighbourhood_send_notes(hood, new_term);

    hood->held = hood->near_count ? held_slice(hood) : (struct slice){0, SLICE_WHOLE};
    struct share share = {.shared = hood->near_count > 0,
                          .slice = hood->held,
                          .guard_us = hood->settings->neighbours.guard_us};
    list_watchers(hood, &share);
    FOR_EACH_NEAR (one, hood)
        if (neighbour_is_live(hood, *one) || neighbour_silent_s(hood, *one) > 1)
            (*one)->live_frame = hood->frames;
    return share;
}

static uint32_t appetite_frames(const struct neighbourhood *hood)
{
    return (uint32_t)ceil(APPETITE_US / hood->settings->params.period_us);
}

void neighbourhood_recall_need(struct neighbourhood *hood, double worth, double need)
{
    if (hood->appetite.frames > 0 || worth == 0)
        return;
    hood->appetite.frames = appetite_frames(hood);
    hood->appetite.worth = lesser(worth, NOTE_MAX_WORTH);
    hood->appetite.share = lesser(need * need / worth, 1);
}

void neighbourhood_close_frame(struct neighbourhood *hood, double worth)
{
    struct appetite *appetite = &hood->appetite;
    bool starved = isnan(worth);
    worth = starved ? 1 : lesser(worth, NOTE_MAX_WORTH);
    appetite->upset_frames -= appetite->upset_frames > 0;
    FOR_EACH_NEAR (one, hood) {
        if (starved)
            worth = clamp((*one)->unit.demand.worth, worth, NOTE_MAX_WORTH);
        if (!negotiates(hood, *one))
            appetite->upset_frames =
                (TERMS_AHEAD + 2) *
                (uint32_t)(neighbourhood_term_us(hood) / hood->settings->params.period_us);
    }
    if (slice_share(hood->held) == 0)
        return;
    /* A fault is slow to change the need, so that the shares can go on from where they were. */
    bool settled = appetite->frames >= appetite_frames(hood);
    appetite->frames += !settled;
    double part = (settled && appetite->upset_frames ? UPSET_PACE : 1) / appetite->frames;
    appetite->starved += part * (starved - appetite->starved);
    appetite->share += part * (slice_share(hood->held) - appetite->share);
    appetite->worth += part * (worth - appetite->worth);
}
