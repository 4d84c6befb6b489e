/* Cooperative Awareness Messages (EN 302 637-2 and TS 103 900). Only the leading fields are read.
 */
#ifndef PROTO_V2X_ETSI_CAM_H
#define PROTO_V2X_ETSI_CAM_H

#include "proto/v2x/format.h"

#define CAM_LAST_VERSION 2 /* Release 2 uses it too. */

/* "Unavailable". For speed, length and width, one less is "out of range". */
#define CAM_NO_HEADING 3601
#define CAM_NO_SPEED 16383
#define CAM_NO_LENGTH 1023
#define CAM_NO_WIDTH 62

#define CAM_PASSENGER_CAR 5
#define CAM_ROADSIDE_UNIT 15
#define CAM_BACKWARD 1

/* In the standard's own units. */
struct cam {
    uint32_t version;
    uint32_t station_id;
    uint32_t generation_ms; /* Since 2004, modulo 65536. JSON may have V2X_NO_STAMP. */
    uint32_t station_type;
    int32_t latitude_e7; /* Of the middle of the vehicle's front. */
    int32_t longitude_e7;
    uint32_t heading_ddeg; /* Of its motion. */
    uint32_t speed_cmps;
    uint32_t length_dm;
    uint32_t width_dm;
    double rssi_dbm; /* NAN: none. Only JSON carries it. */
    bool backward;
};

/* What is unavailable or out of range takes a default for the station's type. Sets no time. */
enum drop cam_to_position(const struct cam *cam, struct v2x_position *position);
struct cam cam_of_position(const struct v2x_position *position, bool utc);

/* The shortest CAM with these fields, in the outlet's framing. */
void cam_write(const struct cam *cam, struct outlet *outlet);

enum drop cam_read_json(struct bytes text, struct reading *reading);
void cam_write_json(const struct cam *cam, struct outlet *outlet);

/* A CPM classes vehicles by the same numbers. */
enum cmass_kind kind_of_station_type(uint32_t type);

/* An ITS PDU header, and a ReferencePosition without an altitude. */
void put_its_header(struct bit_writer *writer, uint32_t version, const struct format *format,
                    uint32_t station_id);
void put_reference_position(struct bit_writer *writer, int32_t latitude_e7, int32_t longitude_e7,
                            int32_t radius_cm);
#define NO_RADIUS 4095

#endif
