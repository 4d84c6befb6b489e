#include "lib/policy/plan.h"

#include "lib/base/util.h"
#include "lib/radio.h"

#include <assert.h>

#define MAX_WIDENING 2

void plan_init(struct plan *plan, struct pool *pool, struct model *model)
{
    *plan = (struct plan){.model = model};
    POOL_ARRAY(pool, plan->entries, model->params.max_stations);
    plan->grants = pool_take(pool, model->params.max_stations, sizeof(const struct cmass_grant *));
}

static struct cmass_region whole_region(const struct region *region)
{
    struct cmass_position centre = {.east_m = region->centre.x, .north_m = region->centre.y};
    if (region->role == CMASS_ROADSIDE)
        return (struct cmass_region){
            .shape = CMASS_DISC, .anchor = centre, .radius_m = region->radius_m};
    return (struct cmass_region){
        .shape = CMASS_BOX,
        .anchor = centre,
        .heading_deg = vec_heading_deg(region->ahead),
        .length_m = 2 * REGION_HALF_LENGTH_M,
        .width_m = 2 * REGION_HALF_WIDTH_M,
    };
}

static void move_to_earth(const struct earth_plane *plane, struct cmass_position *position,
                          double *heading_deg)
{
    *position = earth_from_local(plane, (struct vec){position->east_m, position->north_m});
    double north_deg = earth_north_deg(plane, position->latitude_deg, position->longitude_deg);
    *heading_deg = fmod(*heading_deg - north_deg + 360, 360);
}

static void pose_user(struct plan *plan)
{
    const struct model *model = plan->model;
    struct cmass_box user = {.centre = {.east_m = model->antenna.x, .north_m = model->antenna.y}};
    if (model->params.role == CMASS_VEHICLE) {
        const struct footprint *own = &model->stations[OWN_SLOT].now;
        user.heading_deg = vec_heading_deg(own->ahead);
        user.length_m = 2 * own->half_length_m;
        user.width_m = 2 * own->half_width_m;
        user.height_m = own->height_m;
    }
    plan->user[CMASS_LOCAL] = user;
    if (!isnan(model->params.latitude_deg))
        move_to_earth(&model->plane, &user.centre, &user.heading_deg);
    plan->user[CMASS_WGS84] = user;
}

static double gain_db(const struct plan *plan, size_t slot)
{
    return plan->model->stations[slot].decision.gain_db;
}

double plan_need_hz(const struct plan *plan, size_t slot, uint32_t payload_bytes)
{
    return radio_share_hz(&plan->model->params, gain_db(plan, slot), payload_bytes,
                          plan->schedule.budget_hz);
}

uint32_t plan_cost_hz(const struct plan *plan, size_t slot, uint32_t payload_bytes)
{
    return radio_price_hz(&plan->model->params, gain_db(plan, slot), payload_bytes,
                          plan->schedule.budget_hz);
}

void plan_begin(struct plan *plan, uint64_t time_us, uint32_t budget_hz)
{
    struct model *model = plan->model;
    plan->schedule = (struct cmass_schedule){
        .frame = model_frame(model)->number,
        .time_us = time_us,
        .budget_hz = budget_hz,
        .grants = plan->grants,
    };
    plan->next_slot_us = 0;
    pose_user(plan);
    plan->whole = whole_region(&model->region);
    plan->whole_bytes = radio_payload_bytes(&model->params, region_area_m2(&model->region) *
                                                                (1 - model->study.cropped_share));
    plan->lambda = NAN;
    FOR_EACH_BIT (slot, model->looking, model->station_slots.words) {
        struct decision *decision = &model->stations[slot].decision;
        if (decision->verdict == VERDICT_OUTBID)
            decision->cost_hz = plan_cost_hz(plan, slot, plan->whole_bytes);
    }
}

uint32_t plan_left_hz(const struct plan *plan)
{
    uint32_t left_hz = plan->schedule.budget_hz - plan->schedule.granted_hz;
    return left_hz < RADIO_UNAFFORDABLE ? left_hz : RADIO_UNAFFORDABLE - 1;
}

size_t plan_left_grants(const struct plan *plan)
{
    const struct cmass_params *params = &plan->model->params;
    return (params->max_grants ? params->max_grants : params->max_stations) -
           plan->schedule.grant_count;
}

static void make_slot(struct plan *plan, size_t slot, struct cmass_grant *grant)
{
    grant->bandwidth_hz = plan->schedule.budget_hz;
    grant->offset_hz = 0;
    grant->start_us = plan->next_slot_us;
    grant->duration_us = radio_slot_us(&plan->model->params, gain_db(plan, slot),
                                       grant->payload_bytes, grant->bandwidth_hz);
    plan->next_slot_us += grant->duration_us + plan->model->params.guard_us;
}

