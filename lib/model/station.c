#include "lib/model/station.h"

#include "lib/base/util.h"

#include <stdlib.h>

#define SHORTEST_INTERVAL_US 100000
/* A CAM is due after this far or this long, whichever comes first. */
#define CAM_DISTANCE_M 4.0
#define CAM_INTERVAL_US 1e6

static bool is_plausible(int64_t age_us)
{
    return llabs(age_us) <= STATION_MEMORY_US;
}

static int64_t last_sent_us(const struct station *station)
{
    return station->heard_us - station->clock_error_us;
}

static bool has_newer(const struct station *station, const struct hearing *hearing)
{
    if (!station->beacons || !station->timed || !hearing->beacon->time_us ||
        hearing->sent_us >= last_sent_us(station))
        return false;
    /* Far behind the last one, it may be the sender's clock that has jumped. */
    if (!is_plausible(last_sent_us(station) - hearing->sent_us))
        return is_plausible(station->clock_error_us) &&
               station_is_alive(station, hearing->arrival_us);
    return true;
}

static void note_gap(struct station *station, const struct hearing *hearing)
{
    int64_t gap_us = hearing->sent_us - last_sent_us(station);
    if (gap_us < 0 || !is_plausible(gap_us))
        gap_us = hearing->arrival_us - station->heard_us;
    if (gap_us <= 0)
        return;
    station->previous_gap_us = station->last_gap_us;
    station->last_gap_us = (uint32_t)clamp((double)gap_us, SHORTEST_INTERVAL_US, STATION_MEMORY_US);
}

static void hear_position(struct station *station, const struct hearing *hearing)
{
    const struct cmass_beacon *beacon = hearing->beacon;
    if (station->beacons)
        note_gap(station, hearing);

    int64_t age_us = hearing->arrival_us - hearing->sent_us;
    double height_m = station->footprint.height_m;
    station->beacons = true;
    station->footprint = hearing->footprint;
    if (beacon->position_only && station->offered)
        station->footprint.height_m = height_m;
    station->speed_mps = beacon->speed_mps;
    station->held_us = age_us > 0 && is_plausible(age_us) ? hearing->sent_us : hearing->arrival_us;
    station->heard_us = hearing->arrival_us;
    station->clock_error_us = age_us;
    station->timed = beacon->time_us != 0;
    station->position_only = beacon->position_only;
    station->has_heir = false;
    station->now = station->footprint;
}

static void hear_offer(struct station *station, const struct hearing *hearing)
{
    const struct cmass_beacon *beacon = hearing->beacon;
    /* A recent gain stands through beacons of the other sort, which may never have one. */
    if (!isnan(beacon->channel_gain_db)) {
        gauge_add(&station->link.gain, &hearing->air->gain_spread_db, beacon->channel_gain_db,
                  hearing->arrival_us);
        station->gain_with_position = beacon->position_only;
    } else if ((!beacon->position_only && !station->gain_with_position) ||
               !is_plausible(hearing->arrival_us - station->link.gain.measured_us)) {
        station->link.gain.measured = false;
    }

    if (beacon->position_only && station->offered)
        return;
    station->offered = !beacon->position_only;
    station->shares_sensor = beacon->shares_sensor;
    station->accepts_tiles = beacon->accepts_tiles;
    station->wgs84 = beacon->box.centre.form == CMASS_WGS84;
    station->feature_format = beacon->feature_format;
    station->sensor_range_m = beacon->sensor_range_m;
    station->footprint.height_m = hearing->footprint.height_m;
}

bool station_hear(struct station *station, const struct hearing *hearing)
{
    if (!has_newer(station, hearing))
        hear_position(station, hearing);
    else if (hearing->beacon->position_only || !station->position_only)
        return false;
    hear_offer(station, hearing);
    return true;
}

struct footprint station_at(const struct station *station, int64_t time_us)
{
    const double limit_us = 2 * STATION_MEMORY_US;
    double elapsed_s = clamp((double)(time_us - station->held_us), -limit_us, limit_us) / 1e6;
    struct footprint moved = station->footprint;
    moved.centre = vec_add(moved.centre, vec_scale(moved.ahead, station->speed_mps * elapsed_s));
    return moved;
}

void station_advance(struct station *station, int64_t now_us)
{
    station->now = station_at(station, now_us > station->held_us ? now_us : station->held_us);
    station->awaited <<= 1;
    station->delivered <<= 1;
    station->paired <<= 1;
    station->listing <<= 1;
}

bool station_is_alive(const struct station *station, int64_t now_us)
{
    /* The longer of two gaps, as a sender that follows its own motion varies its rate. */
    double interval_us = greater(station->last_gap_us, station->previous_gap_us);
    if (interval_us == 0)
        interval_us = STATION_MEMORY_US;
    if (station->position_only) {
        double due_us = CAM_INTERVAL_US / greater(fabs(station->speed_mps) / CAM_DISTANCE_M, 1);
        interval_us = greater(interval_us, due_us / 2);
    }
    return station->beacons &&
           (double)(now_us - station->heard_us) <= lesser(3 * interval_us, STATION_MEMORY_US);
}
