#include "engine/peers/trust.h"

#include "lib/base/util.h"
#include "lib/inspect.h"
#include "lib/standing.h"

#define SUSPECT_FAILURES 3
#define FIRST_RETRY_US 500000
#define RETRY_DOUBLINGS 4

/* Trials stop at this many wasted frames, of which one is forgiven in every twelve. */
#define TRIAL_DEBT_LIMIT 3.0
#define TRIAL_DEBT_FADE (1.0 / 12)
#define LEAST_TRIAL_DEBT 0.25 /* Even a small grant may push a large one out. */

/* With more on trial than this, each trial waits for its report, but not for ever. */
#define FEW_CANDIDATES 16
#define TRIAL_WAIT_FRAMES 12

enum rank trust_rank(const struct peer *source)
{
    if (source && source->merit.delivered)
        return RANK_PROVEN;
    return source && source->merit.failures >= SUSPECT_FAILURES ? RANK_SUSPECT : RANK_NEW;
}

enum rank trust_rank_as_witness(const struct peer *source)
{
    return source && source->merit.vouched ? RANK_PROVEN : trust_rank(source);
}

bool trust_note_growth(struct peer *source)
{
    if (source->links <= TRUST_MAX_UNPROVEN_STATIONS || trust_rank_as_witness(source) != RANK_NEW)
        return false;
    source->merit.failures = SUSPECT_FAILURES;
    return true;
}

void trust_note_failure(struct peer *source)
{
    if (trust_rank(source) == RANK_NEW)
        source->merit.failures++;
}

/* Learning from reports and grants */

static void prove(struct engine *engine, uint64_t frame, const uint32_t *station_ids, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const struct member *member =
            roster_find_member(&engine->roster, engine->scheduler, station_ids[i]);
        /* The own sensor always delivers, and anyone can beacon under its id. */
        if (!member || engine_is_own(engine, member->station_id))
            continue;
        const struct route *home = member_home(member);
        if (home->since_frame <= frame)
            home->source->merit.delivered = true;
        if (member->cam.source && member->cam.since_frame <= frame)
            member->cam.source->merit.vouched = true;
    }
}

void trust_note_report(struct engine *engine, const struct cmass_report *report,
                       const struct recent_frame *recent)
{
    prove(engine, report->frame, report->delivered, report->delivered_count);
    prove(engine, report->frame, report->unused, report->unused_count);
    if (recent->trial_share == 0 || report->ignores_uploads)
        return;
    uint32_t bit = 1U << (recent - engine->recent);
    bool wasted = false;
    for (uint32_t slot = 0; slot < engine->roster.source_end; slot++) {
        struct peer *source = &engine->roster.sources[slot];
        if (!(source->merit.granted & bit) || source->merit.delivered)
            continue;
        wasted = true;
        trust_note_failure(source);
    }
    if (wasted)
        engine->run.trial_debt =
            lesser(engine->run.trial_debt + greater(recent->trial_share, LEAST_TRIAL_DEBT),
                   MAX_TRIAL_DEBT);
}

static void put_off_retry(const struct engine *engine, struct merit *merit)
{
    if (merit->failures > SUSPECT_FAILURES + RETRY_DOUBLINGS)
        merit->failures = SUSPECT_FAILURES + RETRY_DOUBLINGS;
    merit->retry_us = engine->run.steady_us +
                      ((uint64_t)FIRST_RETRY_US << (merit->failures++ - SUSPECT_FAILURES));
}

void trust_note_schedule(struct engine *engine, const struct cmass_schedule *schedule)
{
    uint32_t slot = engine_frame_slot(engine);
    double share = 0;
    for (size_t i = 0; i < schedule->grant_count; i++) {
        const struct cmass_grant *grant = schedule->grants[i];
        const struct member *member =
            roster_find_member(&engine->roster, engine->scheduler, grant->station_id);
        struct peer *source = member ? member_home(member)->source : NULL;
        if (!source || source->merit.delivered)
            continue;
        source->merit.granted |= 1U << slot;
        if (trust_rank(source) == RANK_SUSPECT && engine->run.steady_us >= source->merit.retry_us)
            put_off_retry(engine, &source->merit);
        share += grant->share;
    }
    engine->recent[slot].trial_share = share > 0 ? lesser(share, 1) : 0;
}

