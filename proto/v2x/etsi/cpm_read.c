/*
 * A CPM's header and containers. The dialects differ in the count of containers and in a few types
 * of an object. Nothing says which one a message is in, so each choice falls on the better fit.
 */
#include "proto/v2x/etsi/cpm.h"

#include <limits.h>

#define NO_FIT UINT_MAX

struct containers {
    struct bit_reader first; /* At the first one's id. */
    size_t count;
    unsigned oddities; /* Or NO_FIT. */
};

/* Walks the containers by their lengths alone. */
static struct containers find_containers(struct bit_reader reader, bool extensible, bool extended)
{
    struct containers found = {.count = extensible
                                            ? take_size(&reader, container_counts)
                                            : (size_t)take_number(&reader, container_counts)};
    found.first = reader;
    size_t known = 0;
    for (size_t i = 0; i < found.count && !reader.failed; i++) {
        known += take_number(&reader, container_ids) <= CPM_OBJECTS;
        struct bit_reader content = take_open(&reader);
        if (content.at == content.end)
            fail_reader(&reader);
    }
    if (extended)
        skip_extensions(&reader);
    /* A foreign container and spare bytes together are how another dialect's cut message looks. */
    bool foreign = known < found.count, spare = !at_padding(reader);
    found.oddities =
        reader.failed || known == 0 || (foreign && spare) ? NO_FIT : foreign + 2U * spare;
    return found;
}

static unsigned attempt_objects(struct bit_reader reader, struct cpm_attempt *attempt,
                                struct v2x_list *list, size_t earlier_count)
{
    list->object_count = earlier_count;
    cpm_read_objects(&reader, attempt, list);
    return at_padding(reader) ? attempt->oddities : NO_FIT;
}

static bool read_objects(struct bit_reader reader, struct v2x_list *list)
{
    size_t count = list->object_count;
    struct cpm_attempt newer = {0}, older = {.older_dictionary = true};
    unsigned oddities = attempt_objects(reader, &newer, list, count);
    if (oddities == 0 || !newer.mattered)
        return oddities != NO_FIT;
    if (attempt_objects(reader, &older, list, count) < oddities)
        return true;
    return oddities != NO_FIT && attempt_objects(reader, &newer, list, count) != NO_FIT;
}

static bool read_container(int32_t id, struct bit_reader reader, struct v2x_list *list)
{
    switch (id) {
    case CPM_VEHICLE:
        skip_bits(&reader, 4);
        cpm_set_heading(list, take_number(&reader, angles_ddeg));
        return !reader.failed;
    case CPM_ROADSIDE:
        list->roadside = true;
        return true;
    case CPM_SENSORS:
        /* The objects are of use without them. */
        cpm_read_sensors(&reader, list);
        if (reader.failed)
            list->sector_count = 0;
        return true;
    case CPM_OBJECTS:
        return read_objects(reader, list);
    default:
        return true;
    }
}

static bool read_containers(struct containers containers, struct v2x_list *list)
{
    list->roadside = false;
    list->heading_deg = NAN;
    list->sector_count = list->object_count = 0;
    bool sound = containers.oddities != NO_FIT;
    for (size_t i = 0; sound && i < containers.count; i++) {
        int32_t id = take_number(&containers.first, container_ids);
        sound = read_container(id, take_open(&containers.first), list);
    }
    return sound;
}

static enum drop read_management(struct bit_reader *reader, struct reading *reading)
{
    struct v2x_list *list = reading->list;
    bool extended = take_flag(reader);
    bool segmented = take_flag(reader);
    bool has_rates = take_flag(reader);
    uint64_t time_ms = take_bits(reader, CPM_TIME_BITS);
    int32_t latitude_e7 = take_number(reader, latitudes);
    int32_t longitude_e7 = take_number(reader, longitudes);
    int32_t radius_cm = take_number(reader, radii_cm);
    skip_bits(reader, 2 * 12 + 20 + 4); /* The rest of the ellipse, and the altitude. */
    if (segmented) {
        list->segment_count = (unsigned)take_number(reader, segment_numbers);
        list->segment = (unsigned)take_number(reader, segment_numbers);
    }
    skip_bits(reader, has_rates ? 2 * (7 + 3) : 0);
    if (extended)
        skip_extensions(reader);
    if (reader->failed || list->segment > list->segment_count)
        return DROP_MALFORMED;
    return cpm_set_reference(reading, time_ms, latitude_e7, longitude_e7, radius_cm);
}

enum drop cpm_read(struct bit_reader *reader, struct reading *reading)
{
    enum drop drop = cpm_check_version(take_bits(reader, 16) >> 8);
    if (drop)
        return drop;
    struct v2x_list *list = reading->list;
    v2x_list_clear(list);
    list->station_id = (uint32_t)take_bits(reader, 32);
    bool extended = take_flag(reader);
    drop = read_management(reader, reading);
    if (drop)
        return drop;

    struct containers plain = find_containers(*reader, false, extended);
    struct containers oscar = find_containers(*reader, true, extended);
    bool sound = (plain.oddities <= oscar.oddities && read_containers(plain, list)) ||
                 (oscar.oddities <= plain.oddities && read_containers(oscar, list));
    return sound ? DROP_NONE : DROP_MALFORMED;
}
