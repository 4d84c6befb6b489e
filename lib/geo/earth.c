#include "lib/geo/earth.h"

#define EQUATOR_RADIUS_M 6378137.0
#define FLATTENING (1 / 298.257223563)
#define POLAR_SQUARED ((1 - FLATTENING) * (1 - FLATTENING)) /* Of the ratio of the two radii. */
#define RADIANS (M_PI / 180)

/* How far the ground lies below the plane at about 3,000 km. */
#define MAX_DROP_M 7e5

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* The dot product in the space where the ellipsoid is a ball. */
static double ball_dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] / POLAR_SQUARED;
}

void earth_plane_init(struct earth_plane *plane, double latitude_deg, double longitude_deg,
                      struct vec offset)
{
    double sin_lat = sin(latitude_deg * RADIANS);
    double cos_lat = cos(latitude_deg * RADIANS);
    double sin_lon = sin(longitude_deg * RADIANS);
    double cos_lon = cos(longitude_deg * RADIANS);
    double normal_m = EQUATOR_RADIUS_M / sqrt(1 - (1 - POLAR_SQUARED) * sin_lat * sin_lat);
    *plane = (struct earth_plane){
        .origin = {normal_m * cos_lat * cos_lon, normal_m * cos_lat * sin_lon,
                   normal_m * POLAR_SQUARED * sin_lat},
        .east = {-sin_lon, cos_lon, 0},
        .north = {-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat},
        .up = {cos_lat * cos_lon, cos_lat * sin_lon, sin_lat},
        .offset = offset,
    };
}

bool earth_to_local(const struct earth_plane *plane, double latitude_deg, double longitude_deg,
                    struct vec *local)
{
    struct earth_plane there;
    earth_plane_init(&there, latitude_deg, longitude_deg, (struct vec){0, 0});
    double chord[3];
    for (int i = 0; i < 3; i++)
        chord[i] = there.origin[i] - plane->origin[i];
    *local =
        vec_add(plane->offset, (struct vec){dot(chord, plane->east), dot(chord, plane->north)});
    return dot(chord, plane->up) > -MAX_DROP_M;
}

/* Drops from the plane, straight down, onto the ellipsoid. */
struct cmass_position earth_from_local(const struct earth_plane *plane, struct vec local)
{
    struct vec along = vec_sub(local, plane->offset);
    double point[3];
    for (int i = 0; i < 3; i++)
        point[i] = plane->origin[i] + along.x * plane->east[i] + along.y * plane->north[i];

    double a = ball_dot(plane->up, plane->up);
    double b = ball_dot(point, plane->up);
    double c = ball_dot(point, point) - EQUATOR_RADIUS_M * EQUATOR_RADIUS_M;
    double drop_m = c / (b + sqrt(fmax(b * b - a * c, 0)));
    for (int i = 0; i < 3; i++)
        point[i] -= drop_m * plane->up[i];

    return (struct cmass_position){
        .form = CMASS_WGS84,
        .latitude_deg = atan2(point[2], POLAR_SQUARED * hypot(point[0], point[1])) / RADIANS,
        .longitude_deg = atan2(point[1], point[0]) / RADIANS,
    };
}

double earth_north_deg(const struct earth_plane *plane, double latitude_deg, double longitude_deg)
{
    struct earth_plane there;
    earth_plane_init(&there, latitude_deg, longitude_deg, (struct vec){0, 0});
    return atan2(dot(there.north, plane->east), dot(there.north, plane->north)) / RADIANS;
}
