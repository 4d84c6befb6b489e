#include "config/settings/rules.h"

#include "lib/radio.h"
#include "lib/region.h"

/* No vehicle's antenna comes nearer to the user's. */
#define NEAREST_LINK_M 1.0

static const struct key *blame(const char *name, const char *cause, struct fault *fault)
{
    fault_at(fault, NULL, 0, "%s %s", name, cause);
    return key_named(name);
}

const struct key *rules_broken(const struct settings *settings, struct fault *fault)
{
    const struct cmass_params *params = &settings->params;
    if (!isnan(params->latitude_deg) && isnan(params->longitude_deg))
        return blame("site.latitude", "needs site.longitude too", fault);
    if (isnan(params->latitude_deg) && !isnan(params->longitude_deg))
        return blame("site.longitude", "needs site.latitude too", fault);
    if (params->role == CMASS_VEHICLE && !params->has_own_station)
        return blame("site.role", "is vehicle, which needs site.own_station_id", fault);
    if (params->grants == CMASS_GRANT_TILES && params->policy != CMASS_POLICY_FORECAST)
        return blame("scheduler.grants", "is tiles, which needs scheduler.policy: forecast", fault);
    if (params->bytes_per_m2 == 0 && params->overhead_bytes == 0)
        return blame("payload.bytes_per_m2", "is 0, which needs payload.overhead_bytes", fault);
    return NULL;
}

bool config_check(const struct settings *settings, struct fault *fault)
{
    return rules_broken(settings, fault) == NULL;
}

static uint32_t least_payload_bytes(const struct cmass_params *params)
{
    if (params->grants == CMASS_GRANT_TILES)
        return radio_payload_bytes(params, params->tile_m * params->tile_m);
    struct region region = region_of(params, &(struct footprint){.ahead = {0, 1}});
    return radio_payload_bytes(params, region_area_m2(&region));
}

static void warn_of_budget(const struct settings *settings, config_note_fn *warn, void *context)
{
    struct cmass_params params = settings->params;
    /* A slot is on the whole budget, whatever the granule. */
    if (params.sharing == CMASS_TIME)
        params.granule_hz = 1;
    uint32_t payload_bytes = least_payload_bytes(&params);
    uint32_t cost_hz =
        radio_cost_hz(&params, -radio_path_loss_db(NEAREST_LINK_M, false), payload_bytes);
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
