#include "perception/pack/packer.h"
#include "perception/points/ground.h"

#include <stdlib.h>
#include <string.h>

/* With the ground, points from this far below it are kept. */
#define LOWEST_M (-0.5f)
/* Of a part. No symbol has over 63 in 64 slots, so none costs less than a 45th of a bit. */
#define MAX_SYMBOLS (PACK_MAX_PART_BYTES * 8 * 45)

struct pick {
    uint32_t point;
    uint16_t tile;
    uint16_t column; /* As tile_add() counts, with z = 0. */
};

struct voxel {
    uint16_t voxel;
    uint8_t intensity;
};

struct writing {
    size_t max_points;
    struct pick *picks;
    struct voxel *voxels;  /* Sorted by tile. */
    struct symbol *splits; /* Of all tiles, to their full depth. */
    struct {
        uint32_t count;
        float ground_sum;
        uint16_t entry;
    } tiles[PACK_TILES];
    struct packing_plan plan;
    uint8_t brightest[TILE_VOXELS * TILE_VOXELS * TILE_VOXELS];
    struct symbol symbols[MAX_SYMBOLS];
    size_t symbol_count;
    uint8_t bytes[PACK_MAX_PARTS][PACK_MAX_PART_BYTES];
    struct packed packed;
};

struct packer *packer_new(size_t max_points)
{
    struct packer *packer = calloc(1, sizeof *packer);
    if (!packer)
        return NULL;
    packer->odds = odds_get();
    if (!max_points)
        return packer;
    struct writing *writing = packer->writing = calloc(1, sizeof *writing);
    if (writing) {
        writing->max_points = max_points;
        writing->picks = calloc(max_points, sizeof *writing->picks);
        writing->voxels = calloc(max_points, sizeof *writing->voxels);
        writing->splits = calloc(max_points, TILE_DEPTH * sizeof *writing->splits);
    }
    if (writing && writing->picks && writing->voxels && writing->splits)
        return packer;
    packer_free(packer);
    return NULL;
}

void packer_free(struct packer *packer)
{
    if (packer && packer->writing) {
        free(packer->writing->picks);
        free(packer->writing->voxels);
        free(packer->writing->splits);
        free(packer->writing);
    }
    free(packer);
}

/* Finds the points to send, and counts them by tile. */
static size_t pick_points(struct writing *writing, const struct cloud *cloud,
                          const struct pack_order *order)
{
    const float side = PACK_SIDE * TILE_VOXELS,
                low_m = order->ground ? LOWEST_M : GROUND_BAND_LOW_M;
    size_t count = cloud->count < writing->max_points ? cloud->count : writing->max_points;
    size_t picked = 0;
    memset(writing->tiles, 0, sizeof writing->tiles);
    for (size_t i = 0; i < count; i++) {
        const struct cloud_point *point = &cloud->points[i];
        if (!(point->above_m >= low_m && point->above_m <= GROUND_BAND_HIGH_M))
            continue;
        float x = point->x * (1 / PACK_VOXEL_M) + side / 2;
        float y = point->y * (1 / PACK_VOXEL_M) + side / 2;
        float ground_m = point->z - point->above_m;
        if (!(x >= 0 && x < side && y >= 0 && y < side &&
              fabsf(ground_m) < (TILE_MAX_GROUND - 1) * PACK_VOXEL_M) ||
            (order->crop && !crop_holds(order->crop, point->x, point->y)))
            continue;
        unsigned column = (unsigned)x, row = (unsigned)y;
        unsigned tile = row / TILE_VOXELS * PACK_SIDE + column / TILE_VOXELS;
        writing->tiles[tile].count++;
        writing->tiles[tile].ground_sum += ground_m;
        writing->picks[picked++] = (struct pick){(uint32_t)i, (uint16_t)tile,
                                                 (uint16_t)((row & 31) << 10 | (column & 31) << 5)};
    }
    return picked;
}

