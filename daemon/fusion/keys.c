#include "daemon/fusion/keys.h"

#include "daemon/fusion/broker.h"
#include "daemon/fusion/detector.h"
#include "daemon/lidar/lidar.h"
#include "lib/base/util.h"
#include "perception/pack/pack.h"

#include <string.h>

#define RSU_FORWARD_PORT 1516

_Static_assert(PACK_FORMAT == 17232, "a warning names it");

bool fusion_reads_key(const char *key)
{
    static const char *const beginnings[] = {"fusion.",
                                             "lidar.",
                                             "frame.period_ms",
                                             "frame.clock",
                                             "radio.allow",
                                             "radio.cam_interface",
                                             "perception.listen",
                                             "perception.allow",
                                             "perception.announce",
                                             "site.id",
                                             "site.role",
                                             "site.east_m",
                                             "site.north_m",
                                             "site.latitude",
                                             "site.longitude",
                                             "site.own_station_id",
                                             "site.buildings",
                                             "control.readers",
                                             "log.level",
                                             "frame.upload_ms",
                                             "radio.profile",
                                             "perception.upload_to"};
    for (size_t i = 0; i < COUNT_OF(beginnings); i++)
        if (strncmp(key, beginnings[i], strlen(beginnings[i])) == 0)
            return true;
    return false;
}

struct address fusion_upload_address(const struct settings *settings)
{
    struct address address = settings->fusion.upload_listen;
    const char *upload_to = settings->perception.upload_to;
    if (!upload_to[0] || (address.family == ADDRESS_NONE && address_parse(upload_to, &address)))
        return (struct address){0};
    return address;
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

static bool vet_points(const struct settings *settings, config_note_fn *warn, void *notes,
                       struct fault *fault)
{
    const struct cmass_params *params = &settings->params;
    if (!lidar_vet(settings, fault))
        return false;
    if (settings->lidar.source != LIDAR_OFF && !params->has_own_station)
        warn(notes, "without site.own_station_id, cmassd asks vehicles for what the pole's LiDAR "
                    "sees already");
    detector_vet(settings, warn, notes);
    if (!settings->perception.upload_to[0])
        return true;
    struct address uploads = fusion_upload_address(settings);
    if (uploads.port == 0)
        return fault_at(fault, NULL, 0,
                        "perception.upload_to is not ADDRESS:PORT, so set fusion.upload_listen to "
                        "where the uploads arrive");
    if (arrives_at(&uploads, &settings->fusion.listen) ||
        arrives_at(&settings->fusion.listen, &uploads))
        return fault_at(fault, NULL, 0, "uploads need a port of their own, not fusion.listen's");
    if (params->feature_format != PACK_FORMAT)
        warn(notes, "only packed points are fused, and none is asked for without "
                    "payload.feature_format: 17232");
    if (params->upload_us > (FUSION_OPEN_FRAMES - 1) * params->period_us)
        warn(notes, "frame.upload_ms is over three periods, after which an upload is cut off");
    return true;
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
    if (!vet_addresses(settings, fault) || !broker_vet(&settings->fusion, fault) ||
        !vet_points(settings, warn, notes, fault))
        return false;
    warn_of_output(settings, warn, notes);
    return true;
}
