/* Settings that are allowed, but can't be meant. */
#include "config/config.h"

#include "lib/policy/portion.h"

/* No vehicle's antenna comes nearer to the user's. */
#define NEAREST_LINK_M 1.0
#define ITS_G5_HZ 10000000
#define ITS_G5_MOST_DUTY 0.03

static uint32_t least_payload_bytes(const struct cmass_params *params)
{
    if (params->grants == CMASS_GRANT_TILES)
        return radio_payload_bytes(params, params->tile_m * params->tile_m);
    struct region region = region_of(params, &(struct footprint){.ahead = {0, 1}});
    return radio_payload_bytes(params, region_area_m2(&region));
}

static void warn_of_real_radio(const struct settings *settings, config_note_fn *warn, void *context)
{
    struct cmass_params params = settings_params(settings);
    struct radio radio;
    radio_open(&radio, &params, params.band_hz);
    struct radio_link best = {.quality_db = radio_learns_throughput(&params)
                                                ? INFINITY
                                                : -radio_path_loss_db(NEAREST_LINK_M, false)};
    uint32_t wanted = least_payload_bytes(&params);
    uint32_t most = radio_most_bytes(&radio, best, wanted);
    bool shrinks = params.grants == CMASS_GRANT_REGION && portion_may_shrink(&params) &&
                   most >= radio_payload_bytes(&params, PORTION_LEAST_M2);
    char text[320];
    snprintf(
        text, sizeof text, "%s: it takes %lu bytes, and the best link carries %lu in a frame; %s",
        shrinks ? "vehicles will be asked for only a part of the region"
                : "no grant can ever fit the budget",
        (unsigned long)wanted, (unsigned long)most,
        shrinks ? "scheduler.policy: forecast with scheduler.grants: tiles spends them far better"
                : "raise the radio's limits or shrink the payload");
    if (most < wanted)
        warn(context, text);
    if (params.profile != CMASS_PROFILE_ITS_G5)
        return;
    if (params.band_hz < ITS_G5_HZ)
        warn(context, "radio.bandwidth_mhz is below 10, and an ITS-G5 channel is 10 MHz wide");
    if (params.max_duty > ITS_G5_MOST_DUTY)
        warn(context, "radio.max_duty is above the 0.03 that ITS-G5's congestion control allows");
}

static void warn_of_budget(const struct settings *settings, config_note_fn *warn, void *context)
{
    /* A slot fits just if the band would carry it, and the price by frequency names that band. */
    struct cmass_params params = settings->params;
    params.lead_ms = radio_lead_us(&params) / 1e3;
    params.granule_hz = params.sharing == CMASS_TIME ? 1 : params.granule_hz;
    params.sharing = CMASS_FREQUENCY;
    struct radio radio;
    radio_open(&radio, &params, settings->radio.bandwidth_hz);
    uint32_t payload_bytes = least_payload_bytes(&params);
    struct radio_link best = {.quality_db = -radio_path_loss_db(NEAREST_LINK_M, false)};
    uint32_t cost_hz = radio_cost(&radio, best, payload_bytes);
    if (cost_hz <= settings->radio.bandwidth_hz)
        return;
    char needs[64] = "more than any bandwidth";
    if (cost_hz != RADIO_UNAFFORDABLE)
        snprintf(needs, sizeof needs, "%.4g MHz", cost_hz / 1e6);
    char text[320];
    snprintf(text, sizeof text,
             "no grant can ever fit the budget: an upload of %lu bytes needs %s on the best link, "
             "and radio.bandwidth_mhz is %g; widen the band or shrink the payload",
             (unsigned long)payload_bytes, needs, settings->radio.bandwidth_hz / 1e6);
    warn(context, text);
}

void config_warnings(const struct settings *settings, config_note_fn *warn, void *context)
{
    bool ideal = settings->params.profile == CMASS_PROFILE_IDEAL;
    (ideal ? warn_of_budget : warn_of_real_radio)(settings, warn, context);
    if (radio_upload_us(&settings->params) > settings->params.period_us)
        warn(context, "frame.upload_ms is longer than frame.period_ms, so each frame's uploads "
                      "will overlap the next frame's");
    if (settings->radio.cam_listen.family != ADDRESS_NONE && isnan(settings->params.latitude_deg))
        warn(context, "radio.cam_listen is set, but without site.latitude and site.longitude "
                      "every CAM will be dropped");
    if (settings->frame.clock == FRAME_CLOCK_SYSTEM && settings->perception.announce.port == 0)
        warn(context, "perception.announce has port 0, so no Schedule will arrive anywhere");
}
