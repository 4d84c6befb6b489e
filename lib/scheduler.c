#include "lib/scheduler.h"

#include "lib/base/sized.h"
#include "lib/base/util.h"
#include "lib/model/update/advance.h"
#include "lib/model/update/beacons.h"
#include "lib/model/update/reports.h"
#include "lib/params.h"

#include <stdlib.h>

const char *cmass_strerror(enum cmass_result result)
{
    static const char *const sentences[] = {
        [CMASS_OK] = "success",
        [CMASS_INVALID] = "a value is missing, not finite, or out of range",
        [CMASS_NO_MEMORY] = "out of memory",
        [CMASS_NO_ORIGIN] = "a WGS84 position needs the site's latitude and longitude",
        [CMASS_FULL] = "a table is full",
        [CMASS_STALE] = "the message is a repeat, or a newer one has come",
        [CMASS_UNKNOWN_FRAME] = "the report's frame did not run, or ran too long ago",
        [CMASS_FIXED] = "the parameter can't change in a running scheduler",
        [CMASS_ABORTED] = "the callback failed",
    };
    return (size_t)result < COUNT_OF(sentences) ? sentences[result] : "unknown result";
}

enum cmass_result cmass_new(const struct cmass_params *params, struct cmass **scheduler)
{
    struct cmass_params checked;
    if (!params_read(&checked, params))
        return CMASS_INVALID;
    struct cmass *made = calloc(1, sizeof *made);
    if (!made)
        return CMASS_NO_MEMORY;
    enum cmass_result result = model_init(&made->model, &checked);
    plan_init(&made->plan, &made->pool, &made->model);
    made->published = published_new(&made->pool, &made->model);
    forecast_init(&made->forecast, &made->pool, &made->model);
    if (result != CMASS_OK || made->pool.failed) {
        cmass_free(made);
        return CMASS_NO_MEMORY;
    }
    *scheduler = made;
    return CMASS_OK;
}

void cmass_free(struct cmass *scheduler)
{
    if (!scheduler)
        return;
    model_free(&scheduler->model);
    pool_free(&scheduler->pool);
    free(scheduler);
}

enum cmass_result cmass_configure(struct cmass *scheduler, const struct cmass_params *params)
{
    struct cmass_params checked;
    if (!params_read(&checked, params))
        return CMASS_INVALID;
    if (!params_are_compatible(&checked, &scheduler->model.params))
        return CMASS_FIXED;
    scheduler->model.params = checked;
    return CMASS_OK;
}

enum cmass_result cmass_set_buildings(struct cmass *scheduler, const struct cmass_outline *outlines,
                                      size_t count)
{
    ground_buildings_changed(&scheduler->forecast.beliefs.ground);
    return model_set_buildings(&scheduler->model, outlines, count);
}

enum cmass_result cmass_set_zones(struct cmass *scheduler, const struct cmass_zone *zones,
                                  size_t count)
{
    return zones_set(&scheduler->model.zones, zones, count);
}

void cmass_reset(struct cmass *scheduler)
{
    model_reset(&scheduler->model);
    beliefs_reset(&scheduler->forecast.beliefs);
    scheduler->has_schedule = false;
    scheduler->past_grants.count = 0;
}

void cmass_clock_stepped(struct cmass *scheduler, int64_t step_us)
{
    frames_clock_stepped(&scheduler->model.frames, step_us);
}

void study_set(struct cmass *scheduler, const struct study *study)
{
    scheduler->model.study = *study;
}

void share_set(struct cmass *scheduler, const struct share *share)
{
    scheduler->model.share = *share;
}

double share_held(const struct cmass *scheduler)
{
    return scheduler->plan.radio.held;
}

double share_worth(const struct cmass *scheduler)
{
    return plan_worth(&scheduler->plan);
}

uint32_t share_request_us(const struct cmass *scheduler)
{
    return scheduler->plan.radio.turns.request_us;
}

