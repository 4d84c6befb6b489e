#include "config/settings/rules.h"

#include "lib/radio/radio.h"

#include <string.h>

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
    const struct neighbour_settings *neighbours = &settings->neighbours;
    bool listens = neighbours->listen.family != ADDRESS_NONE;
    if (!listens && neighbours->peers.count > 0)
        return blame("neighbours.peers", "needs neighbours.listen too", fault);
    if (listens && params->role == CMASS_VEHICLE)
        return blame("neighbours.listen", "is for roadside units, and site.role is vehicle", fault);
    if (listens && neighbour_name(neighbours).family == ADDRESS_NONE)
        return blame("neighbours.listen",
                     "must be the address that the peers list, unless neighbours.known_as gives it",
                     fault);
    /* Its sentence starts with the key that is at fault. */
    const char *cause = radio_fault(params);
    if (!cause)
        return NULL;
    char name[KEY_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(cause, " "), cause);
    return blame(name, cause + strlen(name) + 1, fault);
}

bool config_check(const struct settings *settings, struct fault *fault)
{
    return rules_broken(settings, fault) == NULL;
}
