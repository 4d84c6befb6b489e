/* The tables of stations and tracks. Each keeps its slot, which decides the order of sums. */
#include "lib/params.h"
#include "lib/state/tables.h"

/* clang-format off */
#define FOOTPRINT_COLUMNS(AS)                                                                      \
    AS("east_m", footprint.centre.x), AS("north_m", footprint.centre.y),                           \
    AS("ahead_east", footprint.ahead.x), AS("ahead_north", footprint.ahead.y),                     \
    AS("half_length_m", footprint.half_length_m), AS("half_width_m", footprint.half_width_m),      \
    AS("height_m", footprint.height_m)
/* clang-format on */

/*
 * Gives the id its slot again. Past the end of a table that has shrunk, *slot becomes a free one,
 * or NO_SLOT. Rows come in the order of their slots, so that takes no later row's.
 */
static bool seat(struct slots *slots, uint64_t id, size_t *slot, size_t max_capacity)
{
    if (*slot < slots->capacity)
        return slots_restore(slots, id, *slot);
    if (*slot >= max_capacity || slots_find(slots, id) != NO_SLOT)
        return false;
    *slot = slots_add(slots, id);
    return true;
}

struct station_row {
    uint32_t slot;
    struct station station;
};

#define STATION_AS(name, member) STATE_COLUMN_AS(name, struct station_row, station.member)
#define STATION(member) STATION_AS(#member, member)
static const struct state_column station_columns[] = {
    STATION_AS("station_id", id),
    STATE_COLUMN(struct station_row, slot),
    STATION(beacons),
    FOOTPRINT_COLUMNS(STATION_AS),
    STATION(speed_mps),
    STATION(held_us),
    STATION(heard_us),
    STATION(clock_error_us),
    STATION(timed),
    STATION(position_only),
    STATION(last_gap_us),
    STATION(previous_gap_us),
    STATION(has_heir),
    STATION(heir_id),
    STATION(offered),
    STATION(shares_sensor),
    STATION(accepts_tiles),
    STATION(wgs84),
    STATION(feature_format),
    STATION(sensor_range_m),
    STATION_AS("gain_measured", link.gain.measured),
    STATION(gain_with_position),
    STATION_AS("gain_us", link.gain.measured_us),
    STATION_AS("gain_samples", link.gain.samples),
    STATION_AS("gain_db", link.gain.latest_db),
    STATION_AS("mean_gain_db", link.gain.mean_db),
    STATION_AS("gain_spread_db", link.gain.spread_db),
    STATION_AS("gain_outlier_db", link.gain.outlier_db),
    STATION_AS("throughput_measured", link.throughput.measured),
    STATION_AS("throughput_us", link.throughput.measured_us),
    STATION_AS("throughput_samples", link.throughput.samples),
    STATION_AS("throughput_db", link.throughput.latest_db),
    STATION_AS("mean_throughput_db", link.throughput.mean_db),
    STATION_AS("throughput_spread_db", link.throughput.spread_db),
    STATION_AS("throughput_outlier_db", link.throughput.outlier_db),
    STATION_AS("gate_us", link.gate_us),
    STATION_AS("no_shortfall", link.belief[SHORTFALL_NONE]),
    STATION_AS("some_shortfall", link.belief[SHORTFALL_SOME]),
    STATION_AS("much_shortfall", link.belief[SHORTFALL_MUCH]),
    STATION_AS("total_shortfall", link.belief[SHORTFALL_TOTAL]),
    STATION_AS("unused_share", link.unused),
    STATION_AS("ever_delivered", link.ever_delivered),
    STATION_AS("losses", link.losses),
    STATION_AS("uploads_delivered", link.counts.delivered),
    STATION_AS("uploads_lost", link.counts.lost),
    STATION_AS("bytes_received", link.counts.bytes),
    STATION_AS("headrooms", link.headrooms),
    STATION_AS("fresh_headrooms", link.fresh_headrooms),
    STATION(scheduled),
    STATION(scheduled_frame),
    STATION(awaited),
    STATION(delivered),
    STATION(paired),
    STATION(listing),
    STATION_AS("lists", list.sent),
    STATION_AS("list_us", list.sent_us),
    STATION_AS("list_serial", list.serial),
    STATION_AS("omits_moving", list.omitted[0]),
    STATION_AS("omits_standing", list.omitted[1]),
    STATION_AS("doubted", standing.doubted),
};

static void save_stations(const struct cmass *scheduler, const struct saving *saving)
{
    const struct model *model = &scheduler->model;
    FOR_EACH_SLOT (slot, &model->station_slots)
        save_row(saving, &(struct station_row){(uint32_t)slot, model->stations[slot]});
}

static bool check_gauge(const struct gauge *gauge)
{
    return is_time(gauge->measured_us) && gauge->samples <= UINT16_MAX &&
           fabs(gauge->latest_db) <= MAX_GAIN_DB && fabs(gauge->mean_db) <= 2 * MAX_GAIN_DB &&
           within(gauge->spread_db, 0, 4 * MAX_GAIN_DB) && isfinite(gauge->outlier_db);
}

