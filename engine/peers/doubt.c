#include "engine/peers/doubt.h"

#include "engine/peers/trust.h"
#include "lib/inspect.h"

/* Beyond these, even the ports of a proven host are taken for a flood. */
#define FEW_FROM_ONE_SOURCE 8
#define FEW_SUSPECTS 32

/* Longer than a tram, and as wide as a CAM can say. */
#define LONGEST_VEHICLE_M 60.0
#define WIDEST_VEHICLE_M 6.0

/* Of one report. Each starts at another detection, so all lines get their turn. */
#define MAX_LINES_TESTED 256

static enum rank rank_of(const struct member *member)
{
    return trust_rank_as_witness(member_home(member)->source);
}

static bool is_unproven(const struct engine *engine, const struct member *member)
{
    return member->known && rank_of(member) != RANK_PROVEN &&
           !engine_is_own(engine, member->station_id);
}

static bool is_flooded(const struct engine *engine)
{
    size_t unproven = 0;
    size_t suspects = 0;
    for (uint32_t slot = 0; slot < engine->roster.member_end; slot++) {
        const struct member *member = &engine->roster.members[slot];
        if (is_unproven(engine, member)) {
            unproven++;
            suspects += rank_of(member) == RANK_SUSPECT;
        }
    }
    return unproven > TRUST_MAX_UNPROVEN_STATIONS || suspects > FEW_SUSPECTS;
}

static bool shares_a_proven_host(const struct roster *roster, const struct peer *source)
{
    for (uint32_t slot = 0; slot < roster->source_end; slot++)
        if (roster->sources[slot].merit.delivered &&
            address_same_host(&roster->sources[slot].address, &source->address))
            return true;
    return false;
}

/*
 * Whether to believe an unproven vehicle for its host's sake. A radio stack sends from several
 * ports, and whoever can forge its address can as well forge the port that has delivered.
 */
static bool is_believed(const struct engine *engine, uint32_t slot, struct station_view *view)
{
    const struct member *member = &engine->roster.members[slot];
    const struct route *home = member_home(member);
    return rank_of(member) == RANK_NEW &&
           (home == &member->cam || home->source->links <= FEW_FROM_ONE_SOURCE) &&
           inspect_station(engine->scheduler, slot, view) &&
           2 * view->footprint.half_length_m <= LONGEST_VEHICLE_M &&
           2 * view->footprint.half_width_m <= WIDEST_VEHICLE_M &&
           shares_a_proven_host(&engine->roster, home->source);
}

void doubt_judge(struct engine *engine)
{
    bool flooded = is_flooded(engine);
    for (uint32_t slot = 0; slot < engine->roster.member_end; slot++) {
        struct member *member = &engine->roster.members[slot];
        struct station_view view;
        member->doubted =
            is_unproven(engine, member) && (flooded || !is_believed(engine, slot, &view));
    }
}

/* Holding believed vehicles against a report */

struct blocker {
    struct footprint footprint;
    struct peer *source;
};

struct inquiry {
    const struct engine *engine;
    double age_s; /* Of the report's frame, against the last. */
    size_t lines_tested;
    size_t count;
    struct blocker blockers[TRUST_MAX_UNPROVEN_STATIONS]; /* That no line has passed yet. */
};

static struct footprint footprint_then(const struct inquiry *inquiry,
                                       const struct station_view *view)
{
    struct footprint then = view->footprint;
    then.centre = vec_sub(then.centre, vec_scale(then.ahead, view->speed_mps * inquiry->age_s));
    return then;
}

/* A vehicle that shares is judged by its uploads instead, and CAMs by those of their senders. */
static void gather_blockers(struct inquiry *inquiry, uint64_t frame)
{
    const struct engine *engine = inquiry->engine;
    for (uint32_t slot = 0; slot < engine->roster.member_end; slot++) {
        const struct member *member = &engine->roster.members[slot];
        struct station_view view;
        if (is_unproven(engine, member) && member->beacon.source &&
            member->beacon.since_frame <= frame && is_believed(engine, slot, &view) &&
            !view.shares_sensor)
            inquiry->blockers[inquiry->count++] =
                (struct blocker){footprint_then(inquiry, &view), member->beacon.source};
    }
}

static bool hides_wholly(const struct footprint *vehicle, struct vec eye,
                         const struct footprint *target, enum cmass_kind kind)
{
    if (!footprint_blocks(vehicle, eye, target->centre) || footprint_contains(vehicle, eye))
        return false;
    /* What was detected in its place may be the vehicle itself. */
    if (footprint_contains(vehicle, target->centre))
        return kind == CMASS_KIND_PEDESTRIAN || kind == CMASS_KIND_CYCLIST;
    struct vec offset = vec_sub(target->centre, eye);
    struct vec across = vec_left(vec_scale(offset, 1 / vec_length(offset)));
    struct vec side = vec_scale(across, footprint_reach_m(target, across));
    return footprint_blocks(vehicle, eye, vec_add(target->centre, side)) &&
           footprint_blocks(vehicle, eye, vec_sub(target->centre, side));
}

static void test_line(struct inquiry *inquiry, uint32_t station_id, const struct footprint *target,
                      enum cmass_kind kind)
{
    if (inquiry->lines_tested++ >= MAX_LINES_TESTED)
        return;
    int slot = inspect_station_slot(inquiry->engine->scheduler, station_id);
    struct station_view view;
    if (slot < 0 || !inspect_station(inquiry->engine->scheduler, (size_t)slot, &view))
        return;
    struct vec eye = footprint_then(inquiry, &view).centre;
    for (size_t i = inquiry->count; i-- > 0;) {
        if (hides_wholly(&inquiry->blockers[i].footprint, eye, target, kind)) {
            trust_note_failure(inquiry->blockers[i].source);
            inquiry->blockers[i] = inquiry->blockers[--inquiry->count];
        }
    }
}

static void test_detection(struct inquiry *inquiry, const struct cmass_detection *detection)
{
    struct vec centre;
    if (engine_locate(inquiry->engine, &detection->box.centre, &centre) != DROP_NONE)
        return;
    struct footprint target = footprint_of(&detection->box, centre, detection->kind);
    for (size_t i = 0; i < detection->alone_count; i++)
        test_line(inquiry, detection->alone[i], &target, detection->kind);
    for (size_t i = 0; i < detection->jointly_count; i++) {
        test_line(inquiry, detection->jointly[i].first, &target, detection->kind);
        test_line(inquiry, detection->jointly[i].second, &target, detection->kind);
    }
}

void doubt_note_report(struct engine *engine, const struct cmass_report *report)
{
    /* In a flood nobody is believed. Outside one, there is room for all who are. */
    if (is_flooded(engine))
        return;
    struct inquiry inquiry = {.engine = engine,
                              .age_s = (double)(engine->run.frame - report->frame) *
                                       engine->settings.params.period_us / 1e6};
    gather_blockers(&inquiry, report->frame);
    size_t count = report->detection_count;
    size_t start = engine_first_turn(engine, (uint32_t)count);
    for (size_t i = 0; i < count && inquiry.count && inquiry.lines_tested < MAX_LINES_TESTED; i++)
        test_detection(&inquiry, &report->detections[(start + i) % count]);
}
