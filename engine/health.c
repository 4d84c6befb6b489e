#include "engine/core.h"
#include "lib/base/util.h"
#include "lib/inspect.h"
#include "lib/radio/radio.h"

#include <inttypes.h>
#include <stdio.h>

#define BEACON_SILENCE_S 3.0
#define REPORT_SILENCE_FRAMES 15
#define FRUITLESS_REPORTS 20
#define FAR_RANGES 3.0
#define LEAST_UPLOADS 10 /* In a minute, for their losses to be judged. */
#define MOST_LATE_FRAMES 0.1

static const char *const names[WARNING_COUNT] = {
    [WARNING_NO_FRAMES] = "no_frames",
    [WARNING_NO_BEACONS] = "no_beacons",
    [WARNING_NO_ORIGIN] = "no_origin",
    [WARNING_BEACONS_FAR] = "beacons_far",
    [WARNING_CLOCK_SKEW] = "clock_skew",
    [WARNING_NO_USER] = "no_user",
    [WARNING_NO_GRANT_FITS] = "no_grant_fits",
    [WARNING_NO_REPORTS] = "no_reports",
    [WARNING_NOTHING_DELIVERED] = "nothing_delivered",
    [WARNING_TRACKER_RESTARTED] = "tracker_restarted",
    [WARNING_FRAMES_MISSED] = "frames_missed",
    [WARNING_OVERLOAD] = "overload",
    [WARNING_SENDS_FAILING] = "sends_failing",
    [WARNING_INPUT_DROPPED] = "input_dropped",
    [WARNING_UPLOADS_LOST] = "uploads_lost",
    [WARNING_REQUESTS_LATE] = "requests_late",
    [WARNING_NEIGHBOUR_SILENT] = "neighbour_silent",
    [WARNING_NEIGHBOUR_CLOCK] = "neighbour_clock",
    [WARNING_NEIGHBOUR_DIFFERS] = "neighbour_differs",
    [WARNING_SNAPSHOTS_FAILING] = "snapshots_failing",
    [WARNING_STATE_NOT_RESTORED] = "state_not_restored",
    [WARNING_RECORDER_FAILING] = "recorder_failing",
    [WARNING_SOCKET_DOWN] = "socket_down",
    [WARNING_RELOAD_FAILED] = "reload_failed",
};

const char *warning_name(enum warning warning)
{
    return names[warning];
}

void health_raise(struct engine *engine, enum warning warning, const char *message)
{
    snprintf(engine->health.raised[warning - WARNING_FIRST_RAISED], WARNING_TEXT_SIZE, "%s",
             message ? message : "");
}

static uint64_t frames_since(const struct engine *engine, enum health_event event)
{
    uint64_t seen = engine->health.seen[event];
    return engine->counters.frames_run - (seen ? seen - 1 : engine->health.first_frame);
}

static double seconds_since(const struct engine *engine, enum health_event event)
{
    return (double)frames_since(engine, event) * engine->settings.params.period_us / 1e6;
}

static bool happened(const struct engine *engine, enum health_event event, double within_s)
{
    return engine->health.seen[event] &&
           (frames_since(engine, event) <= 1 || seconds_since(engine, event) <= within_s);
}

struct census {
    size_t vehicles; /* Without the user. */
    double nearest_m;
    size_t skewed;
    double skew_s; /* The least among those. */
    size_t unaffordable;
    uint32_t cheapest_hz;
};

static void count_station(struct census *census, const struct station_view *station,
                          const struct frame_view *frame)
{
    if (fabs(station->clock_error_s) > CLOCK_SKEW_S &&
        (census->skewed++ == 0 || fabs(station->clock_error_s) < fabs(census->skew_s)))
        census->skew_s = station->clock_error_s;

    const struct decision *decision = &station->decision;
    if (decision->verdict == VERDICT_OWN_SENSOR)
        return;
    census->vehicles++;
    census->nearest_m =
        lesser(census->nearest_m, vec_distance(station->footprint.centre, frame->antenna));
    if (decision->verdict == VERDICT_OVER_BUDGET || decision->verdict == VERDICT_WEAK_LINK) {
        census->unaffordable++;
        if (decision->cost < census->cheapest_hz)
            census->cheapest_hz = decision->cost;
    }
}

static struct census take_census(const struct engine *engine, const struct frame_view *frame)
{
    struct census census = {.nearest_m = INFINITY, .cheapest_hz = RADIO_UNAFFORDABLE};
    struct station_view station;
    for (size_t slot = 0; slot < engine->roster.member_end; slot++)
        if (inspect_station(engine->scheduler, slot, &station) && station.beacons)
            count_station(&census, &station, frame);
    return census;
}

