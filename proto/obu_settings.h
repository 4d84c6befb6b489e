/* The sections `lidar` and `obu` of struct settings. */
#ifndef PROTO_OBU_SETTINGS_H
#define PROTO_OBU_SETTINGS_H

#include "proto/address.h"
#include "proto/v2x/v2x.h"

#define SETTINGS_PATH_SIZE 1024
#define SETTINGS_SOCKET_SIZE 108 /* That of sockaddr_un's path. */

#define SETTINGS_DEFAULT_OBU_SOCKET "/run/cmass-obu/control.sock"

enum lidar_source {
    LIDAR_OFF,
    LIDAR_VELODYNE,
    LIDAR_CAPTURE,
    LIDAR_FILES,
    LIDAR_SOCKET,
};

enum lidar_model {
    LIDAR_AUTO,
    LIDAR_VLP_16,
    LIDAR_VLP_32C,
    LIDAR_HDL_32E,
};

/* Where a sensor sits, from the road under a vehicle's middle. A pole faces north. */
struct lidar_mount {
    double forward_m, left_m, height_m;
    double heading_deg, pitch_deg, roll_deg; /* Clockwise from ahead, nose up, right side down. */
};

struct lidar_settings {
    enum lidar_source source;
    struct address listen;
    struct allow_list allow;
    char path[SETTINGS_PATH_SIZE];
    enum lidar_model model;
    double rate_hz;
    bool repeat;
    struct lidar_mount mount;
};

struct obu_settings {
    uint32_t station_id; /* 0: drawn at the start. */
    double length_m, width_m, height_m;
    double antenna_forward_m, antenna_left_m;
    double range_m;
    struct address gpsd;

    struct address listen;
    struct address beacon_to;
    uint32_t beacon_us;
    struct allow_list allow_units;
    struct allow_list allow_uploads;
    struct address upload_to;

    bool ground, intensity;
    uint32_t packet_bytes;
    double max_mbit;
    uint32_t late_us;

    struct address list_to;
    enum v2x_framing list_framing;
    enum v2x_dialect cpm_dialect;
    bool hints;

    char socket[SETTINGS_SOCKET_SIZE];
    struct address http_listen;
};

#endif
