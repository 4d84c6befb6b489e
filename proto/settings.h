/*
 * Every configuration key's value, as cmass.yaml(5) describes it. The struct holds no pointers, so
 * it may be copied. config/ fills and checks it; the engine and the programs only read it.
 */
#ifndef PROTO_SETTINGS_H
#define PROTO_SETTINGS_H

#include "proto/address.h"
#include "proto/obu_settings.h"
#include "proto/v2x/v2x.h"

#include <cmass/cmass.h>
#include <string.h>

#define SETTINGS_UPLOAD_TO_SIZE 129 /* It travels in every PullRequest. */
#define SETTINGS_TOPIC_SIZE 256
#define SETTINGS_MAX_PEERS 128

#define SETTINGS_DEFAULT_SOCKET "/run/cmass/control.sock"
#define SETTINGS_DEFAULT_FUSION_SOCKET "/run/cmass/fusion.sock"
#define SETTINGS_DEFAULT_STATE "/var/lib/cmass/state.db"

enum frame_clock {
    FRAME_CLOCK_SYSTEM,
    FRAME_CLOCK_EXTERNAL,
};

enum control_readers {
    CONTROL_READERS_GROUP,
    CONTROL_READERS_ANYONE,
};

enum log_level {
    LOG_LEVEL_ERROR,
    LOG_LEVEL_WARNING,
    LOG_LEVEL_INFO,
    LOG_LEVEL_DEBUG,
};

enum list_format {
    LIST_CPM,
    LIST_SDSM,
};

enum list_framing {
    LIST_FRAMING_AUTO,
    LIST_FRAMING_BTP,
    LIST_FRAMING_BARE,
    LIST_FRAMING_RSU,
    LIST_FRAMING_JSON,
};

enum time_scale {
    TIME_SCALE_AUTO,
    TIME_SCALE_TAI,
    TIME_SCALE_UTC,
};

enum inclusion_mode {
    INCLUSION_STANDARD,
    INCLUSION_ALL,
};

struct fusion_settings {
    struct address listen;
    struct address forward_to;
    struct address sensor_listen;
    struct allow_list sensor_allow;
    struct address send_to;
    enum list_format format;
    enum list_framing framing;
    enum v2x_dialect cpm_dialect;
    enum time_scale time_scale;
    enum inclusion_mode inclusion;
    bool send_stations;
    uint32_t max_objects;
    double reach_m;
    uint32_t max_senders;
    uint32_t max_tracks;
    struct address upload_listen;
    char detector[SETTINGS_SOCKET_SIZE];
    uint32_t detector_wait_us;
    struct address mqtt_broker;
    char mqtt_subscribe[SETTINGS_TOPIC_SIZE];
    char mqtt_publish[SETTINGS_TOPIC_SIZE];
    char mqtt_login[SETTINGS_PATH_SIZE];
    char socket[SETTINGS_SOCKET_SIZE];
    struct address http_listen;
};

struct address_list {
    size_t count;
    struct address addresses[SETTINGS_MAX_PEERS];
};

struct neighbour_settings {
    struct address listen;
    struct address known_as;
    struct address_list peers;
    struct allow_list allow;
    double reuse_m; /* 0: auto. */
    uint32_t guard_us;
};

/* The address by which the peers know this unit. ADDRESS_NONE if the keys don't tell it. */
static inline struct address neighbour_name(const struct neighbour_settings *settings)
{
    if (settings->known_as.family != ADDRESS_NONE)
        return settings->known_as;
    if (settings->listen.family == ADDRESS_NONE || !address_is_any(&settings->listen))
        return settings->listen;
    /* Peers on this host see it at the loopback address. */
    const struct address *peer = &settings->peers.addresses[0];
    struct address name = {0};
    if (settings->peers.count == 0)
        return settings->listen;
    if (allow_contains(&(struct allow_list){.classes = ALLOW_LOOPBACK}, peer))
        address_parse(peer->family == ADDRESS_IPV4 ? "127.0.0.1:0" : "[::1]:0", &name);
    name.port = settings->listen.port;
    return name;
}

/* An address that is `off` or `source` is all zero, and such a path or text is "". */
struct settings {
    struct cmass_params params; /* The keys that the library takes, whatever their section. */
    struct {
        enum frame_clock clock;
    } frame;
    struct {
        struct address listen;
        struct address cam_listen;
        char cam_interface[ADDRESS_INTERFACE_SIZE];
        enum v2x_framing cam_framing;
        bool cam_senders_share;
        struct allow_list allow;
        struct address pull_to;
        uint32_t bandwidth_hz;
    } radio;
    struct {
        struct address listen;
        struct allow_list allow;
        struct address announce;
        char upload_to[SETTINGS_UPLOAD_TO_SIZE];
    } perception;
    struct fusion_settings fusion;
    struct lidar_settings lidar;
    struct obu_settings obu;
    struct neighbour_settings neighbours;
    struct {
        uint32_t id;
        char buildings[SETTINGS_PATH_SIZE];
        bool sumo_frame;
    } site;
    struct {
        char zones[SETTINGS_PATH_SIZE];
    } weights;
    struct {
        char path[SETTINGS_PATH_SIZE];
        uint32_t snapshot_interval_s;
        uint32_t max_mb_per_day;
        uint32_t history_days;
    } state;
    struct {
        char socket[SETTINGS_SOCKET_SIZE];
        enum control_readers readers;
    } control;
    struct {
        struct address listen;
    } http;
    struct {
        char path[SETTINGS_PATH_SIZE];
        uint32_t max_mb;
    } recorder;
    struct {
        enum log_level level;
    } log;
};

/* The library's parameters, with those that follow from other keys. */
static inline struct cmass_params settings_params(const struct settings *settings)
{
    struct cmass_params params = settings->params;
    params.band_hz = settings->radio.bandwidth_hz;
    size_t length = strlen(settings->perception.upload_to);
    params.upload_to_bytes = length ? (uint32_t)length + 3 : 0; /* With its tag and length. */
    return params;
}

#endif
