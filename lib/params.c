#include "lib/params.h"

#include "lib/base/sized.h"
#include "lib/base/util.h"
#include "lib/check.h"
#include "lib/radio/radio.h"

static const struct cmass_params defaults = {
    .size = sizeof defaults,
    .watch_us = 3000000,
    .alpha = 0.1,
    .beta = 0.1,
    .lambda = NAN,
    .period_us = 100000,
    .granule_hz = 1,
    .tx_power_dbm = 23,
    .noise_density_dbm_hz = -174,
    .noise_figure_db = 9,
    .range_m = 150,
    .guard_us = 100,
    .link_adaptation = true,
    .bytes_per_m2 = 12.5,
    .tile_m = 4,
    .context_m = 0.5,
    .vehicle_weight = 1,
    .pedestrian_weight = 1,
    .cyclist_weight = 1,
    .unknown_weight = 1,
    .centre = {NAN, NAN},
    .radius_m = 70,
    .latitude_deg = NAN,
    .longitude_deg = NAN,
    .max_stations = 512,
    .max_tracks = 4096,
    .lead_ms = NAN,
    .channel_share = 0.3,
    .max_duty = 0.03,
    .detector_exponent = 2.3,
    .header_bytes = 80,
    .subchannel_blocks = 10,
};

void cmass_params_init_sized(struct cmass_params *params, size_t size)
{
    memset(params, 0, size);
    memcpy(params, &defaults, size < sizeof defaults ? size : sizeof defaults);
    params->size = size;
}

static bool unset_or_within(double value, double low, double high)
{
    return isnan(value) || within(value, low, high);
}

static bool check_method(const struct cmass_params *params)
{
    return within(params->alpha, 0, 1e9) && within(params->beta, 0, 1e9) &&
           unset_or_within(params->lambda, 0, 1) && params->period_us > 0 &&
           within(params->bytes_per_m2, 0, 1e9) &&
           within(params->vehicle_weight, 0, CMASS_MAX_WEIGHT) &&
           within(params->pedestrian_weight, 0, CMASS_MAX_WEIGHT) &&
           within(params->cyclist_weight, 0, CMASS_MAX_WEIGHT) &&
           within(params->unknown_weight, 0, CMASS_MAX_WEIGHT);
}

static bool check_policy(const struct cmass_params *params)
{
    bool forecasts = params->policy == CMASS_POLICY_FORECAST;
    return (forecasts || params->policy == CMASS_POLICY_CMASS) &&
           (params->grants == CMASS_GRANT_REGION ||
            (forecasts && params->grants == CMASS_GRANT_TILES)) &&
           within(params->tile_m, 0.1, 1000) && within(params->context_m, 0, 1000);
}

static bool check_radio(const struct cmass_params *params)
{
    return params->granule_hz > 0 && fabs(params->tx_power_dbm) <= 300 &&
           fabs(params->noise_density_dbm_hz) <= 300 && fabs(params->noise_figure_db) <= 300 &&
           fabs(params->link_margin_db) <= 300 && within(params->max_bits_per_hz, 0, 1e3) &&
           within(params->range_m, 0, MAX_RANGE_M) && (unsigned)params->sharing <= CMASS_TIME;
}

static bool check_profile(const struct cmass_params *params)
{
    return (unsigned)params->profile <= CMASS_PROFILE_SIDELINK &&
           (unsigned)params->sidelink <= CMASS_LTE && unset_or_within(params->lead_ms, 0, 1e6) &&
           within(params->rate_mbit, 0, 1e6) && within(params->channel_share, 0, 1) &&
           within(params->max_duty, 1e-6, 1) && params->header_bytes <= 1000 &&
           within(params->subchannel_blocks, 10, 100) && params->upload_to_bytes <= 1000 &&
           !radio_fault(params);
}

static bool check_site(const struct cmass_params *params)
{
    return (params->role == CMASS_ROADSIDE ||
            (params->role == CMASS_VEHICLE && params->has_own_station)) &&
           vec_is_on_plane(vec_of_point(params->unit)) &&
           unset_or_within(params->centre.east_m, -PLANE_LIMIT_M, PLANE_LIMIT_M) &&
           unset_or_within(params->centre.north_m, -PLANE_LIMIT_M, PLANE_LIMIT_M) &&
           within(params->radius_m, 1e-3, MAX_RANGE_M) &&
           unset_or_within(params->latitude_deg, -90, 90) &&
           unset_or_within(params->longitude_deg, -180, 180) &&
           !isnan(params->latitude_deg) == !isnan(params->longitude_deg) &&
           within(params->max_stations, 1, PARAMS_MAX_STATIONS) &&
           within(params->max_tracks, 1, PARAMS_MAX_TRACKS) &&
           within(params->detector_exponent, 1, 3);
}

bool params_read(struct cmass_params *ours, const struct cmass_params *theirs)
{
    *ours = defaults;
    return sized_read(ours, sizeof *ours, theirs, SIZE_THROUGH(struct cmass_params, max_tracks)) &&
           check_policy(ours) && check_method(ours) && check_radio(ours) && check_profile(ours) &&
           check_site(ours);
}

bool params_are_compatible(const struct cmass_params *a, const struct cmass_params *b)
{
    return a->role == b->role && a->unit.east_m == b->unit.east_m &&
           a->unit.north_m == b->unit.north_m && same_number(a->latitude_deg, b->latitude_deg) &&
           same_number(a->longitude_deg, b->longitude_deg) &&
           a->has_own_station == b->has_own_station &&
           (!a->has_own_station || a->own_station_id == b->own_station_id) &&
           a->max_stations == b->max_stations && a->max_tracks == b->max_tracks;
}
