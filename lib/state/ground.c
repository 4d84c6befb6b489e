/* The tables of what the forecast policy has learned about the ground. None names a road user. */
#include "lib/state/tables.h"

static const struct state_column grid_columns[] = {
    STATE_COLUMN(struct grid, cell_m),
    STATE_COLUMN_AS("north_x", struct grid, north.x),
    STATE_COLUMN_AS("north_y", struct grid, north.y),
};

static void save_grid(const struct cmass *scheduler, const struct saving *saving)
{
    if (has_forecast(scheduler))
        save_row(saving, &scheduler->forecast.knowledge.ground.grid);
}

static enum cmass_result load_grid(struct cmass *scheduler, const void *data)
{
    const struct grid *row = data;
    struct ground *ground = &scheduler->forecast.knowledge.ground;
    if (!within(row->cell_m, 1, MAX_RANGE_M) || !within(vec_length(row->north), 0.999, 1.001))
        return CMASS_INVALID;
    ground->grid =
        (struct grid){vec_of_point(scheduler->model.params.unit), row->north, row->cell_m};
    ground->laid = true;
    return CMASS_OK;
}

const struct state_part grid_part = {STATE_TABLE("forecast_grid", grid_columns, struct grid),
                                     save_grid, load_grid};

struct terrain_row {
    bool bulky;
    uint32_t terrain;
    struct terrain_belief belief;
};

static const struct state_column terrain_columns[] = {
    STATE_COLUMN(struct terrain_row, bulky),
    STATE_COLUMN(struct terrain_row, terrain),
    STATE_COLUMN_AS("newcomers", struct terrain_row, belief.newcomers),
    STATE_COLUMN_AS("cleared", struct terrain_row, belief.cleared),
};

static void save_terrains(const struct cmass *scheduler, const struct saving *saving)
{
    const struct ground *ground = &scheduler->forecast.knowledge.ground;
    for (enum build build = 0; has_forecast(scheduler) && build < BUILDS; build++)
        for (uint32_t terrain = 0; terrain < TERRAINS; terrain++)
            save_row(saving, &(struct terrain_row){build == BUILD_BULKY, terrain,
                                                   ground->terrains[build][terrain]});
}

static enum cmass_result load_terrain(struct cmass *scheduler, const void *data)
{
    const struct terrain_row *row = data;
    if (row->terrain >= TERRAINS || !within(row->belief.newcomers, 1e-3, 1e9) ||
        !within(row->belief.cleared, 1e-3, 1e9))
        return CMASS_INVALID;
    scheduler->forecast.knowledge.ground
        .terrains[row->bulky ? BUILD_BULKY : BUILD_SLIGHT][row->terrain] = row->belief;
    return CMASS_OK;
}

const struct state_part terrains_part = {
    STATE_TABLE("forecast_terrains", terrain_columns, struct terrain_row), save_terrains,
    load_terrain};

struct cell_row {
    struct cell cell;
    uint8_t unwatched[BUILDS][GRADES * sizeof(float)];
};

#define CELL_AS(name, member) STATE_COLUMN_AS(name, struct cell_row, cell.member)
/* clang-format off */
#define TRAFFIC_COLUMNS(name, build)                                                               \
    CELL_AS(name "_newcomers", traffic[build].newcomers),                                          \
    CELL_AS(name "_cleared", traffic[build].cleared),                                              \
    CELL_AS(name "_trodden", traffic[build].trodden),                                              \
    CELL_AS(name "_west_m", traffic[build].reach.west),                                            \
    CELL_AS(name "_south_m", traffic[build].reach.south),                                          \
    CELL_AS(name "_east_m", traffic[build].reach.east),                                            \
    CELL_AS(name "_north_m", traffic[build].reach.north),                                          \
    STATE_COLUMN_AS(name "_unwatched", struct cell_row, unwatched[build])
/* clang-format on */
static const struct state_column cell_columns[] = {
    CELL_AS("cell_column", column),
    CELL_AS("cell_row", row),
    CELL_AS("advanced_serial", advanced_serial),
    CELL_AS("asked_serial", asked_serial),
    TRAFFIC_COLUMNS("slight", BUILD_SLIGHT),
    TRAFFIC_COLUMNS("bulky", BUILD_BULKY),
};

static void save_cells(const struct cmass *scheduler, const struct saving *saving)
{
    const struct ground *ground = &scheduler->forecast.knowledge.ground;
    for (size_t i = 0; has_forecast(scheduler) && i < GROUND_CELLS; i++) {
        if (!ground->cells[i].used || cell_is_blank(&ground->cells[i], &scheduler->model))
            continue;
        struct cell_row row = {.cell = ground->cells[i]};
        for (size_t build = 0; build < BUILDS; build++)
            pack_floats(row.unwatched[build], row.cell.traffic[build].unwatched, GRADES);
        save_row(saving, &row);
    }
}

static bool is_reach(float offset_m)
{
    return within(offset_m, -MAX_RANGE_M, MAX_RANGE_M);
}

static bool check_traffic(const struct traffic *traffic)
{
    const struct extent *reach = &traffic->reach;
    return is_count(traffic->newcomers) && is_count(traffic->cleared) && is_reach(reach->west) &&
           is_reach(reach->south) && is_reach(reach->east) && is_reach(reach->north) &&
           reach->west <= reach->east && reach->south <= reach->north;
}

static enum cmass_result load_cell(struct cmass *scheduler, const void *data)
{
    const struct cell_row *row = data;
    struct ground *ground = &scheduler->forecast.knowledge.ground;
    struct cell cell = row->cell;
    cell.used = true;
    cell.map_edition = 0;
    for (size_t build = 0; build < BUILDS; build++)
        if (!check_traffic(&cell.traffic[build]) ||
            !unpack_floats(cell.traffic[build].unwatched, row->unwatched[build], GRADES, 0, 1))
            return CMASS_INVALID;
    if (ground->laid)
        *ground_place_of(ground, cell.column, cell.row) = cell;
    return valid_if(ground->laid);
}

const struct state_part cells_part = {STATE_TABLE("forecast_cells", cell_columns, struct cell_row),
                                      save_cells, load_cell};

static const struct state_column lot_columns[] = {
    STATE_COLUMN_AS("lot_column", struct lot, column),
    STATE_COLUMN_AS("lot_row", struct lot, row),
    STATE_COLUMN(struct lot, young),
    STATE_COLUMN(struct lot, old),
};

static void save_lots(const struct cmass *scheduler, const struct saving *saving)
{
    const struct clearing *clearing = &scheduler->forecast.knowledge.clearing;
    for (size_t i = 0; i < COUNT_OF(clearing->lots); i++)
        if (clearing->lots[i].used)
            save_row(saving, &clearing->lots[i]);
}

static enum cmass_result load_lot(struct cmass *scheduler, const void *data)
{
    struct lot lot = *(const struct lot *)data;
    lot.used = true;
    scheduler->forecast.knowledge.clearing.lots[clearing_place_of(lot.column, lot.row)] = lot;
    return CMASS_OK;
}

const struct state_part lots_part = {STATE_TABLE("forecast_clearing", lot_columns, struct lot),
                                     save_lots, load_lot};
