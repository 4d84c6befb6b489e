/* Between a CPM's units and ours. */
#include "lib/geo/plane.h"
#include "proto/v2x/etsi/cpm.h"
#include "proto/v2x/stamp.h"

/* An ellipse that holds 95% of a plane's normal distribution: the root of -2 ln 0.05. */
#define SD_PER_RADIUS 2.448
#define OLDEST_MS 1500

enum drop cpm_check_version(uint64_t version)
{
    if (version == CPM_VERSION)
        return DROP_NONE;
    return version < CPM_VERSION ? DROP_DRAFT_CPM : DROP_LIST_VERSION;
}

enum drop cpm_set_reference(struct reading *reading, uint64_t time_ms, int32_t latitude_e7,
                            int32_t longitude_e7, int32_t radius_cm)
{
    struct v2x_list *list = reading->list;
    /* A sender without a clock says 0, as Vanetza-NAP's own example does. */
    int64_t age_ms = time_ms ? its_age_ms(time_ms, CPM_TIME_BITS, reading->arrival_us) : 0;
    list->time_us = time_before(reading->arrival_us, age_ms);
    list->latitude_deg = latitude_e7 / 1e7;
    list->longitude_deg = longitude_e7 / 1e7;
    if (radius_cm > 0 && radius_cm < NO_RADIUS)
        list->position_sd_m = radius_cm / (100 * SD_PER_RADIUS);
    return latitude_e7 == latitudes.most || longitude_e7 == longitudes.most ? DROP_LIST_NO_POSITION
                                                                            : DROP_NONE;
}

void cpm_set_heading(struct v2x_list *list, int32_t heading_ddeg)
{
    list->heading_deg = heading_ddeg == angles_ddeg.most ? NAN : heading_ddeg % 3600 / 10.0;
}

static double heading_of(int32_t angle_ddeg)
{
    return (4500 - angle_ddeg) % 3600 / 10.0;
}

static int32_t angle_of(double heading_deg)
{
    return steps_of_turn(90 - heading_deg, 3600);
}

/* An error that is out of range counts as the greatest that can be said. */
static double sd_of(int32_t error, struct range range, double unit)
{
    return error == range.most ? NAN : error * (unit / SD_PER_CONFIDENCE);
}

static int32_t error_of(double sd, struct range range, double unit)
{
    if (isnan(sd))
        return (int32_t)range.most;
    return nearest_in(sd * (SD_PER_CONFIDENCE / unit), range.least, range.most - 1);
}

static bool is_velocity(int32_t value)
{
    return value > velocities_cmps.least && value < velocities_cmps.most - 1;
}

static void set_velocity(struct v2x_object *object, const struct cpm_object *from)
{
    struct cpm_measure first = from->velocity[0], second = from->velocity[1];
    struct vec velocity = {first.value / 100.0, second.value / 100.0};
    double sd = sd_of(first.error, small_errors, 0.01);
    if (!is_velocity(first.value))
        return;
    if (!from->polar) {
        if (!is_velocity(second.value))
            return;
        sd = fmax(sd, sd_of(second.error, small_errors, 0.01));
    } else if (second.value != angles_ddeg.most) {
        double across = velocity.x * sd_of(second.error, small_errors, M_PI / 1800);
        sd = across > sd ? across : sd;
        velocity = vec_scale(vec_of_heading(heading_of(second.value)), velocity.x);
    } else if (first.value == 0) {
        velocity.y = 0;
    } else {
        return;
    }
    object->east_mps = velocity.x;
    object->north_mps = velocity.y;
    object->velocity_sd_mps = sd;
}

static bool is_offset(int32_t value)
{
    return value > offsets_cm.least && value < offsets_cm.most;
}

void cpm_add_object(struct v2x_list *list, const struct cpm_object *from)
{
    if (list->object_count == V2X_MAX_OBJECTS || !is_offset(from->x.value) ||
        !is_offset(from->y.value))
        return;
    struct v2x_object *object = &list->objects[list->object_count++];
    *object = V2X_OBJECT_INIT;
    object->measured_s = from->delay_ms / 1e3;
    object->east_m = from->x.value / 100.0;
    object->north_m = from->y.value / 100.0;
    object->east_sd_m = sd_of(from->x.error, offset_errors_cm, 0.01);
    object->north_sd_m = sd_of(from->y.error, offset_errors_cm, 0.01);
    object->kind = from->kind;
    if (from->present & HAS_ID)
        object->id = (uint32_t)from->id;
    if (from->present & HAS_VELOCITY)
        set_velocity(object, from);
    if (from->present & HAS_ANGLES && from->angle.value != angles_ddeg.most) {
        object->heading_deg = heading_of(from->angle.value);
        object->heading_sd_deg = sd_of(from->angle.error, small_errors, 0.1);
    }
    double *sizes_m[] = {&object->height_m, &object->width_m, &object->length_m};
    for (size_t i = 0; i < COUNT_OF(sizes_m); i++)
        if (from->present & HAS_HEIGHT >> i && from->size_dm[i] != sizes_dm.most)
            *sizes_m[i] = from->size_dm[i] / 10.0;
    if (from->present & HAS_AGE)
        object->age_s = lesser(from->age_ms, OLDEST_MS) / 1e3;
    if (from->present & HAS_QUALITY)
        object->confidence = from->quality / (double)qualities.most;
    else if (from->kind_percent > 0)
        object->confidence = from->kind_percent / 100.0;
}

