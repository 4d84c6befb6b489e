/* Writes CPMs in unaligned PER, in as few segments as hold them. */
#include "proto/v2x/etsi/cpm.h"

/* The header and three containers, without sectors and objects, take at most 345 bits. */
#define ROOM_BITS (8 * V2X_MAX_MESSAGE - 352)
#define MAX_SEGMENTS 8

static void put_measure(struct bit_writer *writer, struct cpm_measure measure, struct range values,
                        struct range errors)
{
    put_number(writer, measure.value, values);
    put_number(writer, measure.error, errors);
}

static void put_class(struct bit_writer *writer, enum cmass_kind kind, enum v2x_dialect dialect)
{
    put_bits(writer, 0, 3); /* There is one. */
    if (kind == CMASS_KIND_VEHICLE) {
        put_bits(writer, CLASS_VEHICLE, 3);
        put_number(writer, CAM_PASSENGER_CAR, vehicle_classes);
    } else if (kind == CMASS_KIND_UNKNOWN) {
        put_bits(writer, CLASS_OTHER, 3);
        put_bits(writer, 0, 8);
    } else {
        bool walks = kind == CMASS_KIND_PEDESTRIAN;
        put_bits(writer, CLASS_VRU, 3);
        put_bits(writer, walks ? VRU_PEDESTRIAN : VRU_BICYCLIST, 3);
        put_bits(writer, 1, walks && dialect != V2X_VANETZA ? 3 : 4); /* An ordinary one. */
    }
    put_number(writer, percents.most, percents);
}

static void put_object(struct bit_writer *writer, const struct cpm_object *object,
                       enum v2x_dialect dialect)
{
    put_bits(writer, object->present, OBJECT_PREAMBLE_BITS);
    put_number(writer, object->id, object_ids);
    put_number(writer, object->delay_ms, delays_ms);
    put_bits(writer, 0, 1); /* No z. */
    put_measure(writer, object->x, offsets_cm, offset_errors_cm);
    put_measure(writer, object->y, offsets_cm, offset_errors_cm);
    if (object->present & HAS_VELOCITY) {
        put_bits(writer, 2, 2); /* Cartesian, with no z. */
        put_measure(writer, object->velocity[0], velocities_cmps, small_errors);
        put_measure(writer, object->velocity[1], velocities_cmps, small_errors);
    }
    if (object->present & HAS_ANGLES) {
        put_bits(writer, 0, 2); /* About z alone. */
        put_measure(writer, object->angle, angles_ddeg, small_errors);
    }
    for (size_t i = 0; i < COUNT_OF(object->size_dm); i++)
        if (object->present & HAS_HEIGHT >> i)
            put_measure(writer, (struct cpm_measure){object->size_dm[i], NO_SIZE_ERROR}, sizes_dm,
                        size_errors_dm);
    if (object->present & HAS_AGE)
        put_number(writer, object->age_ms, ages_ms);
    if (object->present & HAS_QUALITY)
        put_number(writer, object->quality, qualities);
    put_class(writer, object->kind, dialect);
}

static void put_sensor(struct bit_writer *writer, const struct cpm_sector *sector, size_t id)
{
    bool disc = sector->start_ddeg == angles_ddeg.most;
    put_bits(writer, 2, 3); /* With a shape alone. */
    put_bits(writer, id, 8);
    put_bits(writer, 0, 5); /* Its type is undefined. */
    put_bits(writer, disc ? SHAPE_CIRCULAR : SHAPE_RADIAL, 4);
    put_bits(writer, 1, 1);            /* With an origin of its own, */
    put_bits(writer, 0, disc ? 2 : 3); /* and nothing vertical. */
    put_number(writer, sector->x_cm, apexes_cm);
    put_number(writer, sector->y_cm, apexes_cm);
    put_number(writer, sector->reach_dm, reaches_dm);
    if (!disc) {
        put_number(writer, sector->start_ddeg, angles_ddeg);
        put_number(writer, sector->end_ddeg, angles_ddeg);
    }
    put_bits(writer, 1, 1); /* Shadows apply. */
}

