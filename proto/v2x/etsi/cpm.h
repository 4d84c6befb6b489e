/* Collective Perception Messages (TS 103 324 v2.1.1), in the standard's own units. */
#ifndef PROTO_V2X_ETSI_CPM_H
#define PROTO_V2X_ETSI_CPM_H

#include "proto/v2x/etsi/cam.h"

#define CPM_VERSION 2
#define CPM_TIME_BITS 42
#define NO_SIZE_ERROR 32

enum cpm_container {
    CPM_VEHICLE = 1,
    CPM_ROADSIDE,
    CPM_SENSORS,
    CPM_REGIONS,
    CPM_OBJECTS,
};

enum cpm_class {
    CLASS_VEHICLE,
    CLASS_VRU,
    CLASS_GROUP,
    CLASS_OTHER,
    CLASS_COUNT
};
enum cpm_vru {
    VRU_PEDESTRIAN,
    VRU_BICYCLIST,
    VRU_MOTORCYCLIST,
    VRU_ANIMAL,
    VRU_COUNT
};
enum cpm_shape {
    SHAPE_RECTANGULAR,
    SHAPE_CIRCULAR,
    SHAPE_POLYGONAL,
    SHAPE_ELLIPTICAL,
    SHAPE_RADIAL,
    SHAPE_RADIAL_LIST,
    SHAPE_COUNT,
};

/* Which of an object's optional fields follow, after the bit that tells of extensions. */
enum {
    HAS_EXTENSIONS = 1 << 14,
    HAS_ID = 1 << 13,
    HAS_VELOCITY = 1 << 12,
    HAS_ACCELERATION = 1 << 11,
    HAS_ANGLES = 1 << 10,
    HAS_YAW_RATE = 1 << 9,
    HAS_CORRELATIONS = 1 << 8,
    HAS_HEIGHT = 1 << 7,
    HAS_WIDTH = 1 << 6,
    HAS_LENGTH = 1 << 5,
    HAS_AGE = 1 << 4,
    HAS_QUALITY = 1 << 3,
    HAS_SENSOR_IDS = 1 << 2,
    HAS_CLASSES = 1 << 1,
    HAS_MAP_POSITION = 1,
};
#define OBJECT_PREAMBLE_BITS 15

static const struct range container_counts = {1, 8};
static const struct range container_ids = {1, 16};
static const struct range segment_numbers = {1, 8};
static const struct range sensor_counts = {1, 128};
static const struct range object_counts = {0, 255};
static const struct range object_ids = {0, 65535};
static const struct range delays_ms = {-2048, 2047};
static const struct range ages_ms = {0, 2047};
static const struct range qualities = {0, 15};
static const struct range vehicle_classes = {0, 14};
static const struct range apexes_cm = {-32768, 32767};
static const struct range reaches_dm = {0, 4095};
static const struct range offsets_cm = {-131072, 131071}; /* Both ends are "out of range". */

/* The highest of each is "unavailable", and for most the one before is "out of range". */
static const struct range radii_cm = {0, NO_RADIUS};
static const struct range offset_errors_cm = {1, 4096};
static const struct range speeds_cmps = {0, 16383};
static const struct range velocities_cmps = {-16383, 16383};
static const struct range angles_ddeg = {0, 3601};
static const struct range small_errors = {1, 127}; /* Of a speed or an angle, in its unit. */
static const struct range sizes_dm = {1, 256};
static const struct range size_errors_dm = {1, NO_SIZE_ERROR};
static const struct range percents = {1, 101};

/* A value, and its confidence interval of 95%. */
struct cpm_measure {
    int32_t value;
    int32_t error;
};

/* A member holds only if `present` says so. x is east, y is north, and angles count from x to y. */
struct cpm_object {
    uint32_t present;
    int32_t id;
    int32_t delay_ms;
    struct cpm_measure x, y;
    bool polar;
    struct cpm_measure velocity[2]; /* Along x and y, or if polar, the speed and its direction. */
    struct cpm_measure angle;
    int32_t size_dm[3]; /* Height, width, length. */
    int32_t age_ms;
    int32_t quality;
    enum cmass_kind kind;
    int32_t kind_percent;
};

/* A disc if either angle is unavailable. */
struct cpm_sector {
    int32_t x_cm, y_cm;
    int32_t reach_dm;
    int32_t start_ddeg, end_ddeg;
};

/* What every segment says, and the part of the objects and sectors that one holds. */
struct cpm_segment {
    uint64_t time_ms;
    int32_t radius_cm;
    int32_t heading_ddeg;
    unsigned number, count;
    unsigned all_objects;
    const struct cpm_sector *sectors;
    size_t sector_count;
    const struct cpm_object *objects;
    size_t object_count;
};

/* Whether a CPM of that version can be read. */
enum drop cpm_check_version(uint64_t version);

/* These fill in a list. What doesn't fit it, or lies out of range, is left out. */
enum drop cpm_set_reference(struct reading *reading, uint64_t time_ms, int32_t latitude_e7,
                            int32_t longitude_e7, int32_t radius_cm);
void cpm_set_heading(struct v2x_list *list, int32_t heading_ddeg);
void cpm_add_object(struct v2x_list *list, const struct cpm_object *from);
void cpm_add_sector(struct v2x_list *list, struct cpm_sector from);

/* Notes one of an object's classes: the likeliest gives its kind. */
void cpm_add_class(struct cpm_object *object, enum cmass_kind kind, int32_t percent);
enum cmass_kind kind_of_vru(int profile);

/* False for an object that is too far off. */
bool cpm_object_of(const struct v2x_object *from, struct cpm_object *object);
struct cpm_sector cpm_sector_of(const struct v2x_sector *from);
struct cpm_segment cpm_segment_of(const struct v2x_list *list, bool utc);

enum drop cpm_read(struct bit_reader *reader, struct reading *reading);
enum drop cpm_read_json(struct bytes text, struct reading *reading);
void cpm_write_json(const struct cpm_segment *segment, struct outlet *outlet);

/* One dialect's reading of objects, with the evidence for and against it. */
struct cpm_attempt {
    bool older_dictionary; /* TS 102 894-2 v2.1.1, as in the dialects ros and oscar. */
    bool mattered;         /* The other would have read other bits. */
    unsigned oddities;     /* Things that the standard allows, but senders seldom do. */
};

/* Each reads a container's content into the list. */
void cpm_read_sensors(struct bit_reader *reader, struct v2x_list *list);
void cpm_read_objects(struct bit_reader *reader, struct cpm_attempt *attempt,
                      struct v2x_list *list);

/* A Shape. Its discs and sectors go to the list, unless that is NULL. */
void cpm_read_shape(struct bit_reader *reader, struct v2x_list *list);

#endif
