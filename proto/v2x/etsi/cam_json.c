/* A CAM as Vanetza-NAP publishes it. */
#include "proto/v2x/etsi/cam.h"
#include "proto/v2x/framing/json.h"

#include <inttypes.h>
#include <stdio.h>

#define NO_RSSI (-255)

enum {
    CAM = JSON_FIRST_OWN,
    GENERATION,
    PARAMETERS,
    BASIC,
    STATION_TYPE,
    POSITION,
    LATITUDE,
    LONGITUDE,
    HIGH_FREQUENCY,
    ROADSIDE,
    VEHICLE,
    HEADING,
    HEADING_VALUE,
    SPEED,
    SPEED_VALUE,
    DIRECTION,
    LENGTH,
    LENGTH_VALUE,
    WIDTH,
    CPM,
};

static const struct json_path paths[] = {
    {JSON_FIELDS, "cam", CAM},
    {CAM, "generationDeltaTime", GENERATION},
    {CAM, "camParameters", PARAMETERS},
    {PARAMETERS, "basicContainer", BASIC},
    {BASIC, "stationType", STATION_TYPE},
    {BASIC, "referencePosition", POSITION},
    {POSITION, "latitude", LATITUDE},
    {POSITION, "longitude", LONGITUDE},
    {PARAMETERS, "highFrequencyContainer", HIGH_FREQUENCY},
    {HIGH_FREQUENCY, "rsuContainerHighFrequency", ROADSIDE},
    {HIGH_FREQUENCY, "basicVehicleContainerHighFrequency", VEHICLE},
    {VEHICLE, "heading", HEADING},
    {HEADING, "headingValue", HEADING_VALUE},
    {VEHICLE, "speed", SPEED},
    {SPEED, "speedValue", SPEED_VALUE},
    {VEHICLE, "driveDirection", DIRECTION},
    {VEHICLE, "vehicleLength", LENGTH},
    {LENGTH, "vehicleLengthValue", LENGTH_VALUE},
    {VEHICLE, "vehicleWidth", WIDTH},
    {JSON_ROOT, "cpmContainers", CPM}, /* As we write one, without a header. */
};

static uint32_t measure(struct json *json, int node, double scale, uint32_t unavailable)
{
    return (uint32_t)json_number(json, node, scale, (struct range){0, unavailable}, unavailable);
}

static uint32_t whole(struct json *json, int node, int64_t most, uint32_t absent)
{
    return (uint32_t)json_number(json, node, 1, (struct range){0, most}, absent);
}

enum drop cam_read_json(struct bytes text, struct reading *reading)
{
    struct json json = {.paths = paths, .path_count = COUNT_OF(paths)};
    if (!json_scan(&json, text))
        return DROP_MALFORMED;
    if (!json.present[CAM])
        return json.present[JSON_FIELDS] || json.present[CPM] ? DROP_UNKNOWN_MESSAGE
                                                              : DROP_MALFORMED;
    struct cam cam = {.version = json_version(&json, &cam_format)};
    if (!cam.version && !json.unsound)
        return DROP_UNKNOWN_MESSAGE;
    reading->format = &cam_format;
    if (cam.version > CAM_LAST_VERSION && !json.unsound)
        return DROP_CAM_VERSION;

    cam.station_id = whole(&json, JSON_STATION_ID, UINT32_MAX, 0);
    cam.generation_ms = whole(&json, GENERATION, UINT16_MAX, V2X_NO_STAMP);
    cam.station_type =
        json.present[ROADSIDE] ? CAM_ROADSIDE_UNIT : whole(&json, STATION_TYPE, UINT8_MAX, 0);
    cam.latitude_e7 = (int32_t)json_number(&json, LATITUDE, 1e7, latitudes, latitudes.most);
    cam.longitude_e7 = (int32_t)json_number(&json, LONGITUDE, 1e7, longitudes, longitudes.most);
    cam.heading_ddeg = measure(&json, HEADING_VALUE, 10, CAM_NO_HEADING);
    cam.speed_cmps = measure(&json, SPEED_VALUE, 100, CAM_NO_SPEED);
    cam.length_dm = measure(&json, LENGTH_VALUE, 10, CAM_NO_LENGTH);
    cam.width_dm = measure(&json, WIDTH, 10, CAM_NO_WIDTH);
    cam.backward = json.present[DIRECTION] && json.numbers[DIRECTION] == CAM_BACKWARD;
    cam.rssi_dbm = json.present[JSON_RSSI] ? json.numbers[JSON_RSSI] : NAN;
    if (json.unsound || !json.present[JSON_STATION_ID] || !json.present[POSITION])
        return DROP_MALFORMED;
    return cam_to_position(&cam, reading->position);
}

static double scaled(double value, double scale, double raw_from)
{
    return value >= raw_from ? value : value / scale;
}

void cam_write_json(const struct cam *cam, struct outlet *outlet)
{
    char text[1024];
    int length = snprintf(
        text, sizeof text,
        "{\"fields\":{\"header\":{\"protocolVersion\":%" PRIu32 ",\"messageId\":2,"
        "\"stationId\":%" PRIu32 "},\"cam\":{\"generationDeltaTime\":%" PRIu32 ","
        "\"camParameters\":{\"basicContainer\":{\"stationType\":%" PRIu32 ","
        "\"referencePosition\":{\"latitude\":%.7f,\"longitude\":%.7f}},"
        "\"highFrequencyContainer\":{\"basicVehicleContainerHighFrequency\":{"
        "\"heading\":{\"headingValue\":%.1f},\"speed\":{\"speedValue\":%.2f},"
        "\"driveDirection\":%d,"
        "\"vehicleLength\":{\"vehicleLengthValue\":%.1f},\"vehicleWidth\":%.1f}}}}},"
        "\"rssi\":%.6g,\"stationID\":%" PRIu32 "}",
        cam->version, cam->station_id, cam->generation_ms, cam->station_type,
        scaled(cam->latitude_e7, 1e7, (double)latitudes.most),
        scaled(cam->longitude_e7, 1e7, (double)longitudes.most),
        scaled(cam->heading_ddeg, 10, CAM_NO_HEADING), scaled(cam->speed_cmps, 100, CAM_NO_SPEED),
        cam->backward, scaled(cam->length_dm, 10, CAM_NO_LENGTH),
        scaled(cam->width_dm, 10, CAM_NO_WIDTH - 1),
        isfinite(cam->rssi_dbm) ? cam->rssi_dbm : NO_RSSI, cam->station_id);
    outlet_send_whole(outlet, text, (size_t)length);
}