static void put_container(struct bit_writer *writer, enum cpm_container id,
                          const struct cpm_segment *segment, enum v2x_dialect dialect)
{
    struct bit_writer content = {.bytes = (uint8_t[V2X_MAX_MESSAGE]){0}};
    if (id == CPM_VEHICLE) {
        put_bits(&content, 0, 4);
        put_number(&content, segment->heading_ddeg, angles_ddeg);
        put_number(&content, small_errors.most, small_errors);
    } else if (id == CPM_ROADSIDE) {
        put_bits(&content, 0, 2);
    } else if (id == CPM_SENSORS) {
        put_bits(&content, segment->sector_count - 1, 8);
        for (size_t i = 0; i < segment->sector_count; i++)
            put_sensor(&content, &segment->sectors[i], i + 1);
    } else {
        put_bits(&content, segment->all_objects, 1 + 8);
        put_bits(&content, segment->object_count, 1 + 8);
        for (size_t i = 0; i < segment->object_count; i++)
            put_object(&content, &segment->objects[i], dialect);
    }
    put_number(writer, id, container_ids);
    put_open(writer, &content);
}

static void write_segment(const struct cpm_segment *segment, struct outlet *outlet)
{
    enum v2x_dialect dialect = outlet->encoding.dialect;
    struct bit_writer writer = {.bytes = (uint8_t[V2X_MAX_MESSAGE]){0}};
    put_its_header(&writer, CPM_VERSION, &cpm_format, outlet->station_id);
    put_bits(&writer, segment->count > 1 ? 2 : 0, 4); /* No extension, and no rates. */
    put_bits(&writer, segment->time_ms, CPM_TIME_BITS);
    put_reference_position(&writer, outlet->latitude_e7, outlet->longitude_e7, segment->radius_cm);
    if (segment->count > 1) {
        put_number(&writer, segment->count, segment_numbers);
        put_number(&writer, segment->number, segment_numbers);
    }
    unsigned further = (segment->sector_count > 0) + (unsigned)(segment->object_count > 0);
    put_bits(&writer, further, dialect == V2X_OSCAR ? 4 : 3);
    put_container(&writer, outlet->roadside ? CPM_ROADSIDE : CPM_VEHICLE, segment, dialect);
    if (segment->sector_count > 0)
        put_container(&writer, CPM_SENSORS, segment, dialect);
    if (segment->object_count > 0)
        put_container(&writer, CPM_OBJECTS, segment, dialect);
    outlet_send(outlet, &writer);
}

/* At 245 bits at most, 256 objects take 6 segments. The sectors go in the first. */
static void write_list(const struct v2x_list *list, struct outlet *outlet)
{
    struct cpm_segment segment = cpm_segment_of(list, outlet->encoding.utc);
    struct bit_writer filled = {0};
    struct cpm_sector sectors[V2X_MAX_SECTORS];
    for (size_t i = 0; i < list->sector_count; i++) {
        sectors[i] = cpm_sector_of(&list->sectors[i]);
        put_sensor(&filled, &sectors[i], 0);
    }

    struct cpm_object objects[V2X_MAX_OBJECTS];
    size_t count = 0;
    size_t starts[MAX_SEGMENTS + 1] = {0};
    for (size_t i = 0; i < list->object_count; i++) {
        if (!cpm_object_of(&list->objects[i], &objects[count]))
            continue;
        size_t before = filled.at;
        put_object(&filled, &objects[count], V2X_VANETZA); /* Which is the longest. */
        if (filled.at > ROOM_BITS) {
            starts[++segment.count] = count;
            filled.at -= before;
        }
        count++;
    }
    starts[++segment.count] = count;

    segment.all_objects = (unsigned)lesser((double)count, (double)object_counts.most);
    segment.sectors = sectors;
    for (segment.number = 1; segment.number <= segment.count; segment.number++) {
        segment.sector_count = segment.number == 1 ? list->sector_count : 0;
        segment.objects = objects + starts[segment.number - 1];
        segment.object_count = starts[segment.number] - starts[segment.number - 1];
        (outlet->encoding.framing == V2X_JSON ? cpm_write_json : write_segment)(&segment, outlet);
    }
}

const struct format cpm_format = {.name = "CPM",
                                  .family = FAMILY_ETSI,
                                  .message_id = 14,
                                  .service = 2009,
                                  .read = cpm_read,
                                  .read_json = cpm_read_json,
                                  .write_list = write_list};
