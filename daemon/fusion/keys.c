#include "daemon/fusion/keys.h"

#include "daemon/fusion/broker.h"
#include "lib/base/util.h"

#include <string.h>

#define RSU_FORWARD_PORT 1516

bool fusion_reads_key(const char *key)
{
    static const char *const beginnings[] = {
        "fusion.",          "frame.period_ms",     "frame.clock",
        "radio.allow",      "radio.cam_interface", "perception.listen",
        "perception.allow", "perception.announce", "site.id",
        "site.role",        "site.east_m",         "site.north_m",
        "site.latitude",    "site.longitude",      "site.own_station_id",
        "site.buildings",   "control.readers",     "log.level"};
    for (size_t i = 0; i < COUNT_OF(beginnings); i++)
        if (strncmp(key, beginnings[i], strlen(beginnings[i])) == 0)
            return true;
    return false;
}

/* Whether what is sent to `to` is sure to arrive at a socket of this host on `listen`. */
static bool arrives_at(const struct address *to, const struct address *listen)
{
    static const struct allow_list loopback = {.classes = ALLOW_LOOPBACK};
    return to->port != 0 && to->port == listen->port &&
           (address_same_host(to, listen) || address_is_any(to) ||
            (address_is_any(listen) && allow_contains(&loopback, to)));
}

static bool vet_addresses(const struct settings *settings, struct fault *fault)
{
    const struct fusion_settings *keys = &settings->fusion;
    const struct address *cam_listen = &settings->radio.cam_listen;
    if (!address_is_multicast(&keys->listen) &&
        (arrives_at(&keys->listen, cam_listen) || arrives_at(cam_listen, &keys->listen)))
        return fault_at(fault, NULL, 0,
                        "fusion.listen and radio.cam_listen can share a multicast group, but not a "
                        "port; move radio.cam_listen, and set fusion.forward_to to it");
    if (arrives_at(&keys->forward_to, &keys->listen))
        return fault_at(
            fault, NULL, 0,
            "fusion.forward_to is fusion.listen, so each beacon would go round for ever");
    if (arrives_at(&keys->send_to, &keys->sensor_listen))
        return fault_at(fault, NULL, 0,
                        "fusion.send_to is fusion.sensor_listen, so the fused list would confirm "
                        "itself");
    return true;
}

static void warn_of_output(const struct settings *settings, config_note_fn *warn, void *notes)
{
    const struct fusion_settings *keys = &settings->fusion;
    bool publishes = keys->mqtt_broker.family != ADDRESS_NONE && keys->mqtt_publish[0];
    if (isnan(settings->params.latitude_deg))
        warn(notes, "without site.latitude and site.longitude, no CPM or SDSM is read or sent");
    if (keys->send_to.port == RSU_FORWARD_PORT && keys->framing != LIST_FRAMING_RSU)
        warn(notes, "fusion.send_to has port 1516, on which a US unit wants fusion.framing: rsu");
    if (publishes && keys->format == LIST_SDSM)
        warn(notes, "fusion.format is sdsm, but what goes to fusion.mqtt_publish is always a CPM");
    if (settings->perception.announce.port == 0)
        warn(notes, "perception.announce has port 0, so no Schedule of cmassd's will arrive");
}

bool fusion_vet(const struct settings *settings, config_note_fn *warn, void *notes,
                struct fault *fault)
{
    if (settings->params.role != CMASS_ROADSIDE)
        return fault_at(fault, NULL, 0,
                        "site.role is vehicle, but cmass-fusion serves only a roadside unit");
    struct v2x_encoding encoding = fusion_encoding(settings);
    if (!v2x_can_encode(encoding.format, encoding.framing))
        return fault_at(fault, NULL, 0,
                        "fusion.framing does not suit fusion.format: an SDSM goes bare or as rsu");
    if (!vet_addresses(settings, fault) || !broker_vet(&settings->fusion, fault))
        return false;
    warn_of_output(settings, warn, notes);
    return true;
}
