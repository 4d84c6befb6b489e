#include "lib/forecast/learn/ground.h"

#include "lib/base/util.h"

#define CELL_M 4.0
#define MAX_CELLS_ACROSS 60
#define MAX_TWIST 0.002 /* In radians, between the grid's north and true north. */
/* What the terrain's rate counts for in a cell. */
#define FIRST_NEWCOMERS 0.5F
/* Past these, old counts are halved, so that a site can change. */
#define CELL_MEMORY 5000.0F
#define TERRAIN_MEMORY 1e5F

#define SLIGHT_REFILL_S 5.0F
#define BULKY_REFILL_S 2.0F
#define STRETCH_RATE 0.5F
#define SHRINK_RATE 0.002F
#define BULKY_REACH_M 2.3F /* From its centre. */

static const float first_rates[TERRAINS] = {0.002F, 0.01F, 0.02F, 0.1F};

void ground_init(struct ground *ground, struct pool *pool)
{
    *ground = (struct ground){.map_edition = 1};
    POOL_ARRAY(pool, ground->cells, GROUND_CELLS);
    POOL_ARRAY(pool, ground->watched, GROUND_MAX_WATCHED);
}

/* Only reads the cells that were never used, so that they stay out of memory. */
static void clear_cells(struct ground *ground)
{
    for (size_t i = 0; ground->laid && i < GROUND_CELLS; i++)
        if (ground->cells[i].used)
            ground->cells[i].used = false;
}

void ground_reset(struct ground *ground)
{
    clear_cells(ground);
    ground->laid = false;
    ground->watched_count = 0;
    for (size_t build = 0; build < BUILDS; build++)
        for (size_t terrain = 0; terrain < TERRAINS; terrain++)
            ground->terrains[build][terrain] = (struct terrain_belief){1, 1 / first_rates[terrain]};
}

void ground_buildings_changed(struct ground *ground)
{
    ground->map_edition++;
}

struct cell *ground_place_of(const struct ground *ground, int64_t column, int64_t row)
{
    return &ground
                ->cells[(uint64_t)row % GROUND_SIDE * GROUND_SIDE + (uint64_t)column % GROUND_SIDE];
}

static bool is_at(const struct cell *cell, int64_t column, int64_t row)
{
    return cell->used && cell->column == column && cell->row == row;
}

bool cell_is_blank(const struct cell *cell, const struct model *model)
{
    bool blank = cell->advanced_serial != model->frames.serial;
    for (size_t build = 0; build < BUILDS; build++) {
        const struct traffic *traffic = &cell->traffic[build];
        blank &= !traffic->trodden && traffic->newcomers == 0 && traffic->cleared == 0;
    }
    return blank;
}

static struct cell *claim(struct ground *ground, const struct model *model, int64_t column,
                          int64_t row)
{
    struct cell *cell = ground_place_of(ground, column, row);
    if (!is_at(cell, column, row))
        *cell = (struct cell){.used = true,
                              .column = column,
                              .row = row,
                              .advanced_serial = model->frames.serial - 2};
    return cell;
}

/* Far from the site, a vehicle's true north is no longer the plane's. */
static struct vec true_north(const struct model *model)
{
    if (model->params.role != CMASS_VEHICLE || !model->stations[OWN_SLOT].wgs84)
        return (struct vec){0, 1};
    struct cmass_position user = earth_from_local(&model->plane, model->antenna);
    return vec_of_heading(earth_north_deg(&model->plane, user.latitude_deg, user.longitude_deg));
}

static void lay_grid(struct ground *ground, const struct model *model)
{
    double cell_m = CELL_M * ceil(2 * region_reach_m(&model->params) / (MAX_CELLS_ACROSS * CELL_M));
    struct vec north = true_north(model);
    if (ground->laid && ground->grid.cell_m == cell_m &&
        vec_distance(north, ground->grid.north) < MAX_TWIST)
        return;
    clear_cells(ground);
    if (fabs(north.x) < MAX_TWIST)
        north = (struct vec){0, 1};
    ground->grid = (struct grid){vec_of_point(model->params.unit), north, cell_m};
    ground->laid = true;
}