static void sort_points(struct writing *writing, const struct cloud *cloud, size_t picked)
{
    struct packing_plan *plan = &writing->plan;
    uint32_t first = 0;
    plan->entry_count = 0;
    for (int tile = 0; tile < PACK_TILES; tile++) {
        uint32_t count = writing->tiles[tile].count;
        if (!count)
            continue;
        float ground = writing->tiles[tile].ground_sum / (float)count / PACK_VOXEL_M;
        writing->tiles[tile].entry = (uint16_t)plan->entry_count;
        plan->entries[plan->entry_count++] = (struct tile_entry){
            .tile = tile,
            .ground = (int)lrintf(clamp_f(ground, -TILE_MAX_GROUND, TILE_MAX_GROUND)),
            .first = first,
            .end = first};
        first += count;
    }
    for (const struct pick *pick = writing->picks; pick < writing->picks + picked; pick++) {
        const struct cloud_point *point = &cloud->points[pick->point];
        struct tile_entry *entry = &plan->entries[writing->tiles[pick->tile].entry];
        float z = point->z * (1 / PACK_VOXEL_M) - (float)(entry->ground - TILE_FOOT);
        /* On a slope, a point may stand out of its tile. */
        if (z >= 0 && z < TILE_VOXELS)
            writing->voxels[entry->end++] = (struct voxel){
                (uint16_t)(pick->column | (unsigned)z),
                (uint8_t)(clamp_f(point->intensity, 0, 1) * ((1 << TILE_INTENSITY_BITS) - 1) +
                          0.5f)};
    }
    size_t kept = 0;
    for (size_t i = 0; i < plan->entry_count; i++)
        if (plan->entries[i].end > plan->entries[i].first)
            plan->entries[kept++] = plan->entries[i];
    plan->entry_count = kept;
}

static void load_tile(struct packer *packer, const struct tile_entry *entry)
{
    tile_clear(&packer->tile);
    for (uint32_t i = entry->first; i < entry->end; i++)
        tile_add(&packer->tile, packer->writing->voxels[i].voxel);
    tile_merge(&packer->tile);
}

static void price_tile(struct packer *packer, struct tile_entry *entry, bool intensity,
                       size_t *symbols)
{
    uint32_t tree_cost = 0;
    load_tile(packer, entry);
    entry->symbols[0] = (uint32_t)*symbols;
    entry->voxels = (uint32_t)tile_count(&packer->tile, TILE_DEPTH);
    for (int depth = 1; depth <= TILE_DEPTH; depth++) {
        tree_cost +=
            tile_write_level(&packer->tile, packer->odds, depth, packer->writing->splits, symbols);
        entry->symbols[depth] = (uint32_t)*symbols;
        uint32_t cost = tree_cost + number_cost((unsigned)(TILE_DEPTH - depth));
        if (intensity && depth >= TILE_LEAST_DEPTH)
            cost += (uint32_t)tile_count(&packer->tile, depth) *
                    packer->odds->cost[CODER_ONE >> TILE_INTENSITY_BITS];
        entry->cost[depth] = cost > entry->cost[depth - 1] ? cost : entry->cost[depth - 1];
    }
}

static void put_bits(struct writing *writing, unsigned value, int bits)
{
    writing->symbols[writing->symbol_count++] = slots_of_bits(value, bits);
}

static void put_number(struct writing *writing, unsigned number)
{
    int length = number_length(number);
    for (int i = 0; i <= length; i++)
        put_bits(writing, i < length, 1);
    if (length)
        put_bits(writing, number + 1 - (1u << length), length);
}

/* A voxel has that of its brightest point. */
static void put_intensities(struct writing *writing, const struct tile_entry *entry,
                            const struct tile_level *level)
{
    int wide = tile_width_shift(entry->depth), tall = tile_height_shift(entry->depth);
    for (uint32_t i = entry->first; i < entry->end; i++) {
        struct voxel point = writing->voxels[i];
        unsigned x = point.voxel >> 5 & 31, y = point.voxel >> 10, z = point.voxel & 31;
        uint8_t *brightest = &writing->brightest[y >> wide << 10 | x >> wide << 5 | z >> tall];
        *brightest = point.intensity > *brightest ? point.intensity : *brightest;
    }
    EACH_BIT (y, level->used_rows) {
        EACH_BIT (x, level->rows[y]) {
            EACH_BIT (z, level->columns[y + 1][x + 1]) {
                put_bits(writing, writing->brightest[y << 10 | x << 5 | z], TILE_INTENSITY_BITS);
                writing->brightest[y << 10 | x << 5 | z] = 0;
            }
        }
    }
}

