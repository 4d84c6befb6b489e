#include "config/settings/keys.h"

#include "config/text/nearest.h"
#include "lib/base/util.h"

#include <string.h>
#include <strings.h>

/* clang-format off */
#define AT(member) offsetof(struct settings, member), sizeof(((struct settings *)0)->member)
#define REAL(from, to) KEY_REAL, .low = (from), .high = (to)
#define WHOLE(from, to) KEY_WHOLE, .low = (from), .high = (to)
#define SCALED(from, to, by) KEY_SCALED, .low = (from), .high = (to), .scale = (by)
#define CHOICE(...) KEY_CHOICE, .choices = (const char *const[]){__VA_ARGS__, NULL}
#define IS(what) .kind = (what)
#define COORDINATE REAL(-1e7, 1e7)
#define OR(word) .unset = (word)
#define RESTART .flags = KEY_RESTART

static const struct key keys[] = {
    {"scheduler.policy", AT(params.policy), "cmass", CHOICE("cmass", "forecast")},
    {"scheduler.grants", AT(params.grants), "region", CHOICE("region", "tiles")},
    {"scheduler.watch_ms", AT(params.watch_us), "3000", SCALED(100, 600000, 1e3)},
    {"scheduler.detector_exponent", AT(params.detector_exponent), "2.3", REAL(1, 3)},
    {"scheduler.alpha", AT(params.alpha), "0.1", REAL(0, 1000)},
    {"scheduler.beta", AT(params.beta), "0.1", REAL(0, 1000)},
    {"scheduler.lambda", AT(params.lambda), "auto", REAL(0, 1), OR("auto"),
        .flags = KEY_UNSET_IS_NAN},
    {"scheduler.max_grants", AT(params.max_grants), "off", WHOLE(1, 65535), OR("off")},
    {"scheduler.max_stations", AT(params.max_stations), "512", WHOLE(1, 4096), RESTART},
    {"scheduler.max_tracks", AT(params.max_tracks), "4096", WHOLE(1, 32768), RESTART},

    {"frame.period_ms", AT(params.period_us), "100", SCALED(1, 10000, 1e3), RESTART},
    {"frame.upload_ms", AT(params.upload_us), "", SCALED(0.1, 10000, 1e3), OR("")},
    {"frame.lead_ms", AT(params.lead_ms), "auto", REAL(0, 1000), OR("auto"),
        .flags = KEY_UNSET_IS_NAN},
    {"frame.clock", AT(frame.clock), "system", CHOICE("system", "external"), RESTART},

    {"radio.listen", AT(radio.listen), "0.0.0.0:4740", IS(KEY_ADDRESS), RESTART},
    {"radio.cam_listen", AT(radio.cam_listen), "off", IS(KEY_ADDRESS), OR("off"), RESTART},
    {"radio.cam_interface", AT(radio.cam_interface), "", IS(KEY_TEXT), OR(""), RESTART},
    {"radio.cam_framing", AT(radio.cam_framing), "auto",
        CHOICE("auto", "bare", "btp", "geonetworking", "ethernet", "json", "wsmp", "rsu-text",
               "cohda")},
    {"radio.cam_senders_share", AT(radio.cam_senders_share), "off", IS(KEY_SWITCH)},
    {"radio.allow", AT(radio.allow), "loopback, private, link-local", IS(KEY_ALLOW)},
    {"radio.pull_to", AT(radio.pull_to), "source", IS(KEY_ADDRESS), OR("source"),
        .flags = KEY_NEEDS_PORT},
    {"radio.profile", AT(params.profile), "ideal", CHOICE("ideal", "ip", "its-g5", "sidelink")},
    {"radio.bandwidth_mhz", AT(radio.bandwidth_hz), "8", SCALED(0.001, 4000, 1e6)},
    {"radio.rate_mbit", AT(params.rate_mbit), "auto", REAL(0.001, 100000), OR("auto")},
    {"radio.channel_share", AT(params.channel_share), "0.3", REAL(0.001, 1)},
    {"radio.max_duty", AT(params.max_duty), "0.03", REAL(0.0001, 1)},
    {"radio.header_bytes", AT(params.header_bytes), "80", WHOLE(0, 1000)},
    {"radio.sidelink", AT(params.sidelink), "nr-30khz",
        CHOICE("nr-30khz", "nr-15khz", "nr-60khz", "lte")},
    {"radio.subchannel_blocks", AT(params.subchannel_blocks), "10", WHOLE(10, 100)},
    {"radio.sharing", AT(params.sharing), "frequency", CHOICE("frequency", "time")},
    {"radio.guard_us", AT(params.guard_us), "100", WHOLE(0, 1e6)},
    {"radio.granule_hz", AT(params.granule_hz), "1", WHOLE(1, 1e9)},
    {"radio.tx_power_dbm", AT(params.tx_power_dbm), "23", REAL(-50, 100)},
    {"radio.noise_density_dbm_hz", AT(params.noise_density_dbm_hz), "-174", REAL(-250, -50)},
    {"radio.noise_figure_db", AT(params.noise_figure_db), "9", REAL(0, 100)},
    {"radio.link_margin_db", AT(params.link_margin_db), "0", REAL(0, 100)},
    {"radio.link_adaptation", AT(params.link_adaptation), "on", IS(KEY_SWITCH)},
    {"radio.max_bits_per_hz", AT(params.max_bits_per_hz), "off", REAL(0.001, 100), OR("off")},
    {"radio.range_m", AT(params.range_m), "150", REAL(1, 10000)},

    {"payload.bytes_per_m2", AT(params.bytes_per_m2), "12.5", REAL(0, 100000)},
    {"payload.overhead_bytes", AT(params.overhead_bytes), "0", WHOLE(0, 1e8)},
    {"payload.tile_m", AT(params.tile_m), "4", REAL(0.5, 100)},
    {"payload.context_m", AT(params.context_m), "0.5", REAL(0, 50)},
    {"payload.feature_format", AT(params.feature_format), "0", WHOLE(0, UINT32_MAX)},

    {"perception.listen", AT(perception.listen), "127.0.0.1:4741", IS(KEY_ADDRESS), RESTART},
    {"perception.allow", AT(perception.allow), "loopback", IS(KEY_ALLOW)},
    {"perception.announce", AT(perception.announce), "127.0.0.1:4742", IS(KEY_ADDRESS)},
    {"perception.upload_to", AT(perception.upload_to), "", IS(KEY_TEXT), OR("")},

    {"fusion.listen", AT(fusion.listen), "off", IS(KEY_ADDRESS), OR("off"), RESTART},
    {"fusion.forward_to", AT(fusion.forward_to), "off", IS(KEY_ADDRESS), OR("off"),
        .flags = KEY_NEEDS_PORT},
    {"fusion.sensor_listen", AT(fusion.sensor_listen), "off", IS(KEY_ADDRESS), OR("off"), RESTART},
    {"fusion.sensor_allow", AT(fusion.sensor_allow), "loopback", IS(KEY_ALLOW)},
    {"fusion.send_to", AT(fusion.send_to), "off", IS(KEY_ADDRESS), OR("off"),
        .flags = KEY_NEEDS_PORT},
    {"fusion.format", AT(fusion.format), "cpm", CHOICE("cpm", "sdsm")},
    {"fusion.framing", AT(fusion.framing), "auto", CHOICE("auto", "btp", "bare", "rsu", "json")},
    {"fusion.cpm_dialect", AT(fusion.cpm_dialect), "vanetza", CHOICE("vanetza", "ros", "oscar")},
    {"fusion.time_scale", AT(fusion.time_scale), "auto", CHOICE("auto", "tai", "utc")},
    {"fusion.inclusion", AT(fusion.inclusion), "standard", CHOICE("standard", "all")},
    {"fusion.send_stations", AT(fusion.send_stations), "on", IS(KEY_SWITCH)},
    {"fusion.max_objects", AT(fusion.max_objects), "255", WHOLE(1, 32768)},
    {"fusion.reach_m", AT(fusion.reach_m), "500", REAL(10, 1000), RESTART},
    {"fusion.max_senders", AT(fusion.max_senders), "1024", WHOLE(1, 16384), RESTART},
    {"fusion.max_tracks", AT(fusion.max_tracks), "2048", WHOLE(1, 32768), RESTART},
    {"fusion.upload_listen", AT(fusion.upload_listen), "auto", IS(KEY_ADDRESS), OR("auto"),
     .flags = KEY_NEEDS_PORT},
    {"fusion.detector", AT(fusion.detector), "off", IS(KEY_PATH), OR("off"), RESTART},
    {"fusion.detector_wait_ms", AT(fusion.detector_wait_us), "50", SCALED(1, 10000, 1e3)},
    {"fusion.mqtt_broker", AT(fusion.mqtt_broker), "off", IS(KEY_ADDRESS), OR("off"),
        .flags = KEY_NEEDS_PORT | KEY_RESTART},
    {"fusion.mqtt_subscribe", AT(fusion.mqtt_subscribe), "vanetza/out/cpm vanetza/out/cam",
        IS(KEY_TEXT), OR("off"), RESTART},
    {"fusion.mqtt_publish", AT(fusion.mqtt_publish), "vanetza/in/cpm", IS(KEY_TEXT), OR("off"),
        RESTART},
    {"fusion.mqtt_login", AT(fusion.mqtt_login), "", IS(KEY_PATH), OR(""), RESTART},
    {"fusion.socket", AT(fusion.socket), SETTINGS_DEFAULT_FUSION_SOCKET, IS(KEY_PATH), RESTART},
    {"fusion.http_listen", AT(fusion.http_listen), "off", IS(KEY_ADDRESS), OR("off"),
        .flags = KEY_BARE_PORT | KEY_RESTART},

    {"neighbours.listen", AT(neighbours.listen), "off", IS(KEY_ADDRESS), OR("off"),
        .flags = KEY_NEEDS_PORT | KEY_RESTART},
    {"neighbours.known_as", AT(neighbours.known_as), "auto", IS(KEY_ADDRESS), OR("auto"),
        .flags = KEY_NEEDS_PORT | KEY_RESTART},
    {"neighbours.peers", AT(neighbours.peers), "", IS(KEY_PEERS),
        .flags = KEY_NEEDS_PORT | KEY_RESTART},
    {"neighbours.allow", AT(neighbours.allow), "loopback, private, link-local", IS(KEY_ALLOW)},
    {"neighbours.reuse_m", AT(neighbours.reuse_m), "auto", REAL(1, 1e6), OR("auto")},
    {"neighbours.guard_us", AT(neighbours.guard_us), "200", WHOLE(0, 1e6)},

    {"lidar.source", AT(lidar.source), "off",
        CHOICE("off", "velodyne", "capture", "files", "socket"), RESTART},
    {"lidar.listen", AT(lidar.listen), "0.0.0.0:2368", IS(KEY_ADDRESS), RESTART},
    {"lidar.allow", AT(lidar.allow), "loopback, private", IS(KEY_ALLOW), RESTART},
    {"lidar.path", AT(lidar.path), "", IS(KEY_PATH), OR(""), RESTART},
    {"lidar.model", AT(lidar.model), "auto",
        CHOICE("auto", "vlp-16", "vlp-32c", "hdl-32e"), RESTART},
    {"lidar.rate_hz", AT(lidar.rate_hz), "10", REAL(0.1, 100), RESTART},
    {"lidar.repeat", AT(lidar.repeat), "on", IS(KEY_SWITCH), RESTART},
    {"lidar.forward_m", AT(lidar.mount.forward_m), "0", REAL(-100, 100)},
    {"lidar.left_m", AT(lidar.mount.left_m), "0", REAL(-100, 100)},
    {"lidar.height_m", AT(lidar.mount.height_m), "1.9", REAL(0, 100)},
    {"lidar.heading_deg", AT(lidar.mount.heading_deg), "0", REAL(-360, 360)},
    {"lidar.pitch_deg", AT(lidar.mount.pitch_deg), "0", REAL(-180, 180)},
    {"lidar.roll_deg", AT(lidar.mount.roll_deg), "0", REAL(-180, 180)},

    {"obu.station_id", AT(obu.station_id), "auto", WHOLE(1, UINT32_MAX), OR("auto"), RESTART},
    {"obu.length_m", AT(obu.length_m), "4.5", REAL(0.1, 150)},
    {"obu.width_m", AT(obu.width_m), "1.8", REAL(0.1, 150)},
    {"obu.height_m", AT(obu.height_m), "1.5", REAL(0.1, 150)},
    {"obu.antenna_forward_m", AT(obu.antenna_forward_m), "0", REAL(-100, 100)},
    {"obu.antenna_left_m", AT(obu.antenna_left_m), "0", REAL(-100, 100)},
    {"obu.range_m", AT(obu.range_m), "100", REAL(1, 1000)},
    {"obu.gpsd", AT(obu.gpsd), "127.0.0.1:2947", IS(KEY_ADDRESS), OR("off"),
        .flags = KEY_NEEDS_PORT | KEY_RESTART},
    {"obu.listen", AT(obu.listen), "0.0.0.0:4745", IS(KEY_ADDRESS), RESTART},
    {"obu.beacon_to", AT(obu.beacon_to), "off", IS(KEY_ADDRESS), OR("off"),
        .flags = KEY_NEEDS_PORT},
    {"obu.beacon_ms", AT(obu.beacon_us), "100", SCALED(20, 1000, 1e3)},
    {"obu.allow_units", AT(obu.allow_units), "loopback, private, link-local", IS(KEY_ALLOW)},
    {"obu.allow_uploads", AT(obu.allow_uploads), "private, link-local", IS(KEY_ALLOW)},
    {"obu.upload_to", AT(obu.upload_to), "off", IS(KEY_ADDRESS), OR("off"),
        .flags = KEY_NEEDS_PORT},
    {"obu.ground", AT(obu.ground), "off", IS(KEY_SWITCH)},
    {"obu.intensity", AT(obu.intensity), "off", IS(KEY_SWITCH)},
    {"obu.packet_bytes", AT(obu.packet_bytes), "1232", WHOLE(200, 1398)},
    {"obu.max_mbit", AT(obu.max_mbit), "20", REAL(0.01, 1000)},
    {"obu.late_ms", AT(obu.late_us), "3", SCALED(0, 100, 1e3)},
    {"obu.list_to", AT(obu.list_to), "off", IS(KEY_ADDRESS), OR("off"), .flags = KEY_NEEDS_PORT},
    {"obu.list_framing", AT(obu.list_framing), "auto",
        CHOICE("auto", "bare", "btp", "geonetworking", "ethernet", "json")},
    {"obu.cpm_dialect", AT(obu.cpm_dialect), "vanetza", CHOICE("vanetza", "ros", "oscar")},
    {"obu.hints", AT(obu.hints), "off", IS(KEY_SWITCH)},
    {"obu.socket", AT(obu.socket), SETTINGS_DEFAULT_OBU_SOCKET, IS(KEY_PATH), RESTART},
    {"obu.http_listen", AT(obu.http_listen), "off", IS(KEY_ADDRESS), OR("off"),
        .flags = KEY_BARE_PORT | KEY_RESTART},

    {"site.id", AT(site.id), "0", WHOLE(0, UINT32_MAX)},
    {"site.role", AT(params.role), "roadside", CHOICE("roadside", "vehicle"), RESTART},
    {"site.east_m", AT(params.unit.east_m), "0", COORDINATE, RESTART},
    {"site.north_m", AT(params.unit.north_m), "0", COORDINATE, RESTART},
    {"site.latitude", AT(params.latitude_deg), "", REAL(-90, 90), OR(""),
        .flags = KEY_UNSET_IS_NAN | KEY_RESTART},
    {"site.longitude", AT(params.longitude_deg), "", REAL(-180, 180), OR(""),
        .flags = KEY_UNSET_IS_NAN | KEY_RESTART},
    {"site.centre_east_m", AT(params.centre.east_m), "", COORDINATE, OR(""),
        .flags = KEY_UNSET_IS_NAN},
    {"site.centre_north_m", AT(params.centre.north_m), "", COORDINATE, OR(""),
        .flags = KEY_UNSET_IS_NAN},
    {"site.radius_m", AT(params.radius_m), "70", REAL(1, 10000)},
    {"site.own_station_id", AT(params.own_station_id), "", KEY_OWN_ID, .high = UINT32_MAX, OR(""),
        RESTART},
    {"site.buildings", AT(site.buildings), "", IS(KEY_PATH), OR(""), .flags = KEY_INPUT_FILE},
    {"site.sumo_frame", AT(site.sumo_frame), "off", IS(KEY_SWITCH), RESTART},

    {"weights.vehicle", AT(params.vehicle_weight), "1", REAL(0, CMASS_MAX_WEIGHT)},
    {"weights.pedestrian", AT(params.pedestrian_weight), "1", REAL(0, CMASS_MAX_WEIGHT)},
    {"weights.cyclist", AT(params.cyclist_weight), "1", REAL(0, CMASS_MAX_WEIGHT)},
    {"weights.unknown", AT(params.unknown_weight), "1", REAL(0, CMASS_MAX_WEIGHT)},
    {"weights.zones", AT(weights.zones), "", IS(KEY_PATH), OR(""), .flags = KEY_INPUT_FILE},

    {"state.path", AT(state.path), SETTINGS_DEFAULT_STATE, IS(KEY_PATH), OR("off"), RESTART},
    {"state.snapshot_interval_s", AT(state.snapshot_interval_s), "60", WHOLE(1, 86400)},
    {"state.max_mb_per_day", AT(state.max_mb_per_day), "150", WHOLE(1, 100000)},
    {"state.history_days", AT(state.history_days), "30", WHOLE(1, 366)},

    {"control.socket", AT(control.socket), SETTINGS_DEFAULT_SOCKET, IS(KEY_PATH), RESTART},
    {"control.readers", AT(control.readers), "group", CHOICE("group", "anyone"), RESTART},

    {"http.listen", AT(http.listen), "off", IS(KEY_ADDRESS), OR("off"),
        .flags = KEY_BARE_PORT | KEY_RESTART},

    {"recorder.path", AT(recorder.path), "off", IS(KEY_PATH), OR("off"), RESTART},
    {"recorder.max_mb", AT(recorder.max_mb), "64", WHOLE(1, 65536), RESTART},

    {"log.level", AT(log.level), "info", CHOICE("error", "warning", "info", "debug")},
};
/* clang-format on */

