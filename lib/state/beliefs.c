/* The tables of what the forecast policy believes about detection. Stored names never change. */
#include "lib/state/tables.h"

struct forecast_row {
    float deviation;
    float looks;
    float slight_lessons;
    float bulky_lessons;
    uint32_t clearing_lines;
    float ground_cost;
    float track_cost;
};

#define FORECAST(member) STATE_COLUMN(struct forecast_row, member)
static const struct state_column forecast_columns[] = {
    FORECAST(deviation),
    FORECAST(looks),
    FORECAST(slight_lessons),
    FORECAST(bulky_lessons),
    FORECAST(clearing_lines),
    STATE_COLUMN_OR("ground_cost", struct forecast_row, ground_cost, 1),
    STATE_COLUMN_OR("track_cost", struct forecast_row, track_cost, 1),
};

static void save_forecast(const struct cmass *scheduler, const struct saving *saving)
{
    const struct beliefs *beliefs = &scheduler->forecast.beliefs;
    const struct site_belief *site = &beliefs->site;
    if (has_forecast(scheduler))
        save_row(saving,
                 &(struct forecast_row){site->deviation, site->looks, site->reports[SIZE_VRU],
                                        site->reports[SIZE_VEHICLE], beliefs->free_space.lines,
                                        beliefs->cost_shares[0], beliefs->cost_shares[1]});
}

static bool is_cost(float share)
{
    return within(share, LEAST_COST / 2, 1);
}

static enum cmass_result load_forecast(struct cmass *scheduler, const void *data)
{
    const struct forecast_row *row = data;
    struct site_belief *site = &scheduler->forecast.beliefs.site;
    site->deviation = row->deviation;
    site->looks = row->looks;
    scheduler->forecast.beliefs.free_space.lines = row->clearing_lines;
    site->reports[SIZE_VRU] = row->slight_lessons;
    site->reports[SIZE_VEHICLE] = row->bulky_lessons;
    scheduler->forecast.beliefs.cost_shares[0] = row->ground_cost;
    scheduler->forecast.beliefs.cost_shares[1] = row->track_cost;
    return valid_if(within(row->deviation, 0.01, 10) && is_count(row->looks) &&
                    is_cost(row->ground_cost) && is_cost(row->track_cost) &&
                    is_count(row->slight_lessons) && is_count(row->bulky_lessons));
}

const struct state_part forecast_part = {
    STATE_TABLE("forecast", forecast_columns, struct forecast_row), save_forecast, load_forecast};

struct difficulty_row {
    uint32_t level;
    float slight_share;
    float bulky_share;
};

static const struct state_column difficulty_columns[] = {
    STATE_COLUMN(struct difficulty_row, level),
    STATE_COLUMN(struct difficulty_row, slight_share),
    STATE_COLUMN(struct difficulty_row, bulky_share),
};

static void save_difficulty(const struct cmass *scheduler, const struct saving *saving)
{
    const struct site_belief *site = &scheduler->forecast.beliefs.site;
    for (uint32_t level = 0; has_forecast(scheduler) && level < LEVELS; level++)
        save_row(saving, &(struct difficulty_row){level, site->difficulty[SIZE_VRU][level],
                                                  site->difficulty[SIZE_VEHICLE][level]});
}

static enum cmass_result load_difficulty(struct cmass *scheduler, const void *data)
{
    const struct difficulty_row *row = data;
    struct site_belief *site = &scheduler->forecast.beliefs.site;
    if (row->level >= LEVELS || !within(row->slight_share, 1e-9, 2) ||
        !within(row->bulky_share, 1e-9, 2))
        return CMASS_INVALID;
    site->difficulty[SIZE_VRU][row->level] = row->slight_share;
    site->difficulty[SIZE_VEHICLE][row->level] = row->bulky_share;
    return CMASS_OK;
}

const struct state_part difficulty_part = {
    STATE_TABLE("forecast_difficulty", difficulty_columns, struct difficulty_row), save_difficulty,
    load_difficulty};

