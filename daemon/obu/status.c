#include "daemon/obu/obu.h"
#include "perception/pack/pack.h"

#include <inttypes.h>

#define FIX_SILENCE_S 5.0
#define RECENT_S 10.0

enum {
    NO_UNIT,
    NO_FIX,
    LIDAR,
    SWEEPS_UNUSED,
    REQUESTS_DECLINED,
    PARTS_LATE,
    SENDS_FAILING,
    FIRST_RAISED,
};

static const char *const WARNINGS[] = {
    [NO_UNIT] = "no_unit",
    [NO_FIX] = "no_fix",
    [LIDAR] = "lidar",
    [SWEEPS_UNUSED] = "sweeps_unused",
    [REQUESTS_DECLINED] = "requests_declined",
    [PARTS_LATE] = "parts_late",
    [SENDS_FAILING] = "sends_failing",
    [FIRST_RAISED + TROUBLE_SOCKET_DOWN] = "socket_down",
    [FIRST_RAISED + TROUBLE_RELOAD_FAILED] = "reload_failed",
};

/* Those without advice are in the order of things, or have a warning of their own. */
static const struct {
    const char *name;
    const char *advice;
} REFUSALS[DECLINED_COUNT] = {
    [DECLINED_NOT_ALLOWED] = {"not_allowed", "their source is not in obu.allow_units"},
    [DECLINED_MALFORMED] = {"malformed", "what comes to obu.listen is no sound request"},
    [DECLINED_REPEATED] = {"repeated", NULL},
    [DECLINED_EXPIRED] = {"expired", "check the link's delay, and clock synchronisation"},
    [DECLINED_WRONG_CLOCK] = {"wrong_clock", "check clock synchronisation"},
    [DECLINED_WRONG_FORMAT] = {"wrong_format", "the unit needs payload.feature_format: 17232"},
    [DECLINED_BAD_REGION] = {"bad_region", "their region is unknown, or far from here"},
    [DECLINED_BAD_BURSTS] = {"bad_bursts", "their bursts are none that ITS-G5 allows"},
    [DECLINED_NO_ADDRESS] = {"no_address",
                             "set obu.upload_to, or the unit's perception.upload_to to an address"},
    [DECLINED_ADDRESS_NOT_ALLOWED] = {"address_not_allowed",
                                      "their upload_to is not in obu.allow_uploads"},
    [DECLINED_NO_SWEEP] = {"no_sweep", NULL},
    [DECLINED_GATED] = {"gated", "their times have passed, or congestion control forbids them"},
    [DECLINED_OVER_RATE] = {"over_rate", "they ask for more than obu.max_mbit"},
    [DECLINED_TOO_SMALL] = {"too_small", "their bytes don't hold a packet's header"},
};
_Static_assert(PACK_FORMAT == 17232, "the advice names it");

static void note_events(struct obu *obu)
{
    const struct agent_counters *counters = agent_counters(obu->agent);
    uint64_t counts[OBU_EVENT_COUNT] = {[OBU_BEACON] = counters->beacons,
                                        [OBU_POSELESS_SWEEP] = counters->sweeps_without_pose,
                                        [OBU_UNTIMELY_SWEEP] = obu->untimely_sweeps,
                                        [OBU_ANSWER] = counters->answers,
                                        [OBU_LATE_PART] = counters->late_parts,
                                        [OBU_SEND_FAILURE] = obu->sends_failed};
    memcpy(counts + OBU_FIRST_REFUSAL, counters->refusals, sizeof counters->refusals);
    for (size_t i = 0; i < OBU_EVENT_COUNT; i++) {
        if (counts[i] != obu->events[i].count)
            obu->events[i].time_us = clock_steady_us();
        obu->events[i].count = counts[i];
    }
}

/* Or since the start, if it never came. */
static double seconds_since(const struct obu *obu, size_t event)
{
    uint64_t then_us = obu->events[event].count ? obu->events[event].time_us : obu->started_us;
    return (double)(clock_steady_us() - then_us) / US_PER_S;
}

static bool is_recent(const struct obu *obu, size_t event)
{
    return obu->events[event].count && seconds_since(obu, event) < RECENT_S;
}

