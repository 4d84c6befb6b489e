#include "lib/policy/plan.h"

#include "lib/base/util.h"
#include "lib/policy/portion.h"

#include <assert.h>

void plan_init(struct plan *plan, struct pool *pool, struct model *model)
{
    *plan = (struct plan){.model = model};
    POOL_ARRAY(pool, plan->entries, model->params.max_stations);
    POOL_ARRAY(pool, plan->uploads, model->params.max_stations);
    POOL_ARRAY(pool, plan->reservations, model->params.max_stations);
    plan->grants = pool_take(pool, model->params.max_stations, sizeof(const struct cmass_grant *));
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

static struct radio_link link_of(const struct plan *plan, size_t slot)
{
    return plan->model->stations[slot].decision.link;
}

double plan_need(const struct plan *plan, size_t slot, uint32_t payload_bytes)
{
    return radio_need(&plan->radio, link_of(plan, slot), payload_bytes);
}

uint32_t plan_cost(const struct plan *plan, size_t slot, uint32_t payload_bytes)
{
    return radio_cost(&plan->radio, link_of(plan, slot), payload_bytes);
}

uint32_t plan_most_bytes(const struct plan *plan, size_t slot)
{
    return radio_most_bytes(&plan->radio, link_of(plan, slot), plan->whole_bytes);
}

struct link_state plan_link_state(const struct plan *plan, const struct station *station)
{
    const struct model *model = plan->model;
    const struct link_model *link = &station->link;
    int64_t now_us = model_frame(model)->time_us;
    if (radio_learns_throughput(&model->params))
        return link_throughput_state(link, radio_best_throughput_db(&plan->radio), now_us);
    struct vec place = station->now.centre;
    double prior_db = link->gain.measured
                          ? NAN
                          : -radio_path_loss_db(vec_distance(place, model->antenna),
                                                walls_block(model->walls, place, model->antenna));
    return link_gain_state(link, prior_db, now_us, model->params.period_us);
}

/* The least upload that would be of use, which no margin may price out. */
static uint32_t least_bytes(const struct plan *plan, const struct station *station)
{
    const struct cmass_params *params = &plan->model->params;
    bool tiles = params->grants == CMASS_GRANT_TILES && station->accepts_tiles;
    if (!tiles && !portion_may_shrink(params))
        return plan->whole_bytes;
    return radio_payload_bytes(params, PORTION_LEAST_M2);
}

static struct link_choice choose(const struct plan *plan, const struct station *station)
{
    const struct model *model = plan->model;
    const struct link_model *link = &station->link;
    if (model->study.throughput_db)
        return (struct link_choice){model->study.throughput_db(model->study.context, station->id),
                                    1};
    if (model->params.link_adaptation)
        return link_choose(link, station->link_state, plan->fading, &plan->radio,
                           least_bytes(plan, station));
    bool by_gain = link->gain.measured && !radio_learns_throughput(&model->params);
    return (struct link_choice){by_gain ? link->gain.latest_db : station->link_state.expected_db,
                                link_liveness(link)};
}

static void price_station(struct plan *plan, size_t slot)
{
    struct model *model = plan->model;
    struct station *station = &model->stations[slot];
    struct decision *decision = &station->decision;
    station->link_state = plan_link_state(plan, station);
    struct link_choice choice = choose(plan, station);
    double closed_us = (double)(station->link.gate_us - model_frame(model)->time_us);
    decision->link = (struct radio_link){
        choice.quality_db,
        station->link.gate_us ? (uint32_t)clamp(closed_us, 0, UINT32_MAX / 2) : 0,
        station->standing.lent_parts};
    decision->gain_db = radio_learns_throughput(&model->params) ? NAN : choice.quality_db;
    decision->chance = link_hope(&station->link, choice.chance);
    decision->portion = portion_of(&plan->radio, decision->link, &model->region,
                                   station->now.centre, plan->whole_bytes);
    decision->cost = plan_cost(plan, slot, decision->portion.bytes);
    plan->reservations[slot] = (struct reservation){0};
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
    radio_open(&plan->radio, &model->params, budget_hz);
    if (model->share.shared)
        radio_confine(&plan->radio, model->share.slice, model->share.guard_us);
    plan->entry_count = 0;
    plan->left = (uint32_t)lesser(plan->radio.budget, RADIO_UNAFFORDABLE - 1);
    plan->unmet = 0;
    plan->request_left = radio_request_room(&plan->radio);
    plan->fading = radio_learns_throughput(&model->params)
                       ? FADING_RANDOM
                       : air_fading(&model->air, model->frames.serial);
    pose_user(plan);
    plan->whole_bytes = radio_payload_bytes(&model->params, region_area_m2(&model->region) *
                                                                (1 - model->study.cropped_share));
    plan->lambda = NAN;
    bool has_form[2] = {false, false};
    FOR_EACH_BIT (slot, model->looking, model->station_slots.words) {
        if (model->stations[slot].decision.verdict != VERDICT_OUTBID)
            continue;
        price_station(plan, slot);
        has_form[model->stations[slot].wgs84] = true;
    }
    plan->mixed_forms = has_form[0] && has_form[1];
}

static struct reservation reservation_of(const struct plan *plan, size_t slot, uint32_t cost,
                                         uint32_t payload_bytes, size_t mask_bytes)
{
    const struct model *model = plan->model;
    uint32_t region_bytes =
        radio_region_bytes(model->stations[slot].wgs84 ? CMASS_WGS84 : CMASS_LOCAL, mask_bytes,
                           plan->mixed_forms && model->params.feature_format);
    return (struct reservation){
        payload_bytes, region_bytes, cost,
        radio_request_bytes(&plan->radio, link_of(plan, slot), payload_bytes, region_bytes)};
}

static bool has_room(const struct plan *plan, size_t slot, struct reservation wanted)
{
    const struct reservation *held = &plan->reservations[slot];
    return wanted.cost <= (uint64_t)plan->left + held->cost && wanted.cost != RADIO_UNAFFORDABLE &&
           wanted.request_bytes <= (uint64_t)plan->request_left + held->request_bytes;
}

size_t plan_left_grants(const struct plan *plan)
{
    const struct cmass_params *params = &plan->model->params;
    return (params->max_grants ? params->max_grants : params->max_stations) - plan->entry_count;
}

size_t plan_left_masks(const struct plan *plan, size_t slot, uint32_t payload_bytes,
                       size_t mask_bytes)
{
    uint32_t each = reservation_of(plan, slot, 0, payload_bytes, mask_bytes).request_bytes;
    size_t left = plan_left_grants(plan);
    return each ? (size_t)clamp(round((double)plan->request_left / each), 1, (double)left) : left;
}

bool plan_fits(const struct plan *plan, size_t slot)
{
    const struct decision *decision = &plan->model->stations[slot].decision;
    return decision->cost <= plan->left && plan_left_grants(plan) > 0 &&
           has_room(plan, slot,
                    reservation_of(plan, slot, decision->cost, decision->portion.bytes, 0));
}

bool plan_reserve(struct plan *plan, size_t slot, uint32_t payload_bytes, size_t mask_bytes)
{
    struct reservation *held = &plan->reservations[slot];
    struct reservation wanted =
        reservation_of(plan, slot, plan_cost(plan, slot, payload_bytes), payload_bytes, mask_bytes);
    plan->ran_short =
        wanted.cost != RADIO_UNAFFORDABLE && wanted.cost > (uint64_t)plan->left + held->cost;
    if (!has_room(plan, slot, wanted))
        return false;
    plan->left += held->cost - wanted.cost;
    plan->request_left += held->request_bytes - wanted.request_bytes;
    *held = wanted;
    return true;
}

void plan_note_unmet(struct plan *plan, double merit)
{
    if (plan->ran_short)
        plan->unmet = greater(plan->unmet, merit);
}

void plan_grant(struct plan *plan, size_t slot, const struct cmass_region *region,
                enum verdict verdict)
{
    const struct reservation *held = &plan->reservations[slot];
    assert(held->cost > 0 && plan_left_grants(plan) > 0);
    struct station *station = &plan->model->stations[slot];
    struct plan_entry *entry = &plan->entries[plan->entry_count];
    *entry = (struct plan_entry){slot, *region, *region};
    if (station->wgs84)
        move_to_earth(&plan->model->plane, &entry->wgs84.anchor, &entry->wgs84.heading_deg);
    plan->uploads[plan->entry_count++] = (struct radio_upload){
        .link = link_of(plan, slot),
        .cost = held->cost,
        .region_bytes = held->region_bytes,
        .grant = {
            .station_id = station->id,
            .payload_bytes = held->payload_bytes,
            .deadline_us = plan->schedule.time_us + radio_upload_us(&plan->model->params),
            .region = station->wgs84 ? &entry->wgs84 : &entry->local,
            .local_region = &entry->local,
            .user = &plan->user[station->wgs84 ? CMASS_WGS84 : CMASS_LOCAL],
            .local_user = &plan->user[CMASS_LOCAL],
        }};
    station->decision.cost = held->cost;
    station->decision.verdict = verdict;
}

void plan_grant_whole(struct plan *plan, size_t slot, enum verdict verdict)
{
    const struct portion *portion = &plan->model->stations[slot].decision.portion;
    struct cmass_region region = portion_region(portion, &plan->model->region);
    plan_reserve(plan, slot, portion->bytes, 0);
    plan_grant(plan, slot, &region, verdict);
}

static void explain_refusal(const struct plan *plan, size_t slot)
{
    struct decision *decision = &plan->model->stations[slot].decision;
    struct radio_link open = {.quality_db = decision->link.quality_db};
    if (decision->cost == RADIO_UNAFFORDABLE)
        decision->verdict =
            radio_cost(&plan->radio, open, decision->portion.bytes) == RADIO_UNAFFORDABLE
                ? VERDICT_WEAK_LINK
                : VERDICT_GATE_CLOSED;
    else if (decision->cost > plan->radio.budget)
        decision->verdict = VERDICT_OVER_BUDGET;
    else if (decision->cost <= plan->left && plan_left_grants(plan) == 0)
        decision->verdict = VERDICT_MAX_GRANTS;
}

double plan_worth(const struct plan *plan)
{
    const struct model *model = plan->model;
    struct radio whole;
    radio_open(&whole, &model->params, plan->schedule.budget_hz);
    double unmet = plan->unmet;
    bool starved = false;
    FOR_EACH_BIT (slot, model->looking, model->station_slots.words) {
        const struct station *station = &model->stations[slot];
        const struct decision *decision = &station->decision;
        const struct score *score = &decision->score;
        bool tiles = model->params.grants == CMASS_GRANT_TILES && station->accepts_tiles;
        if (decision->verdict == VERDICT_OUTBID && !tiles)
            unmet = greater(unmet, (score->actual + score->pending + score->uncertainty +
                                    score->staleness + score->tracked + score->unseen) /
                                       decision->cost);
        else if (decision->verdict == VERDICT_OVER_BUDGET || decision->verdict == VERDICT_WEAK_LINK)
            starved |= radio_cost(&whole, decision->link, decision->portion.bytes) <= whole.budget;
    }
    if (starved && plan->schedule.grant_count == 0)
        return NAN;
    return plan->radio.held > 0 ? unmet * plan->radio.budget / plan->radio.held : 0;
}

static void confirm(struct plan *plan, struct station *station, const struct radio_upload *upload)
{
    const struct frames *frames = &plan->model->frames;
    if (!upload->placed) {
        station->decision.verdict = VERDICT_OUTBID;
        return;
    }
    plan->grants[plan->schedule.grant_count++] = &upload->grant;
    link_granted(&station->link, frames->serial, station->link_state, upload);
    if (upload->link.gate_us)
        station->link.gate_us = frames->recent[0].time_us + upload->link.gate_us;
    station->awaited |= history_at(0);
    station->scheduled = true;
    station->scheduled_frame = plan->schedule.frame;
}

void plan_finish(struct plan *plan)
{
    struct model *model = plan->model;
    FOR_EACH_BIT (slot, model->looking, model->station_slots.words)
        if (model->stations[slot].decision.verdict == VERDICT_OUTBID)
            explain_refusal(plan, slot);

    bool widen = model->params.link_adaptation && air_wants_margin(&model->air, plan->fading);
    struct radio_use use = radio_place(&plan->radio, plan->uploads, plan->entry_count, widen);
    plan->schedule.granted_hz = use.spent;
    plan->schedule.channel_use = use.channel;
    for (size_t i = 0; i < plan->entry_count; i++)
        confirm(plan, &model->stations[plan->entries[i].slot], &plan->uploads[i]);
}
