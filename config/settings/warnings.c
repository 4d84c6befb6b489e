/* Settings that are allowed, but can't be meant. */
#include "config/config.h"

#include "lib/radio.h"
#include "lib/region.h"

/* No vehicle's antenna comes nearer to the user's. */
#define NEAREST_LINK_M 1.0

static uint32_t least_payload_bytes(const struct cmass_params *params)
{
    if (params->grants == CMASS_GRANT_TILES)
        return radio_payload_bytes(params, params->tile_m * params->tile_m);
    struct region region = region_of(params, &(struct footprint){.ahead = {0, 1}});
    return radio_payload_bytes(params, region_area_m2(&region));
}

static void warn_of_budget(const struct settings *settings, config_note_fn *warn, void *context)
{
    /* A slot fits just if the band would carry it, and the price by frequency names that band. */
    struct cmass_params params = settings->params;
    params.granule_hz = radio_granule_hz(&params);
    params.sharing = CMASS_FREQUENCY;
    uint32_t payload_bytes = least_payload_bytes(&params);
    uint32_t cost_hz = radio_price_hz(&params, -radio_path_loss_db(NEAREST_LINK_M, false),
                                      payload_bytes, settings->radio.bandwidth_hz);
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
    warn_of_budget(settings, warn, context);
    if (settings->params.upload_us > settings->params.period_us)
        warn(context, "frame.upload_ms is longer than frame.period_ms, so each frame's uploads "
                      "will overlap the next frame's");
    if (settings->radio.cam_listen.family != ADDRESS_NONE && isnan(settings->params.latitude_deg))
        warn(context, "radio.cam_listen is set, but without site.latitude and site.longitude "
                      "every CAM will be dropped");
    if (settings->frame.clock == FRAME_CLOCK_SYSTEM && settings->perception.announce.port == 0)
        warn(context, "perception.announce has port 0, so no Schedule will arrive anywhere");
}
