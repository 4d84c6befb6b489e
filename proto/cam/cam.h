/*
 * ETSI Cooperative Awareness Messages (EN 302 637-2 and TS 103 900), as they come over UDP. Only
 * the leading fields are read, and no signature is checked. Nothing here allocates.
 */
#ifndef PROTO_CAM_CAM_H
#define PROTO_CAM_CAM_H

#include "proto/drop.h"

#include <cmass/cmass.h>

enum cam_framing {
    CAM_AUTO,
    CAM_BARE,
    CAM_BTP,
    CAM_GEONETWORKING,
    CAM_ETHERNET,
    CAM_JSON, /* As Vanetza-NAP writes it. */
};

/* "Unavailable". For speed, length and width, one less is "out of range". */
#define CAM_NO_LATITUDE 900000001
#define CAM_NO_LONGITUDE 1800000001
#define CAM_NO_HEADING 3601
#define CAM_NO_SPEED 16383
#define CAM_NO_LENGTH 1023
#define CAM_NO_WIDTH 62

#define CAM_PASSENGER_CAR 5
#define CAM_ROADSIDE_UNIT 15

/* In the standard's own units. */
struct cam {
    uint32_t version; /* 1, or 2, which Release 2 uses too. */
    uint32_t station_id;
    uint32_t generation_ms; /* TAI since 2004, modulo 65536. */
    uint32_t station_type;
    int32_t latitude_e7; /* Of the middle of the vehicle's front. */
    int32_t longitude_e7;
    uint32_t heading_ddeg;
    uint32_t speed_cmps;
    uint32_t length_dm;
    uint32_t width_dm;
    double rssi_dbm; /* NAN: none. Only JSON carries it. */
};

/* A vehicle's CAM with a position, or the reason why this is none. */
enum drop cam_decode(const uint8_t *bytes, size_t size, enum cam_framing framing, struct cam *cam);

#define CAM_MAX_ENCODED 1024

/* The shortest CAM with these fields, unsigned. CAM_AUTO stands for CAM_BARE. Returns its size. */
size_t cam_encode(const struct cam *cam, enum cam_framing framing, uint8_t bytes[CAM_MAX_ENCODED]);

/*
 * A position-only beacon without a time, that offers no sensor. What is unavailable or out of range
 * takes a default for the station's type. The gain is the received power less tx_power_dbm.
 */
struct cmass_beacon cam_to_beacon(const struct cam *cam, double tx_power_dbm);

/* A car's version 2 CAM, for a beacon in WGS84. */
struct cam cam_of_beacon(const struct cmass_beacon *beacon, double tx_power_dbm);

/* From Unix time. */
uint32_t cam_generation_ms(uint64_t time_us);

/* From -32768 to 32767: how long before time_us it was generated. */
int32_t cam_age_ms(uint32_t generation_ms, uint64_t time_us);

#endif
