/* The tables of what the forecast policy believes about detection. */
#include "lib/state/tables.h"

struct forecast_row {
    float deviation;
    float looks;
    float renaming;
    float slight_lessons;
    float bulky_lessons;
    uint32_t clearing_lines;
};

#define FORECAST(member) STATE_COLUMN(struct forecast_row, member)
static const struct state_column forecast_columns[] = {
    FORECAST(deviation),      FORECAST(looks),         FORECAST(renaming),
    FORECAST(slight_lessons), FORECAST(bulky_lessons), FORECAST(clearing_lines),
};

static void save_forecast(const struct cmass *scheduler, const struct saving *saving)
{
    const struct site_belief *site = &scheduler->forecast.knowledge.site;
    if (has_forecast(scheduler))
        save_row(saving,
                 &(struct forecast_row){site->deviation, site->looks, site->renaming,
                                        site->lessons[BUILD_SLIGHT], site->lessons[BUILD_BULKY],
                                        scheduler->forecast.knowledge.clearing.lines});
}

static enum cmass_result load_forecast(struct cmass *scheduler, const void *data)
{
    const struct forecast_row *row = data;
    struct site_belief *site = &scheduler->forecast.knowledge.site;
    site->deviation = row->deviation;
    site->looks = row->looks;
    scheduler->forecast.knowledge.clearing.lines = row->clearing_lines;
    site->renaming = row->renaming;
    site->lessons[BUILD_SLIGHT] = row->slight_lessons;
    site->lessons[BUILD_BULKY] = row->bulky_lessons;
    return valid_if(within(row->deviation, 0.01, 10) && is_count(row->looks) &&

                    is_share(row->renaming) && is_count(row->slight_lessons) &&
                    is_count(row->bulky_lessons));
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
    const struct site_belief *site = &scheduler->forecast.knowledge.site;
    for (uint32_t level = 0; has_forecast(scheduler) && level < LEVELS; level++)
        save_row(saving, &(struct difficulty_row){level, site->difficulty[BUILD_SLIGHT][level],
                                                  site->difficulty[BUILD_BULKY][level]});
}

static enum cmass_result load_difficulty(struct cmass *scheduler, const void *data)
{
    const struct difficulty_row *row = data;
    struct site_belief *site = &scheduler->forecast.knowledge.site;
    if (row->level >= LEVELS || !within(row->slight_share, 1e-9, 2) ||
        !within(row->bulky_share, 1e-9, 2))
        return CMASS_INVALID;
    site->difficulty[BUILD_SLIGHT][row->level] = row->slight_share;
    site->difficulty[BUILD_BULKY][row->level] = row->bulky_share;
    return CMASS_OK;
}

const struct state_part difficulty_part = {
    STATE_TABLE("forecast_difficulty", difficulty_columns, struct difficulty_row), save_difficulty,
    load_difficulty};

struct shade_row {
    uint32_t shade;
    struct shade_belief belief;
};

#define SHADE(member) STATE_COLUMN_AS(#member, struct shade_row, belief.member)
static const struct state_column shade_columns[] = {
    STATE_COLUMN(struct shade_row, shade),
    SHADE(open),
    STATE_COLUMN_AS("points_offset", struct shade_row, belief.offset),
    SHADE(spread),
    SHADE(looks),
};

static void save_shades(const struct cmass *scheduler, const struct saving *saving)
{
    for (uint32_t shade = 0; has_forecast(scheduler) && shade < SHADES; shade++)
        save_row(saving,
                 &(struct shade_row){shade, scheduler->forecast.knowledge.site.shades[shade]});
}

static enum cmass_result load_shade(struct cmass *scheduler, const void *data)
{
    const struct shade_row *row = data;
    if (row->shade >= SHADES || !is_share(row->belief.open) || !is_points(row->belief.offset) ||
        !within(row->belief.spread, 0, 10) || !is_count(row->belief.looks))
        return CMASS_INVALID;
    scheduler->forecast.knowledge.site.shades[row->shade] = row->belief;
    return CMASS_OK;
}

const struct state_part shades_part = {
    STATE_TABLE("forecast_shades", shade_columns, struct shade_row), save_shades, load_shade};

struct sensor_row {
    uint32_t station_id;
    struct station_belief belief;
};

static const struct state_column sensor_columns[] = {
    STATE_COLUMN(struct sensor_row, station_id),
    STATE_COLUMN_AS("quality", struct sensor_row, belief.quality),
    STATE_COLUMN_AS("quality_variance", struct sensor_row, belief.quality_variance),
};

static void save_sensors(const struct cmass *scheduler, const struct saving *saving)
{
    const struct model *model = &scheduler->model;
    FOR_EACH_SLOT (slot, &model->station_slots)
        if (model->stations[slot].believed)
            save_row(saving, &(struct sensor_row){model->stations[slot].id,
                                                  scheduler->forecast.knowledge.stations[slot]});
}

static enum cmass_result load_sensor(struct cmass *scheduler, const void *data)
{
    const struct sensor_row *row = data;
    size_t slot = slots_find(&scheduler->model.station_slots, row->station_id);
    if (slot == NO_SLOT)
        return left_out_of(&scheduler->model.station_slots);
    if (!is_points(row->belief.quality) || !within(row->belief.quality_variance, 0, 10))
        return CMASS_INVALID;
    scheduler->model.stations[slot].believed = true;
    scheduler->forecast.knowledge.stations[slot] = row->belief;
    return CMASS_OK;
}

const struct state_part sensors_part = {
    STATE_TABLE("forecast_stations", sensor_columns, struct sensor_row), save_sensors, load_sensor};
