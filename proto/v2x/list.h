/*
 * An object list, as a CPM or an SDSM carries it, in SI units. Headings are clockwise from north.
 * A measure that the message doesn't give is NAN; an `sd` is one standard deviation.
 */
#ifndef PROTO_V2X_LIST_H
#define PROTO_V2X_LIST_H

#include <cmass/cmass.h>

#include <math.h>

/* The most that either standard lets one message hold. */
#define V2X_MAX_OBJECTS 256
#define V2X_MAX_SECTORS 8
#define V2X_NO_OBJECT_ID UINT32_MAX

struct v2x_object {
    uint32_t id; /* The sender's own, or V2X_NO_OBJECT_ID. Its lowest 16 bits are sent. */
    enum cmass_kind kind;
    double measured_s; /* When it was measured, after the list's time. Never NAN. */
    double east_m;     /* Of its centre, from the list's reference position. Never NAN. */
    double north_m;
    double east_sd_m;
    double north_sd_m;
    double east_mps; /* Over the ground. Both are NAN, or neither. */
    double north_mps;
    double velocity_sd_mps; /* Along each axis. */
    double heading_deg;
    double heading_sd_deg;
    double length_m;
    double width_m;
    double height_m;
    double age_s;      /* For how long the sender has tracked it. A CPM says at most 1.5. */
    double confidence; /* From 0 to 1: a CPM's perception quality, or else that of the class. */
};

#define V2X_OBJECT_INIT                                                                            \
    ((struct v2x_object){.id = V2X_NO_OBJECT_ID,                                                   \
                         .kind = CMASS_KIND_UNKNOWN,                                               \
                         .east_sd_m = NAN,                                                         \
                         .north_sd_m = NAN,                                                        \
                         .east_mps = NAN,                                                          \
                         .north_mps = NAN,                                                         \
                         .velocity_sd_mps = NAN,                                                   \
                         .heading_deg = NAN,                                                       \
                         .heading_sd_deg = NAN,                                                    \
                         .length_m = NAN,                                                          \
                         .width_m = NAN,                                                           \
                         .height_m = NAN,                                                          \
                         .age_s = NAN,                                                             \
                         .confidence = NAN})

/* Where a sensor looks, if nothing is in its way. No member is NAN. */
struct v2x_sector {
    double east_m; /* Of its apex, from the list's reference position. */
    double north_m;
    double range_m;
    double middle_deg;  /* A heading. */
    double opening_deg; /* From edge to edge; 360 for a disc. */
};

struct v2x_list {
    uint32_t station_id; /* An SDSM's four id bytes, big-endian. */
    bool roadside;
    uint64_t time_us; /* Unix time. See v2x_decode(). */

    /* The reference position. In a vehicle's CPM that is the middle of its front, as in its CAM. */
    double latitude_deg;
    double longitude_deg;
    double position_sd_m; /* Along the error ellipse's longer axis. */
    double heading_deg;   /* Of a vehicle that sends CPMs. */

    /* This is part `segment`, from 1, of the `segment_count` that share a time. SDSMs say 1 of 1.
     */
    unsigned segment;
    unsigned segment_count;

    /* Only CPMs have these, about once a second. Shapes but discs and sectors are left out. */
    size_t sector_count;
    struct v2x_sector sectors[V2X_MAX_SECTORS];

    size_t object_count;
    struct v2x_object objects[V2X_MAX_OBJECTS];
};

/* Makes it an empty list of a vehicle, in one segment, with NAN for all measures. */
static inline void v2x_list_clear(struct v2x_list *list)
{
    list->station_id = 0;
    list->roadside = false;
    list->time_us = 0;
    list->latitude_deg = list->longitude_deg = list->position_sd_m = list->heading_deg = NAN;
    list->segment = list->segment_count = 1;
    list->sector_count = list->object_count = 0;
}

#endif
