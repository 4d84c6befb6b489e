#include "lib/forecast/buy/basket.h"

#include "lib/base/util.h"

#define PRICE_TILES 8 /* The price of a tile is the mean of so many more. */

static double tiled_reach_m(const struct cmass_params *params)
{
    return region_reach_m(params) + TILES_OVERHANG_M + params->context_m;
}

static double tile_size_m(const struct cmass_params *params)
{
    return params->tile_m * ceil(2 * tiled_reach_m(params) / ((TILES_SIDE - 2) * params->tile_m));
}

/* One more for the lattice, and one for the shift. */
size_t tiling_side(const struct cmass_params *params)
{
    return (size_t)lesser(ceil(2 * tiled_reach_m(params) / tile_size_m(params)) + 2, TILES_SIDE);
}

struct tiling tiling_over(const struct grid *grid, const struct model *model)
{
    const struct cmass_params *params = &model->params;
    double reach_m = tiled_reach_m(params);
    double tile_m = tile_size_m(params);
    struct vec centre = grid_from_plane(grid, model->region.centre);
    size_t side = tiling_side(params);
    size_t spare = (TILES_SPAN - side) / 2;
    return (struct tiling){
        .south_west = {floor((centre.x - reach_m) / tile_m) * tile_m,
                       floor((centre.y - reach_m) / tile_m) * tile_m},
        .side = side,
        .margin = (size_t)lesser(ceil(MAX_SIZE_M / 2 / tile_m), (double)spare),
        .tile_m = tile_m,
        .context_m = params->context_m,
    };
}

static uint16_t part_at(const struct tiling *tiling, double offset_m, bool is_long)
{
    size_t first = is_long ? 0 : tiling->margin;
    size_t last = 2 * tiling->margin + tiling->side - 1 - first;
    double tiles = (double)(int)tiling->margin + offset_m * (1 / tiling->tile_m);
    return (uint16_t)(TILE_PARTS * clamp(tiles, (int)first, (int)last));
}

VECTORISED struct area tiling_area(const struct tiling *tiling, struct vec place,
                                   struct extent extent, bool is_long)
{
    struct vec at = vec_sub(place, tiling->south_west);
    return (struct area){part_at(tiling, at.x + extent.west - tiling->context_m, is_long),
                         part_at(tiling, at.y + extent.south - tiling->context_m, is_long),
                         part_at(tiling, at.x + extent.east + tiling->context_m, is_long),
                         part_at(tiling, at.y + extent.north + tiling->context_m, is_long)};
}

static uint32_t bytes_of(const struct tiling *tiling, const struct plan *plan, double tiles)
{
    return radio_payload_bytes(&plan->model->params, tiles * tiling->tile_m * tiling->tile_m);
}

static void price(struct basket *basket, const struct tiling *tiling, const struct plan *plan)
{
    double load = basket_load(basket) + 1;
    double one = plan_need(plan, basket->station, bytes_of(tiling, plan, load));
    double more = plan_need(plan, basket->station, bytes_of(tiling, plan, load + PRICE_TILES));
    /* Near the most that the station can send, the last price stands. */
    if (more < RADIO_UNAFFORDABLE)
        basket->tile_price = (float)greater((more - one) / PRICE_TILES, 1e-3);
    else if (basket_tiles(basket) == 0)
        basket->tile_price = (float)lesser(one, RADIO_UNAFFORDABLE);
}

void tiling_quote(const struct tiling *tiling, struct plan *plan, size_t station)
{
    struct decision *decision = &plan->model->stations[station].decision;
    decision->portion = (struct portion){.bytes = bytes_of(tiling, plan, 1)};
    decision->cost = plan_cost(plan, station, decision->portion.bytes);
}

