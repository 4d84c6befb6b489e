#include "lib/radio/profile.h"

#define CARRIER_GHZ 5.9

/* For planning the frame on a small box, and for the request's way to the vehicle. */
#define LEAD_SHARE 0.15
#define LONGEST_AUTO_LEAD_US 15000

static const struct radio_profile *profile_of(const struct cmass_params *params)
{
    static const struct radio_profile *const PROFILES[] = {
        [CMASS_PROFILE_IDEAL] = &radio_ideal_bands,
        [CMASS_PROFILE_IP] = &radio_ip,
        [CMASS_PROFILE_ITS_G5] = &radio_its_g5,
        [CMASS_PROFILE_SIDELINK] = &radio_sidelink,
    };
    bool slots = params->profile == CMASS_PROFILE_IDEAL && params->sharing == CMASS_TIME;
    return slots ? &radio_ideal_slots : PROFILES[params->profile];
}

double radio_path_loss_db(double distance_m, bool behind_building)
{
    double decades = log10(greater(distance_m, 1));
    if (behind_building)
        return 36.85 + 30 * decades + 18.9 * log10(CARRIER_GHZ);
    return 38.77 + 16.7 * decades + 18.2 * log10(CARRIER_GHZ);
}

uint32_t radio_upload_us(const struct cmass_params *params)
{
    bool outlasts = params->upload_us > params->period_us && profile_of(params)->within_period;
    return params->upload_us && !outlasts ? params->upload_us : params->period_us;
}

uint32_t radio_lead_us(const struct cmass_params *params)
{
    if (!isnan(params->lead_ms))
        return (uint32_t)llround(params->lead_ms * 1e3);
    if (!profile_of(params)->names_times)
        return 0;
    return (uint32_t)lesser(lesser(LEAD_SHARE * params->period_us, LONGEST_AUTO_LEAD_US),
                            radio_upload_us(params) / 2.0);
}

uint32_t radio_payload_bytes(const struct cmass_params *params, double area_m2)
{
    double bytes = ceil(params->overhead_bytes + params->bytes_per_m2 * area_m2);
    return (uint32_t)clamp(bytes, 1, UINT32_MAX);
}

const char *radio_fault(const struct cmass_params *params)
{
    if (radio_lead_us(params) >= radio_upload_us(params))
        return "frame.lead_ms leaves no time to upload: it must be below frame.upload_ms and the "
               "period";
    const struct radio_profile *profile = profile_of(params);
    return profile->fault ? profile->fault(params) : NULL;
}

void radio_open(struct radio *radio, const struct cmass_params *params, uint32_t budget_hz)
{
    radio->params = params;
    radio->profile = profile_of(params);
    radio->budget = budget_hz;
    radio->band_hz = params->band_hz ? params->band_hz : budget_hz;
    radio->lead_us = radio_lead_us(params);
    radio->end_us = radio_upload_us(params);
    radio->held = 1;
    radio->offset_hz = 0;
    radio->turns = (struct radio_turns){0};
}

/* Slots have the whole band, for a part of the time. */
static void confine_slots(struct radio *radio, struct slice slice, uint32_t guard_us)
{
    uint32_t window_us =
        (uint32_t)greater(lesser(radio->end_us, radio->params->period_us) - radio->lead_us, 0);
    uint32_t end_us = radio->lead_us + slice_point(slice.to, window_us);
    radio->lead_us += slice_point(slice.from, window_us);
    bool empty = end_us <= radio->lead_us + guard_us;
    radio->end_us = empty ? radio->lead_us + 1 : end_us - guard_us;
    radio->budget = empty ? 0 : radio->budget;
}

void radio_confine(struct radio *radio, struct slice slice, uint32_t guard_us)
{
    radio->held = slice_share(slice);
    if (radio->profile == &radio_ideal_slots) {
        confine_slots(radio, slice, guard_us);
        return;
    }
    uint32_t step = radio_step(radio);
    uint32_t from = slice_point(slice.from, radio->band_hz / step) * step;
    uint32_t to = slice_point(slice.to, radio->band_hz / step) * step;
    radio->budget = (uint32_t)((to - from) * radio_open_share(radio));
    radio->offset_hz = radio->profile->confine ? 0 : from;
    if (radio->profile->confine)
        radio->profile->confine(radio, slice, guard_us);
}

bool radio_turns_part_vehicles(const struct cmass_params *params)
{
    return profile_of(params) == &radio_ideal_slots;
}

