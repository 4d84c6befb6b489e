/* Between a CAM's units and the scheduler's. */
#include "lib/base/util.h"
#include "lib/geo/earth.h"
#include "proto/cam/cam.h"

#define ITS_EPOCH_UNIX_MS 1072915200000
#define LEAP_MS_SINCE_2004 5000 /* The last leap second was at the end of 2016. */

/* By station type. Zeroes leave it to the scheduler, which takes a car. */
static const struct {
    double length_m;
    double width_m;
    double height_m;
} usual_sizes[] = {
    [1] = {0.6, 0.6, 1.7},  /* Pedestrian */
    [2] = {1.8, 0.6, 1.7},  /* Cyclist */
    [3] = {1.9, 0.7, 1.6},  /* Moped */
    [4] = {2.2, 0.8, 1.6},  /* Motorcycle */
    [6] = {12, 2.5, 3.2},   /* Bus */
    [7] = {6, 2.1, 2.5},    /* Light truck */
    [8] = {12, 2.5, 3.8},   /* Heavy truck */
    [9] = {8, 2.5, 3},      /* Trailer */
    [10] = {6.5, 2.2, 2.7}, /* Special vehicle */
    [11] = {30, 2.4, 3.4},  /* Tram */
    [12] = {1.2, 0.6, 1.8}, /* Scooter and the like */
    [13] = {1.5, 0.6, 1.2}, /* Animal */
    [14] = {5, 2.5, 3},     /* Agricultural vehicle */
};

/* The place half the box's length ahead of its centre; with a sign of -1, behind it. */
static struct cmass_position half_length_on(const struct cmass_box *box, double sign)
{
    struct footprint footprint = footprint_of(box, (struct vec){0, 0}, CMASS_KIND_VEHICLE);
    struct earth_plane plane;
    earth_plane_init(&plane, box->centre.latitude_deg, box->centre.longitude_deg, footprint.centre);
    return earth_from_local(&plane, vec_scale(footprint.ahead, sign * footprint.half_length_m));
}

static double metres(uint32_t decimetres, uint32_t unavailable, double usual_m)
{
    return decimetres > 0 && decimetres < unavailable - 1 ? decimetres / 10.0 : usual_m;
}

struct cmass_beacon cam_to_beacon(const struct cam *cam, double tx_power_dbm)
{
    size_t type = cam->station_type < COUNT_OF(usual_sizes) ? cam->station_type : 0;
    struct cmass_beacon beacon = CMASS_BEACON_INIT;
    beacon.station_id = cam->station_id;
    beacon.position_only = true;
    beacon.shares_sensor = false;
    beacon.channel_gain_db = cam->rssi_dbm - tx_power_dbm;
    beacon.box = (struct cmass_box){
        .centre = {.form = CMASS_WGS84,
                   .latitude_deg = cam->latitude_e7 / 1e7,
                   .longitude_deg = cam->longitude_e7 / 1e7},
        .length_m = metres(cam->length_dm, CAM_NO_LENGTH, usual_sizes[type].length_m),
        .width_m = metres(cam->width_dm, CAM_NO_WIDTH, usual_sizes[type].width_m),
        .height_m = usual_sizes[type].height_m};
    /* Without a heading, there is no telling where the body lies or where it is going. */
    if (cam->heading_ddeg == CAM_NO_HEADING)
        return beacon;
    beacon.box.heading_deg = cam->heading_ddeg % 3600 / 10.0;
    beacon.box.centre = half_length_on(&beacon.box, -1);
    if (cam->speed_cmps < CAM_NO_SPEED - 1)
        beacon.speed_mps = cam->speed_cmps / 100.0;
    return beacon;
}

static uint32_t decimetres(double metres, uint32_t unavailable)
{
    return metres > 0 ? (uint32_t)clamp(round(metres * 10), 1, unavailable - 1) : unavailable;
}

struct cam cam_of_beacon(const struct cmass_beacon *beacon, double tx_power_dbm)
{
    struct cmass_position front = half_length_on(&beacon->box, 1);
    double heading_deg = vec_heading_deg(vec_of_heading(beacon->box.heading_deg));
    return (struct cam){.version = 2,
                        .station_id = beacon->station_id,
                        .generation_ms = cam_generation_ms(beacon->time_us),
                        .station_type = CAM_PASSENGER_CAR,
                        .latitude_e7 = (int32_t)lround(front.latitude_deg * 1e7),
                        .longitude_e7 = (int32_t)lround(front.longitude_deg * 1e7),
                        .heading_ddeg = (uint32_t)lround(heading_deg * 10) % 3600,
                        .speed_cmps =
                            (uint32_t)clamp(round(beacon->speed_mps * 100), 0, CAM_NO_SPEED - 1),
                        .length_dm = decimetres(beacon->box.length_m, CAM_NO_LENGTH),
                        .width_dm = decimetres(beacon->box.width_m, CAM_NO_WIDTH),
                        .rssi_dbm = beacon->channel_gain_db + tx_power_dbm};
}

uint32_t cam_generation_ms(uint64_t time_us)
{
    return (uint32_t)((time_us / 1000 - ITS_EPOCH_UNIX_MS + LEAP_MS_SINCE_2004) % 65536);
}

int32_t cam_age_ms(uint32_t generation_ms, uint64_t time_us)
{
    return (int32_t)((cam_generation_ms(time_us) - generation_ms + 32768) % 65536) - 32768;
}
