/* The types that SAE J2735's messages share. */
#ifndef PROTO_V2X_SAE_J2735_H
#define PROTO_V2X_SAE_J2735_H

#include "proto/v2x/format.h"

/* The highest of each is "unavailable". */
static const struct range sae_longitudes = {-1799999999, 1800000001};
static const struct range sae_speeds = {0, 8191};    /* In 0.02 m/s. */
static const struct range sae_headings = {0, 28800}; /* In 0.0125 degrees. */

#define SAE_COUNT_BITS 7
#define SAE_ACCURACY_BITS 32
#define SAE_ACCELERATION_BITS 48

/* PersonalDeviceUserType. */
enum sae_user {
    USER_UNKNOWN,
    USER_PEDESTRIAN,
    USER_CYCLIST,
    USER_WORKER,
    USER_ANIMAL,
    USER_COUNT
};

/* Takes one. A person of no stated type counts as a pedestrian. */
enum cmass_kind take_user_kind(struct bit_reader *reader);
void put_user_kind(struct bit_writer *writer, enum cmass_kind kind);

/* A latitude and a longitude, alone or as a Position3D. False if they are unavailable. */
bool take_coordinates(struct bit_reader *reader, struct cmass_position *place);
bool take_position_3d(struct bit_reader *reader, struct cmass_position *place);
void put_coordinates(struct bit_writer *writer, const struct outlet *outlet);

/* PositionalAccuracy, as one standard deviation along the longer axis. */
double take_accuracy_m(struct bit_reader *reader);
void put_accuracy(struct bit_writer *writer, double sd_m);

/* All of these give and take NAN for "unavailable". */
double take_speed_mps(struct bit_reader *reader);
double take_heading_deg(struct bit_reader *reader);
void put_speed(struct bit_writer *writer, double speed_mps);
void put_heading(struct bit_writer *writer, double heading_deg);

/* A speed and then the heading of the motion. Without a heading, the station stands still. */
void take_motion(struct bit_reader *reader, bool backward, struct v2x_position *position);
void put_motion(struct bit_writer *writer, const struct v2x_position *position);

#endif