static bool is_other_station(const struct model *model, size_t slot)
{
    return slots_has(&model->station_slots, slot) && !model_is_own(model, slot);
}

enum prospect share_prospect(const struct cmass *scheduler, size_t slot)
{
    const struct model *model = &scheduler->model;
    const struct cmass_params *params = &model->params;
    if (!is_other_station(model, slot))
        return PROSPECT_NONE;
    const struct station *station = &model->stations[slot];
    if (!station->shares_sensor || station->feature_format != params->feature_format ||
        vec_distance(station->now.centre, vec_of_point(params->unit)) > params->range_m)
        return PROSPECT_NONE;
    return radio_vehicle_parts(params) > 1 &&
                   radio_suits_part(params, plan_link_state(&scheduler->plan, station).expected_db)
               ? PROSPECT_PART
               : PROSPECT_WHOLE;
}

void standing_set(struct cmass *scheduler, size_t slot, struct standing standing)
{
    if (is_other_station(&scheduler->model, slot))
        scheduler->model.stations[slot].standing = standing;
}

void standing_evict(struct cmass *scheduler, size_t slot)
{
    if (is_other_station(&scheduler->model, slot))
        model_forget_station(&scheduler->model, slot);
}

static bool forecasts(const struct cmass *scheduler)
{
    return scheduler->model.params.policy == CMASS_POLICY_FORECAST;
}

static void take_hints(struct cmass *scheduler, const struct cmass_beacon *beacon)
{
    struct model *model = &scheduler->model;
    size_t slot = slots_find(&model->station_slots, beacon->station_id);
    if (beacon->size < SIZE_THROUGH(struct cmass_beacon, hints) || !bits_has(model->blocking, slot))
        return;
    for (size_t i = 0; i < beacon->hint_count; i++)
        ground_hint(&scheduler->forecast.beliefs.ground, model,
                    vec_add(model->stations[slot].footprint.centre,
                            (struct vec){beacon->hints[i].east_m, beacon->hints[i].north_m}));
}

enum cmass_result cmass_add_beacon(struct cmass *scheduler, const struct cmass_beacon *beacon)
{
    enum cmass_result result = beacons_add(&scheduler->model, beacon);
    if (result == CMASS_OK && forecasts(scheduler))
        take_hints(scheduler, beacon);
    return result;
}

enum cmass_result cmass_add_report(struct cmass *scheduler, const struct cmass_report *report)
{
    struct cmass_report checked;
    if (!report_read(&checked, report))
        return CMASS_INVALID;
    uint32_t age;
    enum cmass_result result = reports_admit(&scheduler->model, &checked, &age);
    if (result != CMASS_OK)
        return result;
    reports_apply(&scheduler->model, &checked, age);
    if (forecasts(scheduler))
        beliefs_update(&scheduler->forecast.beliefs, &scheduler->model, &checked, age);
    return CMASS_OK;
}

enum cmass_result cmass_run_frame(struct cmass *scheduler, uint64_t frame, uint64_t time_us,
                                  uint32_t budget_hz, const struct cmass_schedule **schedule)
{
    struct model *model = &scheduler->model;
    if (time_us >= MAX_TIME_US || (model->frames.count && frame <= model_frame(model)->number))
        return CMASS_INVALID;
    model_advance(model, frame, frames_time_us(&model->frames, time_us),
                  forecasts(scheduler) ? FORECAST_TRACK_FRAMES : PUBLISHED_TRACK_FRAMES);
    plan_begin(&scheduler->plan, time_us, budget_hz);
    if (forecasts(scheduler))
        forecast_plan(&scheduler->forecast, &scheduler->plan);
    else
        published_plan(scheduler->published, &scheduler->plan);
    plan_finish(&scheduler->plan);
    scheduler->has_schedule = true;
    coverage_note(&scheduler->past_grants, model, &scheduler->plan.schedule);
    *schedule = &scheduler->plan.schedule;
    return CMASS_OK;
}