/* Judging before a frame */

struct census {
    enum rank best;    /* Among the sources that offer a sensor. */
    size_t candidates; /* Sensors from new sources. */
};

static struct census take_census(struct engine *engine)
{
    struct census census = {.best = RANK_SUSPECT};
    for (uint32_t slot = 0; slot < engine->roster.member_end; slot++) {
        struct member *member = &engine->roster.members[slot];
        struct station_view view;
        if (!member->known || !inspect_station(engine->scheduler, slot, &view))
            continue;
        enum rank rank = trust_rank(member_home(member)->source);
        member->offers = view.shares_sensor && !engine_is_own(engine, member->station_id);
        member->accepts_tiles = view.accepts_tiles;
        if (member->offers && rank > census.best)
            census.best = rank;
        census.candidates += member->offers && rank == RANK_NEW;
    }
    return census;
}

static bool trials_are_open(const struct engine *engine, const struct census *census)
{
    bool reports_come = false;
    bool awaiting_report = false;
    for (uint64_t age = 1; age < CMASS_REPORT_FRAMES && age < engine->run.frames; age++) {
        const struct recent_frame *recent =
            &engine->recent[(engine->run.frames - 1 - age) % CMASS_REPORT_FRAMES];
        reports_come = reports_come || recent->reported;
        if (age < TRIAL_WAIT_FRAMES && recent->trial_share > 0 && !recent->reported)
            awaiting_report = true;
    }
    /* Then there is nobody to protect, or no way for anyone to prove themselves. */
    if (census->best != RANK_PROVEN || !reports_come)
        return true;
    return engine->run.trial_debt < TRIAL_DEBT_LIMIT &&
           !(awaiting_report && census->candidates > FEW_CANDIDATES);
}

static void open_frame(struct engine *engine, struct peer *source, const struct census *census,
                       bool trials_open)
{
    source->merit.granted &= ~(1U << engine_frame_slot(engine));
    source->turn = (struct turn){0};
    enum rank rank = trust_rank(source);
    if (rank >= census->best || (rank == RANK_NEW && trials_open))
        source->turn.stations = UINT32_MAX;
    else if (trials_open && engine->run.steady_us >= source->merit.retry_us)
        source->turn.stations = 1;
}

static bool take_turn(struct engine *engine, const struct member *member, struct purse *purse)
{
    struct peer *source = member_home(member)->source;
    if (source->turn.stations == 0 || !credit_reserve(engine, purse, source, member->accepts_tiles))
        return false;
    source->turn.stations--;
    return true;
}

void trust_set_standings(struct engine *engine, struct purse purse)
{
    struct roster *roster = &engine->roster;
    engine->run.trial_debt = greater(engine->run.trial_debt - TRIAL_DEBT_FADE, 0);
    struct census census = take_census(engine);
    bool trials_open = trials_are_open(engine, &census);
    for (uint32_t slot = 0; slot < roster->source_end; slot++)
        open_frame(engine, &roster->sources[slot], &census, trials_open);

    uint32_t end = roster->member_end;
    uint32_t start = engine_first_turn(engine, end);
    engine->held = 0;
    engine->doubted = 0;
    for (uint32_t i = 0; i < end; i++) {
        uint32_t slot = (start + i) % end;
        const struct member *member = &roster->members[slot];
        if (!member->known)
            continue;
        /* Without a proven sensor there is nobody to protect, and nobody to believe instead. */
        struct standing standing = {.doubted = member->doubted && census.best == RANK_PROVEN};
        if (member->offers)
            sharing_lend(engine, member->station_id, &standing);
        standing.held = member->offers && !standing.lent && !take_turn(engine, member, &purse);
        standing_set(engine->scheduler, slot, standing);
        engine->held += standing.held;
        engine->doubted += standing.doubted;
    }
}
