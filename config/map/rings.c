#include "config/map/rings.h"

#include "lib/base/util.h"
#include "lib/geo/walls.h"

#include <stdlib.h>

#define MAX_COORDINATE_M 1e7

/* Returns an array with room for one more item than `count`, or NULL. */
static void *with_room(void *items, size_t count, size_t *room, size_t item_size)
{
    if (count < *room)
        return items;
    size_t more = *room > 0 ? 2 * *room : 64;
    void *grown = realloc(items, more * item_size);
    if (grown)
        *room = more;
    return grown;
}

static bool same_point(struct cmass_point a, struct cmass_point b)
{
    return a.east_m == b.east_m && a.north_m == b.north_m;
}

bool rings_add_local(struct rings *rings, double east_m, double north_m, struct fault *fault)
{
    if (!(fabs(east_m) <= MAX_COORDINATE_M && fabs(north_m) <= MAX_COORDINATE_M))
        return fault_at(fault, rings->path, rings->line,
                        "the corner %g,%g is out of range: the limit is %.0f m from the origin",
                        east_m, north_m, MAX_COORDINATE_M);
    struct cmass_point corner = {east_m, north_m};
    size_t used = rings->corner_count + rings->open_count;
    if (rings->open_count > 0 && same_point(rings->corners[used - 1], corner))
        return true;
    if (used == WALLS_MAX_CORNERS)
        return fault_at(fault, rings->path, rings->line,
                        "too many corners: the limit is %d; cut the map down to the site",
                        WALLS_MAX_CORNERS);
    struct cmass_point *corners =
        with_room(rings->corners, used, &rings->corner_room, sizeof corner);
    if (!corners)
        return fault_at(fault, rings->path, rings->line, "out of memory");
    corners[used] = corner;
    rings->corners = corners;
    rings->open_count++;
    return true;
}

bool rings_add_wgs84(struct rings *rings, double longitude_deg, double latitude_deg,
                     struct fault *fault)
{
    if (!within(longitude_deg, -180, 180) || !within(latitude_deg, -90, 90))
        return fault_at(fault, rings->path, rings->line,
                        "%.9g, %.9g is not a longitude and a latitude, in that order; "
                        "export the map in WGS84 degrees (EPSG:4326)",
                        longitude_deg, latitude_deg);
    if (!rings->plane)
        return fault_at(fault, rings->path, rings->line,
                        "this map is in WGS84 degrees, which needs the site's own place: "
                        "site.latitude and site.longitude");
    struct vec local;
    if (earth_to_local(rings->plane, latitude_deg, longitude_deg, &local))
        return rings_add_local(rings, local.x, local.y, fault);
    rings->off_plane = true;
    return true;
}

bool rings_close(struct rings *rings, bool hole, double mark, struct fault *fault)
{
    struct ring ring = {rings->corner_count, rings->off_plane ? 0 : rings->open_count, hole, mark};
    rings->open_count = 0;
    rings->off_plane = false;
    if (ring.count > 1 &&
        same_point(rings->corners[ring.first], rings->corners[ring.first + ring.count - 1]))
        ring.count--;
    if (ring.count < 3)
        return true;
    struct ring *grown = with_room(rings->rings, rings->count, &rings->room, sizeof ring);
    if (!grown)
        return fault_at(fault, rings->path, rings->line, "out of memory");
    rings->rings = grown;
    rings->rings[rings->count++] = ring;
    rings->corner_count += ring.count;
    return true;
}

struct cmass_outline rings_outline(const struct rings *rings, size_t index)
{
    const struct ring *ring = &rings->rings[index];
    return (struct cmass_outline){rings->corners + ring->first, ring->count, ring->hole};
}

void rings_free(struct rings *rings)
{
    free(rings->corners);
    free(rings->rings);
}
