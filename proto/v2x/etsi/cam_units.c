/* Between a CAM's units and ours. */
#include "lib/geo/earth.h"
#include "proto/v2x/etsi/cam.h"
#include "proto/v2x/stamp.h"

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

enum cmass_kind kind_of_station_type(uint32_t type)
{
    static const enum cmass_kind kinds[] = {[1] = CMASS_KIND_PEDESTRIAN,
                                            [2] = CMASS_KIND_CYCLIST,
                                            [12] = CMASS_KIND_CYCLIST,
                                            [13] = CMASS_KIND_UNKNOWN};
    if ((type >= 3 && type <= 11) || type == 14)
        return CMASS_KIND_VEHICLE;
    return type < COUNT_OF(kinds) ? kinds[type] : CMASS_KIND_UNKNOWN;
}

enum drop cam_to_position(const struct cam *cam, struct v2x_position *position)
{
    if (cam->station_type == CAM_ROADSIDE_UNIT)
        return DROP_ROADSIDE_CAM;
    if (cam->latitude_e7 == latitudes.most || cam->longitude_e7 == longitudes.most)
        return DROP_CAM_NO_POSITION;
    if (cam->heading_ddeg > CAM_NO_HEADING || cam->length_dm > CAM_NO_LENGTH ||
        cam->width_dm > CAM_NO_WIDTH)
        return DROP_MALFORMED;

    size_t type = cam->station_type < COUNT_OF(usual_sizes) ? cam->station_type : 0;
    *position = (struct v2x_position){
        .station_id = cam->station_id,
        .kind = kind_of_station_type(cam->station_type),
        .stamp = STAMP_ITS | cam->generation_ms,
        .box = {.centre = place_of(cam->latitude_e7, cam->longitude_e7),
                .length_m = metres(cam->length_dm, CAM_NO_LENGTH, usual_sizes[type].length_m),
                .width_m = metres(cam->width_dm, CAM_NO_WIDTH, usual_sizes[type].width_m),
                .height_m = usual_sizes[type].height_m},
        .rssi_dbm =
            within(cam->rssi_dbm, V2X_LEAST_RSSI_DBM, V2X_MOST_RSSI_DBM) ? cam->rssi_dbm : NAN};
    /* Without a heading, there is no telling where the body lies or where it is going. */
    if (cam->heading_ddeg == CAM_NO_HEADING)
        return DROP_NONE;
    position->box.heading_deg = (cam->heading_ddeg + (cam->backward ? 1800 : 0)) % 3600 / 10.0;
    position->box.centre = half_length_on(&position->box, -1);
    if (cam->speed_cmps < CAM_NO_SPEED - 1)
        position->speed_mps = cam->speed_cmps / (cam->backward ? -100.0 : 100.0);
    return DROP_NONE;
}

static uint32_t decimetres(double metres, uint32_t unavailable)
{
    return metres > 0 ? (uint32_t)nearest_in(metres * 10, 1, unavailable - 1) : unavailable;
}

struct cam cam_of_position(const struct v2x_position *position, bool utc)
{
    struct cmass_position front = half_length_on(&position->box, 1);
    bool backward = position->speed_mps < 0;
    return (struct cam){
        .version = CAM_LAST_VERSION,
        .station_id = position->station_id,
        .generation_ms = (uint16_t)its_time_ms(position->time_us, utc),
        .station_type = position->kind == CMASS_KIND_PEDESTRIAN ? 1
                        : position->kind == CMASS_KIND_CYCLIST  ? 2
                                                                : CAM_PASSENGER_CAR,
        .latitude_e7 = (int32_t)lround(front.latitude_deg * 1e7),
        .longitude_e7 = (int32_t)lround(front.longitude_deg * 1e7),
        .heading_ddeg = (uint32_t)steps_of_turn(position->box.heading_deg + 180 * backward, 3600),
        .speed_cmps = (uint32_t)nearest_in(fabs(position->speed_mps) * 100, 0, CAM_NO_SPEED - 1),
        .length_dm = decimetres(position->box.length_m, CAM_NO_LENGTH),
        .width_dm = decimetres(position->box.width_m, CAM_NO_WIDTH),
        .backward = backward,
        .rssi_dbm = position->rssi_dbm};
}
