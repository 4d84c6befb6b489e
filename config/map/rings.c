#include "config/map/rings.h"

#include "lib/base/random.h"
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

struct twin {
    uint64_t digest; /* Of the sides, in any order and direction. */
    size_t first;    /* Among the rings. */
    size_t count;    /* The outline and its holes. */
};

static uint64_t corner_digest(struct cmass_point corner)
{
    return random_fork((uint64_t)llround(corner.east_m * 1e6),
                       (uint64_t)llround(corner.north_m * 1e6));
}

static uint64_t sides_digest(struct cmass_outline outline)
{
    uint64_t digest = 0;
    for (size_t i = 0, last = outline.corner_count - 1; i < outline.corner_count; last = i++)
        digest += random_fork(0, corner_digest(outline.corners[last]) +
                                     corner_digest(outline.corners[i]));
    return digest;
}

static int compare_twins(const void *left, const void *right)
{
    const struct twin *a = left;
    const struct twin *b = right;
    if (a->digest != b->digest)
        return a->digest < b->digest ? -1 : 1;
    return (a->count != b->count ? a->count > b->count : a->first < b->first) ? -1 : 1;
}

bool rings_drop_doubles(struct rings *rings, struct fault *fault)
{
    struct twin *twins = calloc(rings->count + 1, sizeof *twins);
    if (!twins)
        return fault_at(fault, rings->path, 0, "out of memory");
    size_t count = 0;
    for (size_t i = 0; i < rings->count; i++) {
        if (!rings->rings[i].hole)
            twins[count++] = (struct twin){sides_digest(rings_outline(rings, i)), i, 0};
        twins[count - 1].count++;
    }
    qsort(twins, count, sizeof *twins, compare_twins);
    for (size_t i = 1; i < count; i++)
        for (size_t k = 0; twins[i].digest == twins[i - 1].digest && k < twins[i].count; k++)
            rings->rings[twins[i].first + k].count = 0;
    free(twins);
    count = 0;
    for (size_t i = 0; i < rings->count; i++)
        if (rings->rings[i].count > 0)
            rings->rings[count++] = rings->rings[i];
    rings->count = count;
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
