/* A CPM as Vanetza-NAP takes it on vanetza/in/cpm. It scales some types to SI units, and not
 * others. */
#include "proto/v2x/etsi/cpm.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

/* An object takes at most 20 times the bytes that it does in PER, so a segment always fits. */
struct text {
    char bytes[V2X_MAX_DATAGRAM];
    size_t length;
};

__attribute__((format(printf, 2, 3))) static void add(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t room = sizeof text->bytes - text->length;
    size_t length = (size_t)vsnprintf(text->bytes + text->length, room, format, arguments);
    text->length += length < room ? length : 0;
    va_end(arguments);
}

/* Vanetza-NAP multiplies and then truncates, so a value is put a hundredth of a step farther out.
 */
static void add_scaled(struct text *text, const char *key, int64_t value, int decimals)
{
    int64_t scale = 1;
    for (int i = 0; i < decimals; i++)
        scale *= 10;
    int64_t size = value < 0 ? -value : value;
    add(text, "\"%s\":%s%" PRId64 ".%0*" PRId64 "%s", key, value < 0 ? "-" : "", size / scale,
        decimals, size % scale, value ? "01" : "");
}

/* From `unscaled` on, the values are codes, which it takes as they are. */
static void add_coded(struct text *text, const char *key, int64_t value, int decimals,
                      int64_t unscaled)
{
    if (value >= unscaled)
        add(text, "\"%s\":%" PRId64, key, value);
    else
        add_scaled(text, key, value, decimals);
}

static void add_measure(struct text *text, const char *lead, struct cpm_measure measure,
                        int decimals, int64_t unscaled_error)
{
    add(text, "%s:{", lead);
    add_scaled(text, "value", measure.value, decimals);
    add(text, ",");
    add_coded(text, "confidence", measure.error, decimals, unscaled_error);
    add(text, "}");
}

static void add_object(struct text *text, const struct cpm_object *object)
{
    static const char *const classes[] = {
        [CMASS_KIND_UNKNOWN] = "\"otherSubClass\":0",
        [CMASS_KIND_VEHICLE] = "\"vehicleSubClass\":5",
        [CMASS_KIND_PEDESTRIAN] = "\"vruSubClass\":{\"pedestrian\":1}",
        [CMASS_KIND_CYCLIST] = "\"vruSubClass\":{\"bicyclistAndLightVruVehicle\":1}"};
    add(text, "{\"objectId\":%d,\"measurementDeltaTime\":%d", object->id, object->delay_ms);
    add_measure(text, ",\"position\":{\"xCoordinate\"", object->x, 2, offset_errors_cm.most);
    add_measure(text, ",\"yCoordinate\"", object->y, 2, offset_errors_cm.most);
    add(text, "}");
    if (object->present & HAS_VELOCITY) {
        add_measure(text, ",\"velocity\":{\"cartesianVelocity\":{\"xVelocity\"",
                    object->velocity[0], 2, small_errors.most - 1);
        add_measure(text, ",\"yVelocity\"", object->velocity[1], 2, small_errors.most - 1);
        add(text, "}}");
    }
    if (object->present & HAS_ANGLES) {
        add_measure(text, ",\"angles\":{\"zAngle\"", object->angle, 1, small_errors.most);
        add(text, "}");
    }
    static const char *const sizes[] = {",\"objectDimensionZ\"", ",\"objectDimensionY\"",
                                        ",\"objectDimensionX\""};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        if (object->present & HAS_HEIGHT >> i)
            add_measure(text, sizes[i], (struct cpm_measure){object->size_dm[i], NO_SIZE_ERROR}, 1,
                        0);
    if (object->present & HAS_AGE)
        add(text, ",\"objectAge\":%d", object->age_ms);
    if (object->present & HAS_QUALITY)
        add(text, ",\"objectPerceptionQuality\":%d", object->quality);
    add(text, ",\"classification\":[{\"objectClass\":{%s},\"confidence\":101}]}",
        classes[object->kind]);
}

static void add_sensor(struct text *text, const struct cpm_sector *sector, size_t id)
{
    bool disc = sector->start_ddeg == angles_ddeg.most;
    add(text,
        "{\"sensorId\":%zu,\"sensorType\":0,\"shadowingApplies\":true,"
        "\"perceptionRegionShape\":{\"%s\":%d,",
        id, disc ? "circular\":{\"radius" : "radial\":{\"range", sector->reach_dm);
    if (!disc) {
        add_scaled(text, "horizontalOpeningAngleStart", sector->start_ddeg, 1);
        add(text, ",");
        add_scaled(text, "horizontalOpeningAngleEnd", sector->end_ddeg, 1);
        add(text, ",");
    }
    add(text, "\"shapeReferencePoint\":{");
    add_scaled(text, "xCoordinate", sector->x_cm, 2);
    add(text, ",");
    add_scaled(text, "yCoordinate", sector->y_cm, 2);
    add(text, "}}}}");
}

static void add_management(struct text *text, const struct cpm_segment *segment,
                           const struct outlet *outlet)
{
    add(text, "\"managementContainer\":{");
    add_scaled(text, "referenceTime", (int64_t)segment->time_ms, 3);
    add(text, ",\"referencePosition\":{");
    add_coded(text, "latitude", outlet->latitude_e7, 7, latitudes.most);
    add(text, ",");
    add_coded(text, "longitude", outlet->longitude_e7, 7, longitudes.most);
    add(text,
        ",\"positionConfidenceEllipse\":{\"semiMajorConfidence\":%d,\"semiMinorConfidence\":%d,"
        "\"semiMajorOrientation\":%d},"
        "\"altitude\":{\"altitudeValue\":800001,\"altitudeConfidence\":15}}",
        segment->radius_cm, segment->radius_cm,
        segment->radius_cm == NO_RADIUS ? CAM_NO_HEADING : 0);
    if (segment->count > 1)
        add(text, ",\"segmentationInfo\":{\"totalMsgNo\":%u,\"thisMsgNo\":%u}", segment->count,
            segment->number);
    add(text, "}");
}

void cpm_write_json(const struct cpm_segment *segment, struct outlet *outlet)
{
    struct text text;
    text.length = 0;
    add(&text, "{\"stationId\":%" PRIu32 ",", outlet->station_id);
    add_management(&text, segment, outlet);
    add(&text, ",\"cpmContainers\":[{\"containerId\":%d,\"containerData\":{",
        outlet->roadside ? CPM_ROADSIDE : CPM_VEHICLE);
    if (!outlet->roadside)
        add(&text, "\"orientationAngle\":{\"value\":%d,\"confidence\":127}", segment->heading_ddeg);
    add(&text, "}}");
    if (segment->sector_count > 0)
        add(&text, ",{\"containerId\":%d,\"containerData\":[", CPM_SENSORS);
    for (size_t i = 0; i < segment->sector_count; i++) {
        add_sensor(&text, &segment->sectors[i], i + 1);
        add(&text, "%s", i + 1 < segment->sector_count ? "," : "]}");
    }
    if (segment->object_count > 0)
        add(&text,
            ",{\"containerId\":%d,\"containerData\":{\"numberOfPerceivedObjects\":%u,"
            "\"perceivedObjects\":[",
            CPM_OBJECTS, segment->all_objects);
    for (size_t i = 0; i < segment->object_count; i++) {
        add_object(&text, &segment->objects[i]);
        add(&text, "%s", i + 1 < segment->object_count ? "," : "]}}");
    }
    add(&text, "]}");
    outlet_send_whole(outlet, text.bytes, text.length);
}