static void check_beacons(const struct engine *engine, const struct frame_view *frame,
                          const struct census *census, struct health *health)
{
    /* Ticks may be further apart than the period; then it is the empty table that tells. */
    bool heard = happened(engine, EVENT_BEACON, frame->vehicles ? BEACON_SILENCE_S : 0);
    if (happened(engine, EVENT_NO_ORIGIN, HEALTH_REMEMBER_S))
        health_warn(health, WARNING_NO_ORIGIN,
                    "WGS84 positions are being dropped: set site.latitude and site.longitude");
    if (!heard && happened(engine, EVENT_OFF_THE_MAP, BEACON_SILENCE_S))
        health_warn(health, WARNING_BEACONS_FAR,
                    "all beacons are far from the site, by thousands of km: are site.latitude and "
                    "site.longitude swapped?");
    else if (!heard && happened(engine, EVENT_NOT_ALLOWED, BEACON_SILENCE_S))
        health_warn(health, WARNING_NO_BEACONS,
                    "no beacons, and radio.allow refuses what does come");
    else if (!heard && happened(engine, EVENT_IGNORED, BEACON_SILENCE_S))
        health_warn(health, WARNING_NO_BEACONS,
                    "no beacons, and what comes on radio.cam_listen is ignored as %s",
                    drop_name(engine->health.last_ignored));
    else if (!heard && engine->health.seen[EVENT_BEACON])
        health_warn(health, WARNING_NO_BEACONS, "no beacons for %" PRIu64 " frames",
                    frames_since(engine, EVENT_BEACON));
    else if (!heard)
        health_warn(health, WARNING_NO_BEACONS, "no beacons since the start");
    else if (frame->has_region && census->vehicles &&
             census->nearest_m > FAR_RANGES * engine->settings.params.range_m)
        health_warn(
            health, WARNING_BEACONS_FAR,
            "all beacons are far from the site, the nearest by %.0f m: check the site's position",
            census->nearest_m);
}

static void check_clocks(const struct engine *engine, const struct frame_view *frame,
                         const struct census *census, struct health *health)
{
    if (2 * census->skewed > census->vehicles)
        health_warn(
            health, WARNING_CLOCK_SKEW,
            "the clocks of %zu of %zu vehicles are far from ours, at least %.1f s %s: check clock "
            "synchronisation",
            census->skewed, frame->vehicles, fabs(census->skew_s),
            census->skew_s > 0 ? "behind" : "ahead");
    else if (happened(engine, EVENT_CAM, BEACON_SILENCE_S) && engine->health.skewed_cams > 0.5)
        health_warn(health, WARNING_CLOCK_SKEW,
                    "the clocks in most CAMs are far from ours: check clock synchronisation");
}

static void check_grants(const struct engine *engine, const struct frame_view *frame,
                         const struct census *census, struct health *health)
{
    if (engine->counters.frames_run && !frame->has_region)
        health_warn(health, WARNING_NO_USER,
                    "no beacons from the user's own station %" PRIu32 ", so nothing is granted",
                    engine->settings.params.own_station_id);
    if (census->unaffordable == 0 || census->unaffordable < frame->covs)
        return;
    if (census->cheapest_hz == RADIO_UNAFFORDABLE)
        health_warn(health, WARNING_NO_GRANT_FITS,
                    "no grant fits: every link is too weak for the payload at any bandwidth");
    else if (engine->settings.params.profile != CMASS_PROFILE_IDEAL)
        health_warn(health, WARNING_NO_GRANT_FITS,
                    "no grant fits the budget: the cheapest upload needs %.3g times as much",
                    census->cheapest_hz / greater(engine->run.budget_hz, 1));
    else
        health_warn(health, WARNING_NO_GRANT_FITS,
                    "no grant fits the budget of %.3f MHz: the cheapest upload needs %.3f MHz",
                    engine->run.budget_hz / 1e6, census->cheapest_hz / 1e6);
}

