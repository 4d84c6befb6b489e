/* Points in few bytes, and in parts that each stand alone. docs/packing.md has the format. */
#ifndef PERCEPTION_PACK_PACK_H
#define PERCEPTION_PACK_PACK_H

#include "perception/points/cloud.h"
#include "perception/points/crop.h"

/* The feature_format of these uploads: "CP" as a big-endian number. */
#define PACK_FORMAT 17232
#define PACK_VERSION 1

#define PACK_VOXEL_M 0.1f
/* The format's own tiles: cubes of 32 voxels a side, in a square around the sensor. */
#define PACK_TILE_M 3.2f
#define PACK_SIDE 80
#define PACK_TILES (PACK_SIDE * PACK_SIDE)

#define PACK_MAX_PARTS 256
#define PACK_MAX_PART_BYTES 1400

/* Counts east, and then north. -1 beyond the square. */
static inline int pack_tile_at(float x, float y)
{
    float column = x / PACK_TILE_M + PACK_SIDE / 2.0f, row = y / PACK_TILE_M + PACK_SIDE / 2.0f;
    bool inside = column >= 0 && column < PACK_SIDE && row >= 0 && row < PACK_SIDE;
    return inside ? (int)row * PACK_SIDE + (int)column : -1;
}

struct pack_order {
    const struct crop *crop; /* NULL: all. */
    bool ground;
    bool intensity; /* If the cloud has it. */

    size_t header_bytes; /* What the caller adds to each part. All the sizes below include it. */
    size_t bytes;        /* Of all parts together. */
    size_t part_bytes;   /* Of each... */
    /* ...and, unless this is NULL, of each in turn. There are then no more parts than these. */
    const uint32_t *sizes;
    size_t size_count;
};

struct packed {
    struct {
        const uint8_t *data;
        size_t size; /* Without header_bytes. */
    } parts[PACK_MAX_PARTS];
    size_t part_count;   /* 0 only if not even an empty part fits. */
    size_t bytes;        /* With header_bytes. */
    size_t wanted_bytes; /* About what it would take with nothing thinned. */
    size_t points;
    size_t tiles;
    size_t thinned_tiles; /* Of those: with larger voxels. */
    size_t omitted_tiles; /* Besides those. */
};

/* Memory for either direction, of which a call allocates no more. One thread at a time. */
struct packer;

/* For clouds of up to so many points; 0 if it will only unpack. NULL when out of memory. */
struct packer *packer_new(size_t max_points);
void packer_free(struct packer *packer);

/*
 * The cloud has_above, and its origin is the sensor. The result holds until the next pack_cloud().
 * Points beyond the packer's max_points are left out.
 */
const struct packed *pack_cloud(struct packer *packer, const struct cloud *cloud,
                                const struct pack_order *order);

/* What one part speaks for. Together, an upload's parts cover every tile once. */
struct pack_span {
    int first_tile;
    int end_tile; /* One past the last. */
    bool whole;   /* No tile of the span was omitted: where it has no points, none were seen. */
    bool ground;  /* Otherwise the points are those within ground.h's band. */
    bool intensity;
};

enum unpack_result {
    UNPACK_OK,
    UNPACK_MALFORMED,
    UNPACK_VERSION,
    UNPACK_FULL, /* The cloud has no room for it. */
};

/*
 * Appends the points of one part, a voxel's centre each, and sets has_above and has_intensity. On
 * failure the cloud is as before. The work is bounded by the part's size and the cloud's room.
 */
enum unpack_result unpack_part(struct packer *packer, const uint8_t *data, size_t size,
                               struct cloud *cloud, struct pack_span *span);

#endif
