/* A CPM as Vanetza-NAP publishes it on vanetza/out/cpm, or as it takes it, without the header. */
#include "proto/v2x/etsi/cpm.h"
#include "proto/v2x/framing/json.h"

/* A measure's value and confidence follow its own node. */
#define MEASURE(node) node, node##_VALUE, node##_ERROR
#define MEASURE_PATHS(parent, key, node)                                                           \
    {parent, key, node}, {node, "value", node##_VALUE},                                            \
    {                                                                                              \
        node, "confidence", node##_ERROR                                                           \
    }

/* clang-format off */
enum {
    PAYLOAD = JSON_FIRST_OWN, MANAGEMENT, TIME, REFERENCE, LATITUDE, LONGITUDE, ELLIPSE, RADIUS,
    SEGMENTATION, SEGMENT_COUNT, SEGMENT, DRAFT,
    CONTAINERS, CONTAINER, CONTAINER_ID, DATA, MEASURE(ORIENTATION), OBJECTS,
    SENSOR, SENSOR_ID, SHAPE, SECTOR, REACH, START, END, APEX, APEX_X, APEX_Y,
    OBJECT, ID, DELAY, POSITION, MEASURE(X), MEASURE(Y), VELOCITY, CARTESIAN, MEASURE(VX),
    MEASURE(VY), POLAR, MEASURE(SPEED), MEASURE(COURSE), ANGLES, MEASURE(ANGLE),
    MEASURE(HEIGHT), MEASURE(WIDTH), MEASURE(LENGTH), AGE, QUALITY, CLASSES,
    CLASS, PERCENT, CHOICE, VEHICLE, GROUP, VRU, PEDESTRIAN, BICYCLIST, MOTORCYCLIST,
    NODE_COUNT,
};

static const struct json_path paths[] = {
    {OBJECTS, "", OBJECT}, {OBJECT, "objectId", ID}, {OBJECT, "measurementDeltaTime", DELAY},
    {OBJECT, "position", POSITION},
    MEASURE_PATHS(POSITION, "xCoordinate", X), MEASURE_PATHS(POSITION, "yCoordinate", Y),
    {OBJECT, "velocity", VELOCITY}, {VELOCITY, "cartesianVelocity", CARTESIAN},
    MEASURE_PATHS(CARTESIAN, "xVelocity", VX), MEASURE_PATHS(CARTESIAN, "yVelocity", VY),
    {VELOCITY, "polarVelocity", POLAR}, MEASURE_PATHS(POLAR, "velocityDirection", COURSE),
    {POLAR, "velocityMagnitude", SPEED},
    {SPEED, "speedValue", SPEED_VALUE}, {SPEED, "speedConfidence", SPEED_ERROR},
    {OBJECT, "angles", ANGLES}, MEASURE_PATHS(ANGLES, "zAngle", ANGLE),
    MEASURE_PATHS(OBJECT, "objectDimensionZ", HEIGHT),
    MEASURE_PATHS(OBJECT, "objectDimensionY", WIDTH),
    MEASURE_PATHS(OBJECT, "objectDimensionX", LENGTH),
    {OBJECT, "objectAge", AGE}, {OBJECT, "objectPerceptionQuality", QUALITY},
    {OBJECT, "classification", CLASSES}, {CLASSES, "", CLASS}, {CLASS, "confidence", PERCENT},
    {CLASS, "objectClass", CHOICE}, {CHOICE, "vehicleSubClass", VEHICLE},
    {CHOICE, "groupSubClass", GROUP}, {CHOICE, "vruSubClass", VRU}, {VRU, "pedestrian", PEDESTRIAN},
    {VRU, "bicyclistAndLightVruVehicle", BICYCLIST}, {VRU, "motorcyclist", MOTORCYCLIST},

    {JSON_FIELDS, "payload", PAYLOAD}, {JSON_FIELDS, "cpm", DRAFT},
    {JSON_ROOT, "managementContainer", MANAGEMENT}, {PAYLOAD, "managementContainer", MANAGEMENT},
    {JSON_ROOT, "cpmContainers", CONTAINERS}, {PAYLOAD, "cpmContainers", CONTAINERS},
    {MANAGEMENT, "referenceTime", TIME}, {MANAGEMENT, "referencePosition", REFERENCE},
    {REFERENCE, "latitude", LATITUDE}, {REFERENCE, "longitude", LONGITUDE},
    {REFERENCE, "positionConfidenceEllipse", ELLIPSE}, {ELLIPSE, "semiMajorConfidence", RADIUS},
    {MANAGEMENT, "segmentationInfo", SEGMENTATION},
    {SEGMENTATION, "totalMsgNo", SEGMENT_COUNT}, {SEGMENTATION, "thisMsgNo", SEGMENT},
    {CONTAINERS, "", CONTAINER}, {CONTAINER, "containerId", CONTAINER_ID},
    {CONTAINER, "containerData", DATA}, MEASURE_PATHS(DATA, "orientationAngle", ORIENTATION),
    {DATA, "perceivedObjects", OBJECTS},

    {DATA, "", SENSOR}, {SENSOR, "sensorId", SENSOR_ID}, {SENSOR, "perceptionRegionShape", SHAPE},
    {SHAPE, "circular", SECTOR}, {SHAPE, "radial", SECTOR},
    {SECTOR, "radius", REACH}, {SECTOR, "range", REACH},
    {SECTOR, "horizontalOpeningAngleStart", START}, {SECTOR, "horizontalOpeningAngleEnd", END},
    {SECTOR, "shapeReferencePoint", APEX},
    {APEX, "xCoordinate", APEX_X}, {APEX, "yCoordinate", APEX_Y},
};
/* clang-format on */

_Static_assert((int)NODE_COUNT <= (int)JSON_MAX_NODES, "too many nodes");

struct filling {
    struct v2x_list *list;
    struct cpm_object object;
};

/* The highest value stands for one that is absent. */
static int32_t number(struct json *json, int node, double scale, struct range range)
{
    return (int32_t)json_number(json, node, scale, range, range.most);
}

static struct cpm_measure measure(struct json *json, int node, double scale, struct range values,
                                  struct range errors)
{
    return (struct cpm_measure){number(json, node + 1, scale, values),
                                number(json, node + 2, scale, errors)};
}

static void close_class(struct json *json, struct cpm_object *object)
{
    enum cmass_kind kind = json->present[GROUP] ? CMASS_KIND_PEDESTRIAN : CMASS_KIND_UNKNOWN;
    if (json->present[VEHICLE])
        kind = kind_of_station_type((uint32_t)number(json, VEHICLE, 1, vehicle_classes));
    for (int node = PEDESTRIAN; node <= MOTORCYCLIST; node++)
        if (json->present[node])
            kind = kind_of_vru(node - PEDESTRIAN);
    cpm_add_class(object, kind, number(json, PERCENT, 1, percents));
    json_forget(json, CLASS, MOTORCYCLIST);
}

static void close_object(struct json *json, struct filling *filling)
{
    struct cpm_object *object = &filling->object;
    json->unsound |= !json->present[X_VALUE] || !json->present[Y_VALUE];
    /* Those that have a value for "unavailable" can count as present. */
    object->present = HAS_VELOCITY | HAS_ANGLES | HAS_HEIGHT | HAS_WIDTH | HAS_LENGTH |
                      (json->present[ID] ? HAS_ID : 0U) | (json->present[AGE] ? HAS_AGE : 0U) |
                      (json->present[QUALITY] ? HAS_QUALITY : 0U);
    object->id = number(json, ID, 1, object_ids);
    object->delay_ms = (int32_t)json_number(json, DELAY, 1, delays_ms, 0);
    object->x = measure(json, X, 100, offsets_cm, offset_errors_cm);
    object->y = measure(json, Y, 100, offsets_cm, offset_errors_cm);
    object->polar = json->present[POLAR];
    object->velocity[0] = object->polar ? measure(json, SPEED, 100, speeds_cmps, small_errors)
                                        : measure(json, VX, 100, velocities_cmps, small_errors);
    object->velocity[1] = object->polar ? measure(json, COURSE, 10, angles_ddeg, small_errors)
                                        : measure(json, VY, 100, velocities_cmps, small_errors);
    object->angle = measure(json, ANGLE, 10, angles_ddeg, small_errors);
    object->size_dm[0] = number(json, HEIGHT_VALUE, 10, sizes_dm);
    object->size_dm[1] = number(json, WIDTH_VALUE, 10, sizes_dm);
    object->size_dm[2] = number(json, LENGTH_VALUE, 10, sizes_dm);
    object->age_ms = number(json, AGE, 1, ages_ms);
    object->quality = number(json, QUALITY, 1, qualities);
    cpm_add_object(filling->list, object);
    *object = (struct cpm_object){0};
    json_forget(json, OBJECT, CLASSES);
}

/* A perception region has a shape too, but no sensor's id. */
static void close_sensor(struct json *json, struct v2x_list *list)
{
    if (json->present[SENSOR_ID] && json->present[REACH])
        cpm_add_sector(list, (struct cpm_sector){
                                 (int32_t)json_number(json, APEX_X, 100, apexes_cm, 0),
                                 (int32_t)json_number(json, APEX_Y, 100, apexes_cm, 0),
                                 number(json, REACH, 1, reaches_dm),
                                 number(json, START, 10, angles_ddeg),
                                 number(json, END, 10, angles_ddeg),
                             });
    json_forget(json, SENSOR, APEX_Y);
}

static void closed(struct json *json, int node)
{
    struct filling *filling = json->context;
    if (node == CLASS)
        close_class(json, &filling->object);
    else if (node == OBJECT)
        close_object(json, filling);
    else if (node == SENSOR)
        close_sensor(json, filling->list);
    else if (node == CONTAINER && number(json, CONTAINER_ID, 1, container_ids) == CPM_ROADSIDE)
        filling->list->roadside = true;
}

enum drop cpm_read_json(struct bytes text, struct reading *reading)
{
    struct v2x_list *list = reading->list;
    v2x_list_clear(list);
    struct json json = {.paths = paths,
                        .path_count = COUNT_OF(paths),
                        .closed = closed,
                        .context = &(struct filling){.list = list}};
    if (!json_scan(&json, text))
        return DROP_MALFORMED;
    if (json.present[DRAFT])
        return DROP_DRAFT_CPM;
    if (!json.present[CONTAINERS])
        return json.present[JSON_FIELDS] ? DROP_UNKNOWN_MESSAGE : DROP_MALFORMED;
    reading->format = &cpm_format;
    uint32_t version = json_version(&json, &cpm_format);
    if (version && cpm_check_version(version))
        return cpm_check_version(version);

    list->station_id =
        (uint32_t)json_number(&json, JSON_STATION_ID, 1, (struct range){0, UINT32_MAX}, 0);
    list->segment_count = (unsigned)json_number(&json, SEGMENT_COUNT, 1, segment_numbers, 1);
    list->segment = (unsigned)json_number(&json, SEGMENT, 1, segment_numbers, 1);
    cpm_set_heading(list, number(&json, ORIENTATION_VALUE, 1, angles_ddeg));
    const struct range times_ms = {0, ((int64_t)1 << CPM_TIME_BITS) - 1};
    enum drop drop = cpm_set_reference(
        reading, (uint64_t)json_number(&json, TIME, 1e3, times_ms, 0),
        number(&json, LATITUDE, 1e7, latitudes), number(&json, LONGITUDE, 1e7, longitudes),
        number(&json, RADIUS, 1, radii_cm));
    bool sound = version && !json.unsound && json.present[JSON_STATION_ID] &&
                 json.present[REFERENCE] && list->segment <= list->segment_count;
    return sound ? drop : DROP_MALFORMED;
}
