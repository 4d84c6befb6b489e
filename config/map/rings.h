/* Gathers the outlines of a map file, corner by corner. */
#ifndef CONFIG_MAP_RINGS_H
#define CONFIG_MAP_RINGS_H

#include "config/text/fault.h"
#include "lib/geo/earth.h"

struct ring {
    size_t first; /* Among the corners. */
    size_t count;
    bool hole;
    double mark; /* The reader's own note. */
};

/* Start from zero, with `plane` and `path` set. */
struct rings {
    const struct earth_plane *plane; /* NULL without a WGS84 origin. */
    const char *path;
    unsigned long line; /* The reader keeps it current, for faults. */
    struct fault doubt; /* The reader's warning, or empty. */
    struct cmass_point *corners;
    size_t corner_count;
    size_t corner_room;
    struct ring *rings;
    size_t count;
    size_t room;
    size_t open_count; /* Corners of the ring that is not yet closed. */
    bool off_plane;    /* One of them is too far away to be mapped. */
};

bool rings_add_local(struct rings *rings, double east_m, double north_m, struct fault *fault);
bool rings_add_wgs84(struct rings *rings, double longitude_deg, double latitude_deg,
                     struct fault *fault);

/* Ends a ring, closed in the file or not. One of fewer than three corners is dropped. */
bool rings_close(struct rings *rings, bool hole, double mark, struct fault *fault);

/*
 * Keeps one of the outlines that have the same sides, that with the most holes. osmium writes a
 * building as a line and as an area, and polyconvert once for each of its types.
 */
bool rings_drop_doubles(struct rings *rings, struct fault *fault);

/* The ring as the library takes it. It points into the corners. */
struct cmass_outline rings_outline(const struct rings *rings, size_t index);

void rings_free(struct rings *rings);

#endif