static bool check_link(const struct link_model *link)
{
    bool valid = check_gauge(&link->gain) && check_gauge(&link->throughput) &&
                 is_time(link->gate_us) && is_share(link->unused);
    for (enum shortfall i = 0; i < SHORTFALLS; i++)
        valid = valid && is_share(link->belief[i]);
    return valid;
}

static bool check_station(const struct station *station)
{
    int64_t sent_us;
    return check_footprint(&station->footprint) && fabs(station->speed_mps) <= MAX_SPEED_MPS &&
           is_time(station->held_us) && is_time(station->heard_us) &&
           !__builtin_sub_overflow(station->heard_us, station->clock_error_us, &sent_us) &&
           is_time(sent_us) && within(station->sensor_range_m, 0, MAX_RANGE_M) &&
           check_link(&station->link) && is_time(station->list.sent_us) &&
           is_share(station->list.omitted[0]) && is_share(station->list.omitted[1]);
}

static enum cmass_result load_station(struct cmass *scheduler, const void *data)
{
    const struct station_row *row = data;
    struct model *model = &scheduler->model;
    if (!check_station(&row->station) || (row->station.wgs84 && isnan(model->params.latitude_deg)))
        return CMASS_INVALID;
    size_t slot = row->slot;
    if (model_is_own(model, slot)
            ? row->station.id != model->params.own_station_id
            : !seat(&model->station_slots, row->station.id, &slot, PARAMS_MAX_STATIONS))
        return CMASS_INVALID;
    if (slot == NO_SLOT)
        return CMASS_OK;
    struct station *station = &model->stations[slot];
    *station = row->station;
    station->now = station_at(station, model_frame(model)->time_us);
    station->decision = UNDECIDED;
    return CMASS_OK;
}

const struct state_part stations_part = {
    STATE_TABLE("stations", station_columns, struct station_row), save_stations, load_station};

struct track_row {
    uint32_t slot;
    struct track track;
};

#define TRACK_AS(name, member) STATE_COLUMN_AS(name, struct track_row, track.member)
#define TRACK(member) TRACK_AS(#member, member)
static const struct state_column track_columns[] = {
    TRACK_AS("track_id", id),
    STATE_COLUMN(struct track_row, slot),
    TRACK(kind),
    FOOTPRINT_COLUMNS(TRACK_AS),
    TRACK(detected_frame),
    TRACK(detected_us),
    TRACK(late_frames),
    TRACK(has_previous),
    TRACK_AS("previous_east_m", previous.x),
    TRACK_AS("previous_north_m", previous.y),
    TRACK(previous_us),
    TRACK(has_twin),
    TRACK(twin_id),
    TRACK(uploaded),
    TRACK(ever_listed),
    TRACK(listed_us),
    TRACK(strangers),
    TRACK_AS("smooth_east_m", motion.place.x),
    TRACK_AS("smooth_north_m", motion.place.y),
    TRACK_AS("east_mps", motion.velocity_mps.x),
    TRACK_AS("north_mps", motion.velocity_mps.y),
    TRACK_AS("place_variance", motion.place_variance),
    TRACK_AS("covariance", motion.covariance),
    TRACK_AS("velocity_variance", motion.velocity_variance),
};

static void save_tracks(const struct cmass *scheduler, const struct saving *saving)
{
    const struct model *model = &scheduler->model;
    FOR_EACH_SLOT (slot, &model->track_slots)
        save_row(saving, &(struct track_row){(uint32_t)slot, model->tracks[slot]});
}

static bool check_motion(const struct motion *motion)
{
    return vec_length(motion->place) < 1e9 && vec_length(motion->velocity_mps) < 1e6 &&
           within(motion->place_variance, 1e-9, 1e9) && within(motion->covariance, 0, 1e9) &&
           within(motion->velocity_variance, 0, 1e9) &&
           motion->covariance * motion->covariance <=
               motion->place_variance * motion->velocity_variance;
}

static bool check_track(const struct track *track)
{
    return track->kind <= CMASS_KIND_CYCLIST && check_footprint(&track->footprint) &&
           is_time(track->detected_us) && vec_is_on_plane(track->previous) &&
           is_time(track->previous_us) && is_time(track->listed_us) && check_motion(&track->motion);
}

static enum cmass_result load_track(struct cmass *scheduler, const void *data)
{
    const struct track_row *row = data;
    struct model *model = &scheduler->model;
    size_t slot = row->slot;
    if (!check_track(&row->track) ||
        !seat(&model->track_slots, row->track.id, &slot, PARAMS_MAX_TRACKS))
        return CMASS_INVALID;
    if (slot == NO_SLOT)
        return CMASS_OK;
    struct track *track = &model->tracks[slot];
    *track = row->track;
    track->listers = track->strangers;
    track_advance(track, model->params.policy, model_frame(model)->time_us);
    model->weights[slot] = model_weight(model, track->kind, track->now.centre);
    return CMASS_OK;
}

const struct state_part tracks_part = {STATE_TABLE("tracks", track_columns, struct track_row),
                                       save_tracks, load_track};