void basket_begin(struct basket *basket, const struct tiling *tiling, const struct plan *plan,
                  size_t station, const struct tile_cost *cost)
{
    *basket = (struct basket){station, true, .costs = {cost->shares[0], cost->shares[1]}};
    double bytes = portion_may_shrink(&plan->model->params) ? (double)plan_most_bytes(plan, station)
                                                            : INFINITY;
    basket->most_load = (float)(bytes / (bytes_of(tiling, plan, 1) - bytes_of(tiling, plan, 0)));
    price(basket, tiling, plan);
}

static struct patch patch_around(struct patch a, struct patch b)
{
    return (struct patch){a.west < b.west ? a.west : b.west, a.south < b.south ? a.south : b.south,
                          a.east > b.east ? a.east : b.east, a.north > b.north ? a.north : b.north};
}

static size_t patch_tiles(struct patch patch)
{
    return (size_t)(patch.east - patch.west + 1) * (size_t)(patch.north - patch.south + 1);
}

/* A request to a station that has never delivered is held to inspect_longest_mask(). */
static bool mask_fits(const struct tiling *tiling, const struct station *station,
                      struct patch bounds)
{
    size_t side = station->link.ever_delivered ? TILES_SIDE : tiling->side;
    return patch_tiles(bounds) <= side * side;
}

VECTORISED bool basket_add(struct basket *basket, const struct tiling *tiling, struct plan *plan,
                           struct area area, bool tracked)
{
    uint32_t before = basket_tiles(basket);
    uint32_t lacks = basket_lacks(basket, area);
    if (lacks == 0)
        return true;
    struct patch patch = basket_patch(basket, area);
    struct patch bounds = before ? patch_around(basket->bounds, patch) : patch;
    double load = basket_load(basket) + lacks * (double)basket->costs[tracked];
    if (!mask_fits(tiling, &plan->model->stations[basket->station], bounds) ||
        !plan_reserve(plan, basket->station, bytes_of(tiling, plan, load),
                      (patch_tiles(bounds) + 7) / 8))
        return false;

    for (size_t word = patch.west / 64; word <= patch.east / 64; word++)
        for (size_t row = patch.south; row <= patch.north; row++)
            basket->tiles[row][word] |= patch_columns(patch, word);
    basket->bounds = bounds;
    basket->counts[tracked] += lacks;
    /* The price changes slowly, so it is asked for only when the count has doubled. */
    if (before + lacks >= PRICE_TILES && (before ^ (before + lacks)) > before)
        price(basket, tiling, plan);
    return true;
}

void basket_grant(struct basket *basket, const struct tiling *tiling, const struct grid *grid,
                  struct plan *plan, struct tile_cost *cost)
{
    struct patch bounds = basket->bounds;
    uint32_t columns = bounds.east - bounds.west + 1U;
    for (size_t row = bounds.south; row <= bounds.north; row++) {
        FOR_EACH_BIT (column, basket->tiles[row], TILES_WORDS) {
            size_t tile = (row - bounds.south) * columns + column - bounds.west;
            basket->mask[tile / 8] |= (uint8_t)(1U << tile % 8);
        }
    }

    struct vec tiles = {bounds.west - (double)tiling->margin - (double)basket->shift_x / TILE_PARTS,
                        bounds.south - (double)tiling->margin -
                            (double)basket->shift_y / TILE_PARTS};
    struct vec corner =
        grid_to_plane(grid, vec_add(tiling->south_west, vec_scale(tiles, tiling->tile_m)));
    struct cmass_region region = {
        .shape = CMASS_TILES,
        .anchor = {.east_m = corner.x, .north_m = corner.y},
        .tile_m = tiling->tile_m,
        .columns = columns,
        .rows = bounds.north - bounds.south + 1U,
        .mask = basket->mask,
    };
    plan->model->stations[basket->station].decision.tiles = basket_tiles(basket);
    plan_grant(plan, basket->station, &region, VERDICT_PICKED);
    cost_note_grant(cost, plan->model->frames.serial,
                    basket->counts[1] * (double)basket->costs[1] / basket_load(basket));
}
