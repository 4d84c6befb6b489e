#include "lib/forecast/buy/basket.h"

#include "lib/base/util.h"

#define PRICE_TILES 8 /* The price of a tile is the mean of so many more. */

static double tiled_reach_m(const struct cmass_params *params)
{
    return region_reach_m(params) + TILES_OVERHANG_M + params->context_m;
}

static double tile_size_m(const struct cmass_params *params)
{
    return params->tile_m * ceil(2 * tiled_reach_m(params) / ((TILES_SIDE - 1) * params->tile_m));
}

size_t tiling_side(const struct cmass_params *params)
{
    return (size_t)lesser(ceil(2 * tiled_reach_m(params) / tile_size_m(params)) + 1, TILES_SIDE);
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

static uint8_t tile_at(const struct tiling *tiling, double offset_m, bool is_long)
{
    double margin = (double)tiling->margin;
    double beyond = is_long ? margin : 0;
    return (uint8_t)(margin +
                     clamp(offset_m / tiling->tile_m, -beyond, (double)tiling->side - 1 + beyond));
}

struct patch tiling_patch(const struct tiling *tiling, struct vec place, struct extent extent,
                          bool is_long)
{
    struct vec at = vec_sub(place, tiling->south_west);
    return (struct patch){tile_at(tiling, at.x + extent.west - tiling->context_m, is_long),
                          tile_at(tiling, at.y + extent.south - tiling->context_m, is_long),
                          tile_at(tiling, at.x + extent.east + tiling->context_m, is_long),
                          tile_at(tiling, at.y + extent.north + tiling->context_m, is_long)};
}

static uint32_t bytes_of(const struct tiling *tiling, const struct plan *plan, uint32_t tile_count)
{
    return radio_payload_bytes(&plan->model->params, tile_count * tiling->tile_m * tiling->tile_m);
}

/* Returns what the basket would need with one more tile, at that price. */
static double price(struct basket *basket, const struct tiling *tiling, const struct plan *plan,
                    size_t station)
{
    double one = plan_need(plan, station, bytes_of(tiling, plan, basket->tile_count + 1));
    double more =
        plan_need(plan, station, bytes_of(tiling, plan, basket->tile_count + 1 + PRICE_TILES));
    /* Near the most that the station can send, the last price stands. */
    if (more < RADIO_UNAFFORDABLE)
        basket->tile_price = (float)greater((more - one) / PRICE_TILES, 1e-3);
    else if (basket->tile_count == 0)
        basket->tile_price = (float)lesser(one, RADIO_UNAFFORDABLE);
    return one;
}

void basket_begin(struct basket *basket, const struct tiling *tiling, const struct plan *plan,
                  size_t station)
{
    memset(basket->tiles, 0, sizeof basket->tiles);
    basket->tile_count = 0;
    double one = lesser(price(basket, tiling, plan, station), RADIO_UNAFFORDABLE);
    /* Half of the last granule goes to waste, on average. */
    basket->opening_price =
        (float)(greater(one - basket->tile_price, 0) + radio_step(&plan->radio) / 2.0);
    struct decision *decision = &plan->model->stations[station].decision;
    decision->portion = (struct portion){.bytes = bytes_of(tiling, plan, 1)};
    decision->cost = plan_cost(plan, station, decision->portion.bytes);
    basket->open = plan_fits(plan, station);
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
                           size_t station, struct patch patch)
{
    uint32_t tile_count = basket->tile_count + basket_lacks(basket, patch);
    if (tile_count == basket->tile_count)
        return true;
    struct patch bounds = basket->tile_count ? patch_around(basket->bounds, patch) : patch;
    if (!mask_fits(tiling, &plan->model->stations[station], bounds) ||
        !plan_reserve(plan, station, bytes_of(tiling, plan, tile_count),
                      (patch_tiles(bounds) + 7) / 8))
        return false;

    for (size_t word = patch.west / 64; word <= patch.east / 64; word++)
        for (size_t row = patch.south; row <= patch.north; row++)
            basket->tiles[word][row] |= patch_columns(patch, word);
    bool reprice = tile_count / PRICE_TILES != basket->tile_count / PRICE_TILES;
    basket->bounds = bounds;
    basket->tile_count = tile_count;
    basket->opening_price = 0;
    if (reprice)
        price(basket, tiling, plan, station);
    return true;
}

void basket_grant(struct basket *basket, const struct tiling *tiling, const struct grid *grid,
                  struct plan *plan, size_t station)
{
    struct patch bounds = basket->bounds;
    size_t tile = 0;
    memset(basket->mask, 0, sizeof basket->mask);
    for (size_t row = bounds.south; row <= bounds.north; row++)
        for (size_t column = bounds.west; column <= bounds.east; column++, tile++)
            basket->mask[tile / 8] |=
                (uint8_t)((basket->tiles[column / 64][row] >> column % 64 & 1) << tile % 8);

    double margin = (double)tiling->margin;
    struct vec corner = grid_to_plane(
        grid, vec_add(tiling->south_west,
                      vec_scale((struct vec){bounds.west - margin, bounds.south - margin},
                                tiling->tile_m)));
    struct cmass_region region = {
        .shape = CMASS_TILES,
        .anchor = {.east_m = corner.x, .north_m = corner.y},
        .tile_m = tiling->tile_m,
        .columns = bounds.east - bounds.west + 1U,
        .rows = bounds.north - bounds.south + 1U,
        .mask = basket->mask,
    };
    plan->model->stations[station].decision.tiles = basket->tile_count;
    plan_grant(plan, station, &region, VERDICT_PICKED);
}
