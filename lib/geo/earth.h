/* Between WGS84 and the plane that touches the ellipsoid at the site. */
#ifndef LIB_GEO_EARTH_H
#define LIB_GEO_EARTH_H

#include "lib/geo/plane.h"

struct earth_plane {
    double origin[3]; /* Earth-centred coordinates of where it touches, and of its axes. */
    double east[3];
    double north[3];
    double up[3];
    struct vec offset; /* The local coordinates of where it touches. */
};

void earth_plane_init(struct earth_plane *plane, double latitude_deg, double longitude_deg,
                      struct vec offset);

/* False for a place more than about 3,000 km away, which the plane does not map. */
bool earth_to_local(const struct earth_plane *plane, double latitude_deg, double longitude_deg,
                    struct vec *local);

struct cmass_position earth_from_local(const struct earth_plane *plane, struct vec local);

/* Where true north points on the plane at a place: add it to a true heading for a local one. */
double earth_north_deg(const struct earth_plane *plane, double latitude_deg, double longitude_deg);

#endif