_Static_assert(COUNT_OF(keys) <= KEYS_MAX, "raise KEYS_MAX");

const struct key *key_at(size_t index)
{
    return index < COUNT_OF(keys) ? &keys[index] : NULL;
}

size_t key_index(const struct key *key)
{
    return (size_t)(key - keys);
}

const char *key_short_name(const struct key *key)
{
    return key->name + strcspn(key->name, ".") + 1;
}

const char *key_section(const struct key *key, char section[KEY_NAME_SIZE])
{
    snprintf(section, KEY_NAME_SIZE, "%.*s", (int)strcspn(key->name, "."), key->name);
    return section;
}

static bool in_section(const struct key *key, const char *section)
{
    char own[KEY_NAME_SIZE];
    return section && strcasecmp(key_section(key, own), section) == 0;
}

const struct key *key_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (strcasecmp(keys[i].name, name) == 0)
            return &keys[i];
    return NULL;
}

const struct key *key_of_section(const char *section)
{
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (in_section(&keys[i], section))
            return &keys[i];
    return NULL;
}

const struct key *key_nearest(const char *section, const char *typed)
{
    const unsigned other_section_cost = 3;
    const struct key *best = NULL;
    unsigned best_distance = 0;
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        struct nearest nearest = {.typed = typed};
        nearest_offer(&nearest, key_short_name(&keys[i]));
        nearest_offer(&nearest, keys[i].name);
        unsigned distance = nearest.distance;
        if (!in_section(&keys[i], section))
            distance += other_section_cost;
        if (!best || distance < best_distance) {
            best = &keys[i];
            best_distance = distance;
        }
    }
    return best;
}

const struct key *key_nearest_section(const char *typed)
{
    char sections[COUNT_OF(keys)][KEY_NAME_SIZE];
    struct nearest nearest = {.typed = typed};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        nearest_offer(&nearest, key_section(&keys[i], sections[i]));
    return key_of_section(nearest.best);
}