unsigned radio_vehicle_parts(const struct cmass_params *params)
{
    const struct radio_profile *profile = profile_of(params);
    return profile->vehicle_parts ? profile->vehicle_parts(params) : 1;
}

bool radio_suits_part(const struct cmass_params *params, double quality_db)
{
    const struct radio_profile *profile = profile_of(params);
    return profile->suits_part && profile->suits_part(params, quality_db);
}

uint32_t radio_gate_us(const struct cmass_params *params)
{
    const struct radio_profile *profile = profile_of(params);
    if (profile->gate_us)
        return profile->gate_us(params);
    return (uint32_t)greater((double)radio_upload_us(params) - params->period_us, 0);
}

double radio_need(const struct radio *radio, struct radio_link link, uint32_t payload_bytes)
{
    return radio->profile->need(radio, link, payload_bytes);
}

uint32_t radio_step(const struct radio *radio)
{
    return radio->profile == &radio_ideal_bands ? radio->params->granule_hz : 1;
}

uint32_t radio_cost(const struct radio *radio, struct radio_link link, uint32_t payload_bytes)
{
    uint32_t step = radio_step(radio);
    return (uint32_t)clamp(ceil(radio_need(radio, link, payload_bytes) / step) * step, step,
                           RADIO_UNAFFORDABLE);
}

static bool fits(const struct radio *radio, struct radio_link link, uint32_t payload_bytes)
{
    uint32_t cost = radio_cost(radio, link, payload_bytes);
    return cost <= radio->budget && cost != RADIO_UNAFFORDABLE;
}

double radio_yield(const struct radio *radio, double quality_db, uint32_t payload_bytes)
{
    struct radio_link link = {.quality_db = quality_db};
    uint32_t cost = radio_cost(radio, link, payload_bytes);
    if (cost > radio->budget || cost == RADIO_UNAFFORDABLE)
        return 0;
    /* There a byte costs the same on every link, and a poorer one only carries fewer. */
    if (radio->profile->best_throughput_db)
        return exp(quality_db * (M_LN10 / 20));
    return 1.0 / cost;
}

uint32_t radio_most_bytes(const struct radio *radio, struct radio_link link, uint32_t wanted)
{
    if (fits(radio, link, wanted))
        return wanted;
    uint32_t fitting = 0;
    while (wanted - fitting > 1) {
        uint32_t middle = fitting + (wanted - fitting) / 2;
        *(fits(radio, link, middle) ? &fitting : &wanted) = middle;
    }
    return fitting;
}

bool radio_learns_throughput(const struct cmass_params *params)
{
    return profile_of(params)->best_throughput_db != NULL;
}

double radio_best_throughput_db(const struct radio *radio)
{
    return radio->profile->best_throughput_db(radio);
}

uint32_t radio_request_room(const struct radio *radio)
{
    return radio->profile->request_room ? radio->profile->request_room(radio) : UINT32_MAX;
}

uint32_t radio_request_bytes(const struct radio *radio, struct radio_link link,
                             uint32_t payload_bytes, uint32_t region_bytes)
{
    const struct radio_profile *profile = radio->profile;
    return profile->request_bytes
               ? profile->request_bytes(radio, link, payload_bytes) + region_bytes
               : 0;
}

/* As protobuf writes cmass.proto's Region and Box. */
uint32_t radio_region_bytes(enum cmass_form form, size_t mask_bytes, bool own_user)
{
    uint32_t position_bytes = form == CMASS_WGS84 ? 14 : 20;
    return 19 + position_bytes + (uint32_t)mask_bytes + (own_user ? 22 + position_bytes : 0);
}

struct radio_use radio_place(struct radio *radio, struct radio_upload *uploads, size_t count,
                             bool widen)
{
    uint32_t offset = 0;
    for (struct radio_upload *upload = uploads; upload < uploads + count; upload++) {
        struct cmass_grant *grant = &upload->grant;
        upload->placed = true;
        grant->bandwidth_hz = upload->cost;
        grant->offset_hz = offset;
        grant->share = (double)upload->cost / radio->budget;
        grant->start_us = radio->lead_us;
        grant->duration_us = radio->lead_us ? radio_window_us(radio) : 0;
        offset += upload->cost;
    }
    if (count == 0)
        return (struct radio_use){0, 0};
    struct radio_use use = radio->profile->place(radio, uploads, count, widen);
    for (size_t i = 0; i < count; i++)
        uploads[i].grant.offset_hz += radio->offset_hz;
    if (radio->profile == &radio_ideal_slots)
        use.spent = (uint32_t)(use.spent * radio->held);
    return use;
}