void plan_grant(struct plan *plan, size_t slot, const struct cmass_region *region,
                uint32_t payload_bytes, uint32_t cost_hz, enum verdict verdict)
{
    assert(plan_fits(plan, cost_hz));
    struct cmass_schedule *schedule = &plan->schedule;
    struct station *station = &plan->model->stations[slot];
    struct plan_entry *entry = &plan->entries[schedule->grant_count];
    entry->local = *region;
    entry->wgs84 = *region;
    if (station->wgs84)
        move_to_earth(&plan->model->plane, &entry->wgs84.anchor, &entry->wgs84.heading_deg);
    entry->grant = (struct cmass_grant){
        .station_id = station->id,
        .bandwidth_hz = cost_hz,
        .offset_hz = schedule->granted_hz,
        .payload_bytes = payload_bytes,
        .deadline_us = schedule->time_us + radio_upload_us(&plan->model->params),
        .region = station->wgs84 ? &entry->wgs84 : &entry->local,
        .local_region = &entry->local,
        .user = &plan->user[station->wgs84 ? CMASS_WGS84 : CMASS_LOCAL],
        .local_user = &plan->user[CMASS_LOCAL],
    };
    if (plan->model->params.sharing == CMASS_TIME)
        make_slot(plan, slot, &entry->grant);
    plan->grants[schedule->grant_count++] = &entry->grant;
    schedule->granted_hz += cost_hz;

    link_granted(&station->link);
    station->awaited |= history_at(0);
    entry->slot = slot;
    station->scheduled = true;
    station->scheduled_frame = schedule->frame;
    station->decision.verdict = verdict;
}

void plan_grant_whole(struct plan *plan, size_t slot, enum verdict verdict)
{
    plan_grant(plan, slot, &plan->whole, plan->whole_bytes,
               plan->model->stations[slot].decision.cost_hz, verdict);
}

/* Spends what is left on margin, evenly. Slots stretch, and parts of the band widen. */
static void widen_grants(struct plan *plan)
{
    struct cmass_schedule *schedule = &plan->schedule;
    const struct cmass_params *params = &plan->model->params;
    double factor = lesser((double)schedule->budget_hz / schedule->granted_hz, MAX_WIDENING);
    uint32_t used = 0;
    for (size_t i = 0; i < schedule->grant_count; i++) {
        struct cmass_grant *grant = &plan->entries[i].grant;
        if (params->sharing == CMASS_TIME) {
            grant->start_us = used;
            grant->duration_us = (uint32_t)(grant->duration_us * factor);
            used += grant->duration_us + params->guard_us;
        } else {
            uint32_t granules = grant->bandwidth_hz / params->granule_hz;
            grant->offset_hz = used;
            grant->bandwidth_hz = (uint32_t)(granules * factor) * params->granule_hz;
            used += grant->bandwidth_hz;
        }
    }
    schedule->granted_hz =
        params->sharing == CMASS_TIME ? (uint32_t)(schedule->granted_hz * factor) : used;
}

static void mark_telling(const struct plan *plan, const struct plan_entry *entry)
{
    const struct cmass_params *params = &plan->model->params;
    const struct cmass_grant *grant = &entry->grant;
    struct station *station = &plan->model->stations[entry->slot];
    double bytes = radio_capacity_bytes(params, station->link.latest_db + params->link_margin_db,
                                        grant->bandwidth_hz);
    if (grant->duration_us)
        bytes *= (double)grant->duration_us / radio_upload_us(params);
    if (model_link_is_fresh(plan->model, station) &&
        (plan->model->air.exact || bytes < 0.999 * grant->payload_bytes))
        station->telling |= history_at(0);
}

void plan_finish(struct plan *plan)
{
    struct model *model = plan->model;
    FOR_EACH_BIT (slot, model->looking, model->station_slots.words) {
        struct decision *decision = &model->stations[slot].decision;
        if (decision->verdict != VERDICT_OUTBID)
            continue;
        if (decision->cost_hz == RADIO_UNAFFORDABLE)
            decision->verdict = VERDICT_WEAK_LINK;
        else if (decision->cost_hz > plan->schedule.budget_hz)
            decision->verdict = VERDICT_OVER_BUDGET;
        else if (decision->cost_hz <= plan_left_hz(plan) && plan_left_grants(plan) == 0)
            decision->verdict = VERDICT_MAX_GRANTS;
    }
    if (plan->schedule.grant_count == 0 || !model->params.link_adaptation)
        return;
    if (air_is_fickle(&model->air))
        widen_grants(plan);
    for (size_t i = 0; i < plan->schedule.grant_count; i++)
        mark_telling(plan, &plan->entries[i]);
}