void cpm_add_class(struct cpm_object *object, enum cmass_kind kind, int32_t percent)
{
    percent = percent == percents.most ? 0 : percent;
    if (!(object->present & HAS_CLASSES) || percent > object->kind_percent) {
        object->kind = kind;
        object->kind_percent = percent;
    }
    object->present |= HAS_CLASSES;
}

enum cmass_kind kind_of_vru(int profile)
{
    static const enum cmass_kind kinds[VRU_COUNT] = {[VRU_PEDESTRIAN] = CMASS_KIND_PEDESTRIAN,
                                                     [VRU_BICYCLIST] = CMASS_KIND_CYCLIST,
                                                     [VRU_MOTORCYCLIST] = CMASS_KIND_VEHICLE};
    return profile < 0 ? CMASS_KIND_UNKNOWN : kinds[profile];
}

void cpm_add_sector(struct v2x_list *list, struct cpm_sector from)
{
    if (!list || list->sector_count == V2X_MAX_SECTORS || from.reach_dm == 0)
        return;
    struct v2x_sector sector = {from.x_cm / 100.0, from.y_cm / 100.0, from.reach_dm / 10.0, 0, 360};
    int32_t opening_ddeg = (from.end_ddeg - from.start_ddeg + 3600) % 3600;
    if (from.start_ddeg != angles_ddeg.most && from.end_ddeg != angles_ddeg.most &&
        opening_ddeg > 0) {
        sector.opening_deg = opening_ddeg / 10.0;
        sector.middle_deg = fmod(heading_of(from.end_ddeg) + sector.opening_deg / 2, 360);
    }
    list->sectors[list->sector_count++] = sector;
}

struct cpm_sector cpm_sector_of(const struct v2x_sector *from)
{
    bool disc = !(from->opening_deg < 359.8);
    double half_deg = greater(from->opening_deg, 0.2) / 2;
    return (struct cpm_sector){
        nearest_in(from->east_m * 100, apexes_cm.least, apexes_cm.most),
        nearest_in(from->north_m * 100, apexes_cm.least, apexes_cm.most),
        nearest_in(from->range_m * 10, reaches_dm.least, reaches_dm.most),
        disc ? (int32_t)angles_ddeg.most : angle_of(from->middle_deg + half_deg),
        disc ? (int32_t)angles_ddeg.most : angle_of(from->middle_deg - half_deg)};
}

static struct cpm_measure offset_of(double offset_m, double sd_m)
{
    return (struct cpm_measure){nearest_in(offset_m * 100, offsets_cm.least, offsets_cm.most),
                                error_of(sd_m, offset_errors_cm, 0.01)};
}

static struct cpm_measure velocity_of(double mps, double sd_mps)
{
    return (struct cpm_measure){
        nearest_in(mps * 100, velocities_cmps.least, velocities_cmps.most - 1),
        error_of(sd_mps, small_errors, 0.01)};
}

static uint32_t flag_if(double measure, uint32_t flag)
{
    return measure >= 0 ? flag : 0;
}

bool cpm_object_of(const struct v2x_object *from, struct cpm_object *object)
{
    *object = (struct cpm_object){
        .present = HAS_ID | HAS_CLASSES | flag_if(fabs(from->east_mps), HAS_VELOCITY) |
                   flag_if(fabs(from->heading_deg), HAS_ANGLES) | flag_if(from->age_s, HAS_AGE) |
                   flag_if(from->confidence, HAS_QUALITY),
        .id = (uint16_t)from->id,
        .delay_ms = nearest_in(from->measured_s * 1e3, delays_ms.least, delays_ms.most),
        .x = offset_of(from->east_m, from->east_sd_m),
        .y = offset_of(from->north_m, from->north_sd_m),
        .velocity = {velocity_of(from->east_mps, from->velocity_sd_mps),
                     velocity_of(from->north_mps, from->velocity_sd_mps)},
        .angle = {angle_of(from->heading_deg), error_of(from->heading_sd_deg, small_errors, 0.1)},
        .age_ms = nearest_in(from->age_s * 1e3, 0, OLDEST_MS),
        .quality = nearest_in(from->confidence * (double)qualities.most, 0, qualities.most),
        .kind = from->kind};
    const double sizes_m[] = {from->height_m, from->width_m, from->length_m};
    for (size_t i = 0; i < COUNT_OF(sizes_m); i++) {
        object->size_dm[i] = nearest_in(sizes_m[i] * 10, sizes_dm.least, sizes_dm.most - 1);
        if (sizes_m[i] > 0)
            object->present |= (uint32_t)HAS_HEIGHT >> i;
    }
    return is_offset(object->x.value) && is_offset(object->y.value);
}

struct cpm_segment cpm_segment_of(const struct v2x_list *list, bool utc)
{
    double radius_cm = list->position_sd_m * 100 * SD_PER_RADIUS;
    return (struct cpm_segment){
        .time_ms = its_time_ms(list->time_us, utc) % ((uint64_t)1 << CPM_TIME_BITS),
        .radius_cm = isnan(radius_cm) ? NO_RADIUS : nearest_in(radius_cm, 1, NO_RADIUS - 1),
        .heading_ddeg = isnan(list->heading_deg) ? (int32_t)angles_ddeg.most
                                                 : steps_of_turn(list->heading_deg, 3600)};
}
