/* The Sensor Data Sharing Message (SAE J3224). An offset's x is north, and its y is east. */
#ifndef PROTO_V2X_SAE_SDSM_H
#define PROTO_V2X_SAE_SDSM_H

#include "proto/v2x/sae/j2735.h"

enum sdsm_equipment {
    EQUIPMENT_UNKNOWN,
    EQUIPMENT_RSU,
    EQUIPMENT_OBU,
    EQUIPMENT_COUNT = 4
};
enum sdsm_type {
    TYPE_UNKNOWN,
    TYPE_VEHICLE,
    TYPE_VRU,
    TYPE_COUNT = 4
};
enum sdsm_details {
    DETAILS_VEHICLE,
    DETAILS_VRU,
    DETAILS_OBSTACLE
};

/* Which of a vehicle's details follow, after the bit that tells of extensions. */
enum {
    VEHICLE_EXTENSIONS = 1 << 10,
    VEHICLE_LIGHTS = 1 << 9,
    VEHICLE_ATTITUDE = 1 << 8,
    VEHICLE_ATTITUDE_ERROR = 1 << 7,
    VEHICLE_TURNING = 1 << 6,
    VEHICLE_TURNING_ERROR = 1 << 5,
    VEHICLE_SIZE = 1 << 4,
    VEHICLE_HEIGHT = 1 << 3,
    VEHICLE_SIZE_ERROR = 1 << 2,
    VEHICLE_CLASS = 1 << 1,
    VEHICLE_CLASS_PERCENT = 1,
};
#define VEHICLE_PREAMBLE_BITS 11
#define HEIGHT_STEPS_PER_M 20.0

static const struct range sdsm_counts = {1, 256};
static const struct range sdsm_percents = {0, 101}; /* Both ends mean "unknown". */
static const struct range sdsm_delays_ms = {-1500, 1500};
static const struct range sdsm_offsets_dm = {-32767, 32767};
static const struct range sdsm_details = {DETAILS_VEHICLE, DETAILS_OBSTACLE};

/* The confidence intervals of 95% that the enumerations stand for. */
static const double position_errors_m[16] = {NAN, 500, 200, 100, 50,  20,   10,   5,
                                             2,   1,   0.5, 0.2, 0.1, 0.05, 0.02, 0.01};
static const double speed_errors_mps[8] = {NAN, 100, 10, 5, 1, 0.1, 0.05, 0.01};
static const double heading_errors_deg[8] = {NAN, 10, 5, 1, 0.1, 0.05, 0.01, 0.0125};

enum drop sdsm_read(struct bit_reader *reader, struct reading *reading);

#endif
