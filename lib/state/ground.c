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
        save_row(saving, &scheduler->forecast.beliefs.ground.grid);
}

static enum cmass_result load_grid(struct cmass *scheduler, const void *data)
{
    const struct grid *row = data;
    struct ground *ground = &scheduler->forecast.beliefs.ground;
    if (!within(row->cell_m, 1, MAX_RANGE_M) || !within(vec_length(row->north), 0.999, 1.001))
        return CMASS_INVALID;
    ground->grid =
        (struct grid){vec_of_point(scheduler->model.params.unit), row->north, row->cell_m};
    ground->laid = true;
    return CMASS_OK;
}

const struct state_part grid_part = {STATE_TABLE("forecast_grid", grid_columns, struct grid),
                                     save_grid, load_grid};

/* Of format 1's four terrains, 0 is unvisited ground and 2 visited. The others have no use. */
#define STORED_TERRAINS 4

struct terrain_row {
    bool bulky;
    uint32_t terrain;
    struct rate_belief belief;
};

static const struct state_column terrain_columns[] = {
    STATE_COLUMN(struct terrain_row, bulky),
    STATE_COLUMN(struct terrain_row, terrain),
    STATE_COLUMN_AS("newcomers", struct terrain_row, belief.births),
    STATE_COLUMN_AS("cleared", struct terrain_row, belief.exposure),
};

static void save_terrains(const struct cmass *scheduler, const struct saving *saving)
{
    const struct ground *ground = &scheduler->forecast.beliefs.ground;
    for (enum size_class size = 0; has_forecast(scheduler) && size < SIZES; size++)
        for (uint32_t visited = 0; visited < 2; visited++)
            save_row(saving, &(struct terrain_row){size == SIZE_VEHICLE, 2 * visited,
                                                   ground->classes[size][visited]});
}

static enum cmass_result load_terrain(struct cmass *scheduler, const void *data)
{
    const struct terrain_row *row = data;
    if (row->terrain >= STORED_TERRAINS || !within(row->belief.births, 1e-3, 1e9) ||
        !within(row->belief.exposure, 1e-3, 1e9))
        return CMASS_INVALID;
    if (row->terrain % 2 == 0)
        scheduler->forecast.beliefs.ground
            .classes[row->bulky ? SIZE_VEHICLE : SIZE_VRU][row->terrain / 2] = row->belief;
    return CMASS_OK;
}

const struct state_part cell_classes_part = {
    STATE_TABLE("forecast_terrains", terrain_columns, struct terrain_row), save_terrains,
    load_terrain};

struct cell_row {
    struct cell cell;
    uint8_t unwatched[SIZES][GRADES * sizeof(float)];
};

#define CELL_AS(name, member) STATE_COLUMN_AS(name, struct cell_row, cell.member)
/* clang-format off */
#define INTENSITY_COLUMNS(name, size)                                                               \
    CELL_AS(name "_newcomers", intensity[size].rate.births),                                          \
    CELL_AS(name "_cleared", intensity[size].rate.exposure),                                              \
    CELL_AS(name "_trodden", intensity[size].visited),                                              \
    CELL_AS(name "_west_m", intensity[size].reach.west),                                            \
    CELL_AS(name "_south_m", intensity[size].reach.south),                                          \
    CELL_AS(name "_east_m", intensity[size].reach.east),                                            \
    CELL_AS(name "_north_m", intensity[size].reach.north),                                          \
    STATE_COLUMN_AS(name "_unwatched", struct cell_row, unwatched[size])
/* clang-format on */
static const struct state_column cell_columns[] = {
    CELL_AS("cell_column", column),
    CELL_AS("cell_row", row),
    CELL_AS("advanced_serial", advanced_serial),
    CELL_AS("asked_serial", asked_serial),
    CELL_AS("hinted", hinted),
    CELL_AS("hinted_serial", hinted_serial),
    CELL_AS("hint_east_m", hint_east_m),
    CELL_AS("hint_north_m", hint_north_m),
    INTENSITY_COLUMNS("slight", SIZE_VRU),
    INTENSITY_COLUMNS("bulky", SIZE_VEHICLE),
};

static void save_cells(const struct cmass *scheduler, const struct saving *saving)
{
    const struct ground *ground = &scheduler->forecast.beliefs.ground;
    for (size_t i = 0; has_forecast(scheduler) && i < GROUND_CELLS; i++) {
        if (!ground->cells[i].used || cell_is_blank(&ground->cells[i], &scheduler->model))
            continue;
        struct cell_row row = {.cell = ground->cells[i]};
        for (size_t size = 0; size < SIZES; size++)
            pack_floats(row.unwatched[size], row.cell.intensity[size].undetected, GRADES);
        save_row(saving, &row);
    }
}

static bool is_reach(float offset_m)
{
    return within(offset_m, -MAX_RANGE_M, MAX_RANGE_M);
}

static bool check_intensity(const struct intensity *intensity)
{
    const struct extent *reach = &intensity->reach;
    return is_count(intensity->rate.births) && is_count(intensity->rate.exposure) &&
           is_reach(reach->west) && is_reach(reach->south) && is_reach(reach->east) &&
           is_reach(reach->north) && reach->west <= reach->east && reach->south <= reach->north;
}

static enum cmass_result load_cell(struct cmass *scheduler, const void *data)
{
    const struct cell_row *row = data;
    struct ground *ground = &scheduler->forecast.beliefs.ground;
    struct cell cell = row->cell;
    cell.used = true;
    cell.map_edition = 0;
    for (size_t size = 0; size < SIZES; size++)
        if (!check_intensity(&cell.intensity[size]) ||
            !unpack_floats(cell.intensity[size].undetected, row->unwatched[size], GRADES, 0, 1))
            return CMASS_INVALID;
    if (!is_reach(cell.hint_east_m) || !is_reach(cell.hint_north_m))
        return CMASS_INVALID;
    if (ground->laid)
        *ground_place_of(ground, cell.column, cell.row) = cell;
    return valid_if(ground->laid);
}

const struct state_part cells_part = {STATE_TABLE("forecast_cells", cell_columns, struct cell_row),
                                      save_cells, load_cell};

static const struct state_column chunk_columns[] = {
    STATE_COLUMN_AS("lot_column", struct chunk, column),
    STATE_COLUMN_AS("lot_row", struct chunk, row),
    STATE_COLUMN(struct chunk, young),
    STATE_COLUMN(struct chunk, old),
};

static void save_chunks(const struct cmass *scheduler, const struct saving *saving)
{
    const struct free_space *free_space = &scheduler->forecast.beliefs.free_space;
    for (size_t i = 0; i < COUNT_OF(free_space->chunks); i++)
        if (free_space->chunks[i].used)
            save_row(saving, &free_space->chunks[i]);
}

static enum cmass_result load_chunk(struct cmass *scheduler, const void *data)
{
    struct chunk chunk = *(const struct chunk *)data;
    chunk.used = true;
    scheduler->forecast.beliefs.free_space.chunks[free_space_place_of(chunk.column, chunk.row)] =
        chunk;
    return CMASS_OK;
}

const struct state_part chunks_part = {
    STATE_TABLE("forecast_clearing", chunk_columns, struct chunk), save_chunks, load_chunk};