/* A cell is open if any of nine points is, and its spot is the middle of those. */
static void find_open_spot(const struct ground *ground, const struct model *model,
                           struct cell *cell)
{
    struct vec middle = cell_middle(&ground->grid, cell);
    struct vec sum = {0, 0};
    int open = 0;
    cell->beside_wall = false;
    for (int north = -1; north <= 1; north++) {
        for (int east = -1; east <= 1; east++) {
            struct vec step = vec_scale((struct vec){east, north}, ground->grid.cell_m);
            struct vec point = grid_to_plane(&ground->grid, vec_add(middle, vec_scale(step, 0.4)));
            if (!walls_enclose(model->walls, point)) {
                sum = vec_add(sum, point);
                open++;
            }
            cell->beside_wall |=
                walls_enclose(model->walls, grid_to_plane(&ground->grid, vec_add(middle, step)));
        }
    }
    cell->open = open > 0;
    cell->open_spot = vec_scale(sum, 1 / greater(open, 1));
    cell->map_edition = ground->map_edition;
}

static bool is_trodden(const struct ground *ground, enum build build, int64_t column, int64_t row)
{
    const struct cell *cell = ground_place_of(ground, column, row);
    return is_at(cell, column, row) && cell->traffic[build].trodden;
}

static enum terrain terrain_of(const struct ground *ground, const struct model *model,
                               const struct cell *cell, enum build build)
{
    if (cell->traffic[build].trodden) {
        struct vec place = grid_to_plane(&ground->grid, cell_middle(&ground->grid, cell));
        bool gate = model->region.role == CMASS_ROADSIDE &&
                    vec_distance(place, model->region.centre) >
                        model->region.radius_m - ground->grid.cell_m;
        return gate ? TERRAIN_GATE : TERRAIN_TRODDEN;
    }
    bool verge = (build == BUILD_SLIGHT && cell->beside_wall) ||
                 is_trodden(ground, build, cell->column - 1, cell->row) ||
                 is_trodden(ground, build, cell->column + 1, cell->row) ||
                 is_trodden(ground, build, cell->column, cell->row - 1) ||
                 is_trodden(ground, build, cell->column, cell->row + 1);
    return verge ? TERRAIN_VERGE : TERRAIN_UNTRODDEN;
}

float ground_refill_frames(const struct model *model, enum build build)
{
    float seconds = build == BUILD_SLIGHT ? SLIGHT_REFILL_S : BULKY_REFILL_S;
    return greater_f(seconds * 1e6F / (float)model->params.period_us, 1);
}

static void watch(struct ground *ground, const struct model *model, struct cell *cell,
                  struct vec weighed_at)
{
    static const enum cmass_kind kinds[BUILDS] = {CMASS_KIND_PEDESTRIAN, CMASS_KIND_VEHICLE};
    struct watched *watched = &ground->watched[ground->watched_count++];
    *watched = (struct watched){.cell = cell, .spot = cell->open_spot};
    if (model->frames.serial - cell->advanced_serial > 1) {
        for (size_t build = 0; build < BUILDS; build++)
            for (size_t grade = 0; grade < GRADES; grade++)
                cell->traffic[build].unwatched[grade] = 1;
        cell->asked_serial = model->frames.serial;
    }
    cell->advanced_serial = model->frames.serial;

    for (enum build build = 0; build < BUILDS; build++) {
        struct traffic *traffic = &cell->traffic[build];
        float refill = 1 / ground_refill_frames(model, build);
        for (size_t grade = 0; grade < GRADES; grade++)
            traffic->unwatched[grade] += refill * (1 - traffic->unwatched[grade]);
        watched->terrain[build] = terrain_of(ground, model, cell, build);
        const struct terrain_belief *terrain = &ground->terrains[build][watched->terrain[build]];
        watched->rate[build] =
            (traffic->newcomers + FIRST_NEWCOMERS) /
            (traffic->cleared + FIRST_NEWCOMERS * terrain->cleared / terrain->newcomers);
        watched->weight[build] = (float)model_weight(model, kinds[build], weighed_at);
    }
}

/* The point of the cell, roughly, that is deepest in the region. */
static struct vec inmost(const struct ground *ground, const struct model *model, struct vec middle)
{
    struct vec inward = vec_sub(model->region.centre, middle);
    if (model->region.role == CMASS_VEHICLE)
        return middle;
    return vec_add(middle, vec_scale(inward, lesser(0.7 * ground->grid.cell_m /
                                                        greater(vec_length(inward), 1e-9),
                                                    1)));
}

