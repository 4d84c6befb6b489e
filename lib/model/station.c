#include "lib/model/station.h"

#include "lib/util.h"

#include <stdlib.h>

#define SHORTEST_INTERVAL_US 100000

static bool is_plausible(int64_t age_us)
{
    return llabs(age_us) <= STATION_MEMORY_US;
}

bool station_has_newer(const struct station *station, const struct hearing *hearing)
{
    if (!station->beacons || !station->timed || !hearing->beacon->time_us)
        return false;
    int64_t last_sent_us = station->heard_us - station->clock_error_us;
    if (hearing->sent_us >= last_sent_us)
        return false;
    /* Far behind the last one, it is the sender's clock that has jumped, or the last was wrong. */
    if (!is_plausible(last_sent_us - hearing->sent_us))
        return is_plausible(station->clock_error_us) &&
               station_is_alive(station, hearing->arrival_us);
    return true;
}

static void note_gap(struct station *station, const struct hearing *hearing)
{
    int64_t gap_us = hearing->sent_us - (station->heard_us - station->clock_error_us);
    if (gap_us < 0 || !is_plausible(gap_us))
        gap_us = hearing->arrival_us - station->heard_us;
    if (gap_us <= 0)
        return;
    station->previous_gap_us = station->last_gap_us;
    station->last_gap_us = (uint32_t)clamp((double)gap_us, SHORTEST_INTERVAL_US, STATION_MEMORY_US);
}

void station_hear(struct station *station, const struct hearing *hearing)
{
    const struct cmass_beacon *beacon = hearing->beacon;
    if (station->beacons)
        note_gap(station, hearing);

    int64_t age_us = hearing->arrival_us - hearing->sent_us;
    station->beacons = true;
    station->footprint = hearing->footprint;
    station->speed_mps = beacon->speed_mps;
    station->held_us = age_us > 0 && is_plausible(age_us) ? hearing->sent_us : hearing->arrival_us;
    station->heard_us = hearing->arrival_us;
    station->clock_error_us = age_us;
    station->timed = beacon->time_us != 0;
    station->gain_db = beacon->channel_gain_db;
    station->sensor_range_m = beacon->sensor_range_m;
    station->shares_sensor = beacon->shares_sensor;
    station->accepts_tiles = beacon->accepts_tiles;
    station->wgs84 = beacon->box.centre.form == CMASS_WGS84;
    station->now = station->footprint;
}

void station_advance(struct station *station, int64_t now_us)
{
    double elapsed_s = clamp((double)(now_us - station->held_us), 0, 2 * STATION_MEMORY_US) / 1e6;
    station->now = station->footprint;
    station->now.centre = vec_add(station->footprint.centre,
                                  vec_scale(station->now.ahead, station->speed_mps * elapsed_s));
    station->delivered <<= 1;
    station->paired <<= 1;
}

bool station_is_alive(const struct station *station, int64_t now_us)
{
    /* The longer of two gaps, as a sender that follows its own motion varies its rate. */
    double interval_us = greater(station->last_gap_us, station->previous_gap_us);
    double life_us =
        interval_us > 0 ? lesser(3 * interval_us, STATION_MEMORY_US) : STATION_MEMORY_US;
    return station->beacons && (double)(now_us - station->heard_us) <= life_us;
}