static void check_input(struct obu *obu, struct health *health)
{
    const char *gpsd = receiver_trouble(obu->receiver), *lidar = lidar_trouble(obu->lidar);
    if (gpsd)
        health_warn(health, NO_FIX, "no fix from obu.gpsd: %s", gpsd);
    else if (seconds_since(obu, OBU_BEACON) > FIX_SILENCE_S)
        health_warn(health, NO_FIX, "no position for %.0f s, so no beacons",
                    seconds_since(obu, OBU_BEACON));
    if (lidar || obu->settings.lidar.source == LIDAR_OFF)
        health_warn(health, LIDAR, "%s", lidar ? lidar : "there are no sweeps: set lidar.source");
    if (is_recent(obu, OBU_UNTIMELY_SWEEP))
        health_warn(health, SWEEPS_UNUSED, "sweeps are stamped over 0.5 s from our clock");
    else if (is_recent(obu, OBU_POSELESS_SWEEP) && seconds_since(obu, OBU_POSELESS_SWEEP) < 2)
        health_warn(health, SWEEPS_UNUSED,
                    "sweeps have no pose: there is no fix, or no heading until the vehicle moves");
}

void obu_check_health(void *context, struct health *health)
{
    struct obu *obu = context;
    const struct agent_counters *counters = agent_counters(obu->agent);
    note_events(obu);
    health_start(health, WARNINGS, COUNT_OF(WARNINGS), FIRST_RAISED, obu->raised[0]);
    if (obu->settings.obu.beacon_to.family == ADDRESS_NONE)
        health_warn(health, NO_UNIT, "beacons go nowhere: set obu.beacon_to");
    check_input(obu, health);
    for (size_t i = 0; i < DECLINED_COUNT && !is_recent(obu, OBU_ANSWER); i++)
        if (REFUSALS[i].advice && is_recent(obu, OBU_FIRST_REFUSAL + i))
            health_warn(health, REQUESTS_DECLINED, "requests are declined as %s: %s",
                        REFUSALS[i].name, REFUSALS[i].advice);
    if (is_recent(obu, OBU_LATE_PART) && counters->late_parts * 10 > counters->sent_parts)
        health_warn(health, PARTS_LATE,
                    "%" PRIu64 " packets missed their time: raise the unit's frame.lead_ms",
                    counters->late_parts);
    if (is_recent(obu, OBU_SEND_FAILURE))
        health_warn(health, SENDS_FAILING, "%" PRIu64 " datagrams could not be sent",
                    obu->sends_failed);
}

static void write_total(struct writer *writer, const char *name, uint64_t value, const char *help)
{
    char metric[64];
    snprintf(metric, sizeof metric, "cmass_obu_%s_total", name);
    write_counter(writer, name, value, metric, help);
}

void obu_write_status(void *context, struct writer *writer)
{
    struct obu *obu = context;
    const struct agent_counters *counters = agent_counters(obu->agent);
    struct health health;
    obu_check_health(obu, &health);
    write_health(writer, "cmass_obu", &health);
    write_uint(writer, "station_id", obu->station_id);
    lidar_write_status(obu->lidar, "cmass_obu", writer);
    write_total(writer, "fixes", counters->fixes, "Fixes from gpsd");
    write_total(writer, "unused_sweeps", counters->sweeps_without_pose + obu->untimely_sweeps,
                "Sweeps without a pose, or with a wrong time");
    write_total(writer, "beacons", counters->beacons, "Beacons made");
    write_total(writer, "hints", counters->hints, "Hints in those");
    write_total(writer, "lists", counters->lists, "Object lists sent");
    write_total(writer, "listed_objects", counters->listed_objects, "Objects in those");
    write_total(writer, "requests", counters->requests, "Requests to this vehicle");
    write_total(writer, "answers", counters->answers, "Requests that were answered");
    write_total(writer, "granted_bytes", counters->granted_bytes, "Bytes that those granted");
    write_total(writer, "sent_bytes", counters->sent_bytes, "Bytes of uploads");
    write_total(writer, "sent_parts", counters->sent_parts, "Datagrams of uploads");
    write_total(writer, "late_parts", counters->late_parts, "Those that missed their time");
    write_total(writer, "thinned_tiles", counters->thinned_tiles, "Tiles sent in larger voxels");
    write_total(writer, "omitted_tiles", counters->omitted_tiles, "Tiles that did not fit at all");
    write_total(writer, "sends_failed", obu->sends_failed, "Datagrams that the system refused");
    write_total(writer, "datagrams_lost", obu->datagrams_lost, "Datagrams too long or too many");
    write_metric(writer, &(struct metric){"cmass_obu_declined_total", METRIC_COUNTER,
                                          "Requests that got no answer", "reason", 0});
    write_object(writer, "declined");
    for (size_t i = 0; i < DECLINED_COUNT; i++)
        write_uint(writer, REFUSALS[i].name, counters->refusals[i]);
    write_end(writer);
}