void ground_advance(struct ground *ground, const struct model *model)
{
    lay_grid(ground, model);
    const struct grid *grid = &ground->grid;
    struct vec centre = vec_scale(grid_from_plane(grid, model->region.centre), 1 / grid->cell_m);
    int64_t reach = (int64_t)(region_reach_m(&model->params) / grid->cell_m) + 1;
    ground->watched_count = 0;
    for (int64_t row = llround(centre.y) - reach; row <= llround(centre.y) + reach; row++) {
        for (int64_t column = llround(centre.x) - reach; column <= llround(centre.x) + reach;
             column++) {
            struct vec middle = vec_scale((struct vec){(double)column, (double)row}, grid->cell_m);
            struct vec weighed_at = inmost(ground, model, grid_to_plane(grid, middle));
            if (!region_holds(&model->region, weighed_at))
                continue;
            struct cell *cell = claim(ground, model, column, row);
            if (cell->map_edition != ground->map_edition)
                find_open_spot(ground, model, cell);
            if (cell->open)
                watch(ground, model, cell, weighed_at);
        }
    }
}

/* NULL if it is so far from the region that it would take the place of a cell there. */
static struct cell *cell_at(struct ground *ground, const struct model *model, struct vec place)
{
    if (!ground->laid || vec_distance(place, model->antenna) > 1e6 ||
        vec_distance(place, model->region.centre) >
            region_reach_m(&model->params) * (model->region.role == CMASS_VEHICLE ? 1.5 : 1.05))
        return NULL;
    struct vec at = vec_scale(grid_from_plane(&ground->grid, place), 1 / ground->grid.cell_m);
    return claim(ground, model, llround(at.x), llround(at.y));
}

/* An edge follows a box outwards at once, and comes back slowly. */
static void stretch(float *edge, double box_edge, float outward)
{
    float change = (float)box_edge - *edge;
    *edge += change * (change * outward > 0 ? STRETCH_RATE : SHRINK_RATE);
}

void ground_tread(struct ground *ground, const struct model *model, enum build build,
                  const struct footprint *footprint)
{
    struct cell *cell = cell_at(ground, model, footprint->centre);
    if (!cell)
        return;
    const struct grid *grid = &ground->grid;
    struct vec centre = vec_sub(grid_from_plane(grid, footprint->centre), cell_middle(grid, cell));
    struct vec half = {footprint_reach_m(footprint, vec_left(grid->north)),
                       footprint_reach_m(footprint, grid->north)};
    struct vec low = vec_sub(centre, half);
    struct vec high = vec_add(centre, half);
    struct traffic *traffic = &cell->traffic[build];
    if (!traffic->trodden)
        traffic->reach = (struct extent){(float)low.x, (float)low.y, (float)high.x, (float)high.y};
    traffic->trodden = true;
    stretch(&traffic->reach.west, low.x, -1);
    stretch(&traffic->reach.south, low.y, -1);
    stretch(&traffic->reach.east, high.x, 1);
    stretch(&traffic->reach.north, high.y, 1);
}

void ground_note_newcomer(struct ground *ground, const struct model *model, enum build build,
                          struct vec place)
{
    struct cell *cell = cell_at(ground, model, place);
    if (!cell || model->frames.serial - cell->advanced_serial > 0)
        return;
    if (cell->map_edition != ground->map_edition)
        find_open_spot(ground, model, cell);
    cell->traffic[build].newcomers++;
    ground->terrains[build][terrain_of(ground, model, cell, build)].newcomers++;
}

static void add_cleared(float *newcomers, float *cleared, float more, float memory)
{
    *cleared += more;
    if (*cleared > memory) {
        *cleared /= 2;
        *newcomers = greater_f(*newcomers / 2, 0.01F);
    }
}

void ground_clear(struct ground *ground, const struct watched *watched, enum build build,
                  const float chances[GRADES])
{
    struct traffic *traffic = &watched->cell->traffic[build];
    float cleared = 0;
    for (size_t grade = 0; grade < GRADES; grade++) {
        float found = traffic->unwatched[grade] * chances[grade];
        traffic->unwatched[grade] -= found;
        cleared += found / GRADES;
    }
    struct terrain_belief *terrain = &ground->terrains[build][watched->terrain[build]];
    add_cleared(&traffic->newcomers, &traffic->cleared, cleared, CELL_MEMORY);
    add_cleared(&terrain->newcomers, &terrain->cleared, cleared, TERRAIN_MEMORY);
}

struct extent ground_reach(const struct ground *ground, const struct cell *cell, enum build build)
{
    if (cell->traffic[build].trodden)
        return cell->traffic[build].reach;
    float half_m = (float)ground->grid.cell_m / 2 + (build == BUILD_SLIGHT ? 0.4F : BULKY_REACH_M);
    return (struct extent){-half_m, -half_m, half_m, half_m};
}

float watched_mass(const struct watched *watched, enum build build)
{
    float unwatched = 0;
    for (size_t grade = 0; grade < GRADES; grade++)
        unwatched += watched->cell->traffic[build].unwatched[grade];
    return watched->rate[build] * unwatched / GRADES;
}
