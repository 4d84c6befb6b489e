#include "perception/pack/packer.h"
#include "perception/points/ground.h"

/* Beyond every number that a part may hold. */
#define NO_NUMBER (1 << 14)

static int take_number(struct decoder *decoder)
{
    int length = 0;
    while (decoder_bits(decoder, 1))
        if (++length > CODER_BITS)
            return NO_NUMBER;
    return (1 << length) - 1 + (int)decoder_bits(decoder, length);
}

struct part_reading {
    struct decoder decoder;
    struct pack_span span;
    int tile;
    int ground;
};

static bool add_points(const struct tile_level *level, int depth, struct part_reading *reading,
                       struct cloud *cloud)
{
    const float wide_m = PACK_VOXEL_M * (float)(1 << tile_width_shift(depth));
    const float tall_m = PACK_VOXEL_M * (float)(1 << tile_height_shift(depth));
    const int column = reading->tile % PACK_SIDE - PACK_SIDE / 2;
    const int row = reading->tile / PACK_SIDE - PACK_SIDE / 2;
    const float west_m = (float)column * PACK_TILE_M + wide_m / 2;
    const float south_m = (float)row * PACK_TILE_M + wide_m / 2;
    const float ground_m = (float)reading->ground * PACK_VOXEL_M;
    const float foot_m = tall_m / 2 - TILE_FOOT * PACK_VOXEL_M;
    const float low_m = reading->span.ground ? -INFINITY : GROUND_BAND_LOW_M;
    struct cloud_point *point = cloud->points + cloud->count;
    const struct cloud_point *full = cloud->points + cloud->capacity;
    EACH_BIT (y, level->used_rows) {
        EACH_BIT (x, level->rows[y]) {
            EACH_BIT (z, level->columns[y + 1][x + 1]) {
                if (point == full)
                    return false;
                float above_m = foot_m + (float)z * tall_m;
                *point++ = (struct cloud_point){.x = west_m + (float)x * wide_m,
                                                .y = south_m + (float)y * wide_m,
                                                .z = ground_m + above_m,
                                                .above_m = greater_f(above_m, low_m)};
            }
        }
    }
    for (; reading->span.intensity && cloud->points + cloud->count < point; cloud->count++)
        cloud->points[cloud->count].intensity =
            (float)decoder_bits(&reading->decoder, TILE_INTENSITY_BITS) /
            ((1 << TILE_INTENSITY_BITS) - 1);
    cloud->count = (size_t)(point - cloud->points);
    return true;
}

static enum unpack_result read_tiles(struct packer *packer, struct part_reading *reading,
                                     struct cloud *cloud)
{
    struct decoder *decoder = &reading->decoder;
    for (reading->tile = reading->span.first_tile; !decoder_is_done(decoder); reading->tile++) {
        reading->tile += take_number(decoder);
        int step = take_number(decoder);
        reading->ground += step % 2 ? -(step + 1) / 2 : step / 2;
        int depth = TILE_DEPTH - take_number(decoder);
        if (reading->tile >= reading->span.end_tile || depth < TILE_LEAST_DEPTH ||
            !within(reading->ground, -TILE_MAX_GROUND, TILE_MAX_GROUND) ||
            !tile_read(&packer->tile, packer->odds, depth, decoder))
            return UNPACK_MALFORMED;
        if (!add_points(&packer->tile.levels[depth], depth, reading, cloud))
            return UNPACK_FULL;
    }
    return UNPACK_OK;
}

enum unpack_result unpack_part(struct packer *packer, const uint8_t *data, size_t size,
                               struct cloud *cloud, struct pack_span *span)
{
    if (size > 0 && data[0] >> 4 != PACK_VERSION)
        return UNPACK_VERSION;
    if (size < PART_LEAST_BYTES || size > PACK_MAX_PART_BYTES || (data[0] & 15) > PART_FLAGS)
        return UNPACK_MALFORMED;
    struct part_reading reading = {.decoder = decoder_open(data + 1, size - 1),
                                   .span = {.whole = data[0] & PART_WHOLE,
                                            .ground = data[0] & PART_GROUND,
                                            .intensity = data[0] & PART_INTENSITY}};
    int column = (int)decoder_bits(&reading.decoder, PART_PLACE_BITS);
    int row = (int)decoder_bits(&reading.decoder, PART_PLACE_BITS);
    reading.span.first_tile = row * PACK_SIDE + column;
    reading.span.end_tile = reading.span.first_tile + take_number(&reading.decoder);
    if (column >= PACK_SIDE || reading.span.end_tile > PACK_TILES)
        return UNPACK_MALFORMED;
    size_t before = cloud->count;
    enum unpack_result result = read_tiles(packer, &reading, cloud);
    if (result) {
        cloud->count = before;
        return result;
    }
    cloud->has_above = true;
    cloud->has_intensity = reading.span.intensity && (before == 0 || cloud->has_intensity);
    *span = reading.span;
    return UNPACK_OK;
}