static void check_perception(const struct engine *engine, struct health *health)
{
    const struct health_log *log = &engine->health;
    uint64_t silence = frames_since(engine, EVENT_REPORT);
    if (silence > REPORT_SILENCE_FRAMES) {
        if (log->seen[EVENT_REPORT_DROPPED] &&
            frames_since(engine, EVENT_REPORT_DROPPED) <= REPORT_SILENCE_FRAMES)
            health_warn(health, WARNING_NO_REPORTS,
                        "no reports from the perception process have counted for %" PRIu64
                        " frames: they are dropped as %s",
                        silence, drop_name(log->last_report_drop));
        else
            health_warn(health, WARNING_NO_REPORTS,
                        "no reports for %" PRIu64 " frames: is the perception process running?",
                        silence);
    } else if (log->fruitless_reports >= FRUITLESS_REPORTS) {
        health_warn(
            health, WARNING_NOTHING_DELIVERED,
            "no upload reached the perception process in the last %" PRIu64
            " reported frames with grants: check perception.upload_to and radio.link_margin_db",
            log->fruitless_reports);
    }
    if (happened(engine, EVENT_TRACKER_RESTARTED, HEALTH_REMEMBER_S))
        health_warn(
            health, WARNING_TRACKER_RESTARTED,
            "the perception process restarted its tracker %.0f s ago, and gave its track ids to "
            "other road users",
            seconds_since(engine, EVENT_TRACKER_RESTARTED));
}

static void check_uploads(const struct engine *engine, struct health *health)
{
    const struct health_log *log = &engine->health;
    uint64_t now_s = engine->run.steady_us / 1000000;
    uint64_t lost = 0;
    uint64_t all = 0;
    for (const struct upload_second *past = log->uploads; past < log->uploads + LOSS_WINDOW_S;
         past++) {
        bool recent = now_s - past->second < LOSS_WINDOW_S;
        lost += recent ? past->lost : 0;
        all += recent ? past->lost + past->delivered : 0;
    }
    if (now_s >= LOSS_WINDOW_S - 1 && all >= LEAST_UPLOADS && 3 * lost >= all)
        health_warn(health, WARNING_UPLOADS_LOST,
                    "%" PRIu64 " of %" PRIu64
                    " uploads were lost in the last minute: check the channel, the radio keys, and "
                    "`explain` for each vehicle's link",
                    lost, all);
    if (log->late_frames > MOST_LATE_FRAMES)
        health_warn(health, WARNING_REQUESTS_LATE,
                    "in %.0f%% of frames the requests leave after their uploads should start: "
                    "raise frame.lead_ms from %g",
                    100 * lesser(log->late_frames, 1),
                    radio_lead_us(&engine->settings.params) / 1e3);
}

static void check_load(const struct engine *engine, struct health *health)
{
    if (engine->counters.frames_run == 0 && engine->settings.frame.clock == FRAME_CLOCK_EXTERNAL)
        health_warn(health, WARNING_NO_FRAMES,
                    "no frame has run: frame.clock is external, and no Tick came");
    if (happened(engine, EVENT_FRAME_MISSED, HEALTH_REMEMBER_S))
        health_warn(health, WARNING_FRAMES_MISSED, "%" PRIu64 " frames missed, the last %.0f s ago",
                    engine->counters.frames_missed, seconds_since(engine, EVENT_FRAME_MISSED));
    if (happened(engine, EVENT_OVERLOAD, HEALTH_REMEMBER_S))
        health_warn(health, WARNING_OVERLOAD, "input was dropped for want of room %.0f s ago",
                    seconds_since(engine, EVENT_OVERLOAD));
    if (happened(engine, EVENT_SEND_FAILED, HEALTH_REMEMBER_S))
        health_warn(health, WARNING_SENDS_FAILING,
                    "%" PRIu64 " datagrams could not be sent, the last %.0f s ago",
                    engine->counters.sends_failed, seconds_since(engine, EVENT_SEND_FAILED));
}

static void check_sockets(const struct engine *engine, struct health *health)
{
    static const char *const keys[] = {[PORT_RADIO] = "radio.listen",
                                       [PORT_CAM] = "radio.cam_listen",
                                       [PORT_PERCEPTION] = "perception.listen",
                                       [PORT_NEIGHBOURS] = "neighbours.listen"};
    health_check_sockets(health, WARNING_INPUT_DROPPED, keys, engine->health.sockets,
                         COUNT_OF(keys));
}

void health_check(const struct engine *engine, struct health *health)
{
    health_start(health, names, WARNING_COUNT, WARNING_FIRST_RAISED, engine->health.raised[0]);
    struct frame_view frame = inspect_frame(engine->scheduler);
    struct census census = take_census(engine, &frame);
    check_beacons(engine, &frame, &census, health);
    check_clocks(engine, &frame, &census, health);
    check_grants(engine, &frame, &census, health);
    check_perception(engine, health);
    check_uploads(engine, health);
    check_load(engine, health);
    check_sockets(engine, health);
    health_check_neighbours(engine, health);
}
