/* A CPM's perceived objects. Fields have no lengths, so even those that we don't use are walked. */
#include "proto/v2x/etsi/cpm.h"

#define ANGLE_BITS (12 + 7)
#define ACCELERATION_BITS (9 + 7)

static inline struct cpm_measure take_measure(struct bit_reader *reader, struct range values,
                                              struct range errors)
{
    int32_t value = take_number(reader, values);
    return (struct cpm_measure){value, take_number(reader, errors)};
}

static void read_velocity(struct bit_reader *reader, struct cpm_object *object)
{
    object->polar = !take_flag(reader);
    bool has_z = take_flag(reader);
    if (object->polar) {
        object->velocity[0] = take_measure(reader, speeds_cmps, small_errors);
        object->velocity[1] = take_measure(reader, angles_ddeg, small_errors);
    } else {
        object->velocity[0] = take_measure(reader, velocities_cmps, small_errors);
        object->velocity[1] = take_measure(reader, velocities_cmps, small_errors);
    }
    skip_bits(reader, has_z ? 15 + 7 : 0);
}

static void skip_acceleration(struct bit_reader *reader)
{
    size_t level_bits = take_flag(reader) ? 2 * ACCELERATION_BITS : 8 + 7 + ANGLE_BITS;
    skip_bits(reader, level_bits + (take_flag(reader) ? ACCELERATION_BITS : 0));
}

static void skip_correlations(struct bit_reader *reader, struct cpm_attempt *attempt)
{
    const struct range sides = {1, 13};
    attempt->mattered = true;
    for (int32_t left = take_number(reader, (struct range){1, 4}); left > 0; left--) {
        skip_bits(reader, take_flag(reader) ? take_length(reader) : 13); /* Of which components. */
        size_t columns = attempt->older_dictionary ? (size_t)take_number(reader, sides)
                                                   : take_size(reader, sides);
        for (; columns > 0 && !reader->failed; columns--)
            skip_bits(reader, 8 * take_size(reader, sides));
    }
}

static enum cmass_kind take_vru(struct bit_reader *reader, struct cpm_attempt *attempt)
{
    int profile = take_choice(reader, VRU_COUNT);
    if (profile == VRU_BICYCLIST) {
        skip_bits(reader, 4);
    } else if (profile >= 0) {
        attempt->mattered = true;
        /* An ordinary pedestrian of the older dictionary reads as a road worker in the newer. */
        attempt->oddities += take_bits(reader, attempt->older_dictionary ? 3 : 4) > 1;
    }
    return kind_of_vru(profile);
}

/* A group is one of pedestrians, unless it says that it has none. */
static enum cmass_kind take_group(struct bit_reader *reader)
{
    bool extended = take_flag(reader);
    uint64_t present = take_bits(reader, 3);
    skip_bits(reader, present & 4 ? 8 : 0);
    if (present & 2)
        cpm_read_shape(reader, NULL);
    skip_bits(reader, 8);
    uint64_t profiles = present & 1 ? take_bits(reader, VRU_COUNT) : 0;
    if (extended)
        skip_extensions(reader);
    for (int profile = 0; profile < VRU_COUNT; profile++)
        if (profiles & 8U >> profile)
            return kind_of_vru(profile);
    return CMASS_KIND_PEDESTRIAN;
}

static enum cmass_kind take_class(struct bit_reader *reader, struct cpm_attempt *attempt)
{
    switch (take_choice(reader, CLASS_COUNT)) {
    case CLASS_VEHICLE:
        return kind_of_station_type((uint32_t)take_number(reader, vehicle_classes));
    case CLASS_VRU:
        return take_vru(reader, attempt);
    case CLASS_GROUP:
        return take_group(reader);
    case CLASS_OTHER:
        skip_bits(reader, 8);
        return CMASS_KIND_UNKNOWN;
    default:
        attempt->oddities++;
        return CMASS_KIND_UNKNOWN;
    }
}

static void read_classes(struct bit_reader *reader, struct cpm_attempt *attempt,
                         struct cpm_object *object)
{
    for (int32_t left = take_number(reader, (struct range){1, 8}); left > 0; left--) {
        enum cmass_kind kind = take_class(reader, attempt);
        cpm_add_class(object, kind, take_number(reader, percents));
    }
}

static void skip_map_position(struct bit_reader *reader, struct cpm_attempt *attempt)
{
    bool extended = take_flag(reader);
    uint64_t present = take_bits(reader, 4);
    if (present & 8) /* A road segment or an intersection, with or without its region. */
        skip_bits(reader, take_bits(reader, 2) & 1 ? 32 : 16);
    skip_bits(reader, (present & 4 ? 8U : 0) + (present & 2 ? 8U : 0) + (present & 1 ? 25U : 0));
    if (extended)
        skip_extensions(reader);
    attempt->oddities += extended + (unsigned)(!(present & 4) == !(present & 2));
}

static void read_object(struct bit_reader *reader, struct cpm_attempt *attempt,
                        struct cpm_object *object)
{
    uint32_t present = (uint32_t)take_bits(reader, OBJECT_PREAMBLE_BITS);
    *object = (struct cpm_object){.present = present & ~(uint32_t)HAS_CLASSES};
    if (present & HAS_ID)
        object->id = take_number(reader, object_ids);
    object->delay_ms = take_number(reader, delays_ms);
    bool has_z = take_flag(reader);
    object->x = take_measure(reader, offsets_cm, offset_errors_cm);
    object->y = take_measure(reader, offsets_cm, offset_errors_cm);
    skip_bits(reader, has_z ? 18 + 12 : 0);
    if (present & HAS_VELOCITY)
        read_velocity(reader, object);
    if (present & HAS_ACCELERATION)
        skip_acceleration(reader);
    if (present & HAS_ANGLES) {
        size_t further = (size_t)__builtin_popcountll(take_bits(reader, 2));
        object->angle = take_measure(reader, angles_ddeg, small_errors);
        skip_bits(reader, further * ANGLE_BITS);
    }
    skip_bits(reader, present & HAS_YAW_RATE ? 9 + 3 : 0);
    if (present & HAS_CORRELATIONS)
        skip_correlations(reader, attempt);
    for (size_t i = 0; i < COUNT_OF(object->size_dm); i++)
        if (present & HAS_HEIGHT >> i)
            object->size_dm[i] = take_measure(reader, sizes_dm, size_errors_dm).value;
    if (present & HAS_AGE)
        object->age_ms = take_number(reader, ages_ms);
    if (present & HAS_QUALITY)
        object->quality = take_number(reader, qualities);
    if (present & HAS_SENSOR_IDS)
        skip_bits(reader, 8 * take_size(reader, sensor_counts));
    if (present & HAS_CLASSES)
        read_classes(reader, attempt, object);
    if (present & HAS_MAP_POSITION)
        skip_map_position(reader, attempt);
    if (present & HAS_EXTENSIONS)
        skip_extensions(reader);
    /* This is how an object starts if it is read one bit early or late. */
    attempt->oddities += (present & (HAS_EXTENSIONS | HAS_ID)) == HAS_ID ? 0 : 4;
}

void cpm_read_objects(struct bit_reader *reader, struct cpm_attempt *attempt, struct v2x_list *list)
{
    bool extended = take_flag(reader);
    skip_bits(reader, 8); /* How many the sender knows of. */
    for (size_t left = take_size(reader, object_counts); left > 0 && !reader->failed; left--) {
        struct cpm_object object;
        read_object(reader, attempt, &object);
        cpm_add_object(list, &object);
    }
    if (extended)
        skip_extensions(reader);
}