static void put_tile(struct packer *packer, const struct tile_entry *entry, bool intensity)
{
    struct writing *writing = packer->writing;
    put_number(writing, (unsigned)(TILE_DEPTH - entry->depth));
    const uint32_t *ends = &entry->symbols[entry->depth];
    size_t count = *ends - entry->symbols[0];
    memcpy(writing->symbols + writing->symbol_count, writing->splits + entry->symbols[0],
           count * sizeof *writing->splits);
    writing->symbol_count += count;
    if (intensity) {
        load_tile(packer, entry);
        put_intensities(writing, entry, &packer->tile.levels[entry->depth]);
    }
    writing->packed.points += entry->depth < TILE_DEPTH ? ends[1] - ends[0] : entry->voxels;
    writing->packed.tiles++;
    writing->packed.thinned_tiles += entry->depth < TILE_DEPTH;
}

static int first_tile_of(const struct packing_plan *plan, size_t part)
{
    if (part == plan->part_count)
        return PACK_TILES;
    return part ? plan->entries[plan->parts[part].first].tile : 0;
}

static void put_part(struct packer *packer, size_t part, unsigned flags)
{
    struct writing *writing = packer->writing;
    const struct packing_plan *plan = &writing->plan;
    int next = first_tile_of(plan, part), ground = 0;
    writing->symbol_count = 0;
    put_bits(writing, (unsigned)next % PACK_SIDE, PART_PLACE_BITS);
    put_bits(writing, (unsigned)next / PACK_SIDE, PART_PLACE_BITS);
    put_number(writing, (unsigned)(first_tile_of(plan, part + 1) - next));
    for (size_t i = plan->parts[part].first; i < plan->parts[part].end; i++) {
        const struct tile_entry *entry = &plan->entries[i];
        if (!entry->depth) {
            flags &= ~(unsigned)PART_WHOLE;
            writing->packed.omitted_tiles++;
            continue;
        }
        put_number(writing, (unsigned)(entry->tile - next));
        put_number(writing, number_of_signed(entry->ground - ground));
        put_tile(packer, entry, flags & PART_INTENSITY);
        next = entry->tile + 1;
        ground = entry->ground;
    }
    uint8_t *end = writing->bytes[part] + PACK_MAX_PART_BYTES;
    uint8_t *first = coder_write(writing->symbols, writing->symbol_count, end);
    *--first = (uint8_t)(PACK_VERSION << 4 | flags);
    writing->packed.parts[part].data = first;
    writing->packed.parts[part].size = (size_t)(end - first);
}

const struct packed *pack_cloud(struct packer *packer, const struct cloud *cloud,
                                const struct pack_order *order)
{
    struct writing *writing = packer->writing;
    struct packing_plan *plan = &writing->plan;
    bool intensity = order->intensity && cloud->has_intensity;
    sort_points(writing, cloud, pick_points(writing, cloud, order));
    for (size_t i = 0, symbols = 0; i < plan->entry_count; i++)
        price_tile(packer, &plan->entries[i], intensity, &symbols);
    plan_parts(plan, order);

    struct packed *packed = &writing->packed;
    *packed = (struct packed){.part_count = plan->part_count,
                              .wanted_bytes = plan_wanted_bytes(plan, order),
                              .omitted_tiles = plan->part_count ? 0 : plan->entry_count};
    for (size_t part = 0; part < plan->part_count; part++) {
        put_part(packer, part,
                 PART_WHOLE | (order->ground ? PART_GROUND : 0) | (intensity ? PART_INTENSITY : 0));
        packed->bytes += order->header_bytes + packed->parts[part].size;
    }
    return packed;
}