struct occlusion_row {
    uint32_t number;
    struct occlusion_belief belief;
};

static const struct state_column occlusion_columns[] = {
    STATE_COLUMN_AS("shade", struct occlusion_row, number),
    STATE_COLUMN_AS("open", struct occlusion_row, belief.visible),
    STATE_COLUMN_AS("looks", struct occlusion_row, belief.looks),
};

/* Format 1 numbers 28 finer classes. Each of ours goes by the commonest of those that it spans. */
static const uint32_t stored_numbers[OCCLUSIONS] = {0, 8, 14, 22, 24, 26};

uint32_t occlusion_to_stored(uint32_t occlusion)
{
    return stored_numbers[occlusion];
}

uint32_t occlusion_from_stored(uint32_t number)
{
    return number < 24 ? number / 6 : OCCLUSION_UNKNOWN + (number - 24) / 2;
}

static void save_occlusions(const struct cmass *scheduler, const struct saving *saving)
{
    for (uint32_t i = 0; has_forecast(scheduler) && i < OCCLUSIONS; i++)
        save_row(saving, &(struct occlusion_row){stored_numbers[i],
                                                 scheduler->forecast.beliefs.site.occlusions[i]});
}

static enum cmass_result load_occlusion(struct cmass *scheduler, const void *data)
{
    const struct occlusion_row *row = data;
    uint32_t occlusion = occlusion_from_stored(row->number);
    if (occlusion >= OCCLUSIONS || !is_share(row->belief.visible) || !is_count(row->belief.looks))
        return CMASS_INVALID;
    if (row->number == stored_numbers[occlusion])
        scheduler->forecast.beliefs.site.occlusions[occlusion] = row->belief;
    return CMASS_OK;
}

const struct state_part occlusions_part = {
    STATE_TABLE("forecast_shades", occlusion_columns, struct occlusion_row), save_occlusions,
    load_occlusion};

struct sensor_row {
    uint32_t station_id;
    struct station_belief belief;
};

static const struct state_column sensor_columns[] = {
    STATE_COLUMN(struct sensor_row, station_id),
    STATE_COLUMN_AS("quality", struct sensor_row, belief.sensor.gain),
    STATE_COLUMN_AS("quality_variance", struct sensor_row, belief.sensor.gain_variance),
    STATE_COLUMN_OR("ground_cost", struct sensor_row, belief.cost.shares[0], 1),
    STATE_COLUMN_OR("track_cost", struct sensor_row, belief.cost.shares[1], 1),
    STATE_COLUMN_AS("tracked_parts", struct sensor_row, belief.cost.tracked),
};

static void save_sensors(const struct cmass *scheduler, const struct saving *saving)
{
    const struct model *model = &scheduler->model;
    FOR_EACH_SLOT (slot, &model->station_slots)
        if (model->stations[slot].believed)
            save_row(saving, &(struct sensor_row){model->stations[slot].id,
                                                  scheduler->forecast.beliefs.stations[slot]});
}

static enum cmass_result load_sensor(struct cmass *scheduler, const void *data)
{
    const struct sensor_row *row = data;
    size_t slot = slots_find(&scheduler->model.station_slots, row->station_id);
    if (slot == NO_SLOT)
        return left_out_of(&scheduler->model.station_slots);
    if (!is_points(row->belief.sensor.gain) || !within(row->belief.sensor.gain_variance, 0, 10) ||
        !is_cost(row->belief.cost.shares[0]) || !is_cost(row->belief.cost.shares[1]))
        return CMASS_INVALID;
    scheduler->model.stations[slot].believed = true;
    scheduler->forecast.beliefs.stations[slot] = row->belief;
    return CMASS_OK;
}

const struct state_part sensors_part = {
    STATE_TABLE("forecast_stations", sensor_columns, struct sensor_row), save_sensors, load_sensor};
