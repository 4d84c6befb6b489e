#include "lib/forecast/learn/undetected.h"

#define CELL_M 4.0
#define MAX_CELLS_ACROSS 60
#define MAX_TWIST 0.002 /* In radians, between the grid's north and true north. */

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
    for (size_t size = 0; size < SIZES; size++) {
        ground->classes[size][false] = (struct rate_belief){1, 1 / PRIOR_UNVISITED_RATE};
        ground->classes[size][true] = (struct rate_belief){1, 1 / PRIOR_VISITED_RATE};
    }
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

bool cell_is_blank(const struct cell *cell, const struct model *model)
{
    bool blank = cell->advanced_serial != model->frames.serial && !cell->hinted;
    for (size_t size = 0; size < SIZES; size++) {
        const struct intensity *intensity = &cell->intensity[size];
        blank &=
            !intensity->visited && intensity->rate.births == 0 && intensity->rate.exposure == 0;
    }
    return blank;
}

static struct cell *claim(struct ground *ground, const struct model *model, int64_t column,
                          int64_t row)
{
    struct cell *cell = ground_place_of(ground, column, row);
    if (!cell->used || cell->column != column || cell->row != row)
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
    for (int north = -1; north <= 1; north++) {
        for (int east = -1; east <= 1; east++) {
            struct vec step = vec_scale((struct vec){east, north}, ground->grid.cell_m);
            struct vec point = grid_to_plane(&ground->grid, vec_add(middle, vec_scale(step, 0.4)));
            if (!walls_enclose(model->walls, point)) {
                sum = vec_add(sum, point);
                open++;
            }
        }
    }
    cell->open = open > 0;
    cell->open_spot = vec_scale(sum, 1 / greater(open, 1));
    cell->map_edition = ground->map_edition;
}

static void watch(struct ground *ground, const struct model *model, struct cell *cell,
                  struct vec weighed_at)
{
    static const enum cmass_kind kinds[SIZES] = {CMASS_KIND_PEDESTRIAN, CMASS_KIND_VEHICLE};
    struct watched *watched = &ground->watched[ground->watched_count++];
    *watched = (struct watched){.cell = cell, .spot = cell->open_spot};
    if (model->frames.serial - cell->advanced_serial > 1) {
        for (size_t size = 0; size < SIZES; size++)
            for (size_t grade = 0; grade < GRADES; grade++)
                cell->intensity[size].undetected[grade] = 1;
        cell->asked_serial = model->frames.serial;
    }
    cell->advanced_serial = model->frames.serial;
    cell->hinted &= (float)(model->frames.serial - cell->hinted_serial) <= HINT_FRAMES;
    watched->odds = cell->hinted ? HINT_ODDS : 1;

    for (enum size_class size = 0; size < SIZES; size++) {
        struct intensity *intensity = &cell->intensity[size];
        float refill = 1 / ground->refill_frames[size];
        for (size_t grade = 0; grade < GRADES; grade++)
            intensity->undetected[grade] += refill * (1 - intensity->undetected[grade]);
        const struct rate_belief *class = &ground->classes[size][intensity->visited];
        watched->rate[size] =
            watched->odds * (intensity->rate.births + PRIOR_BIRTHS) /
            (intensity->rate.exposure + PRIOR_BIRTHS * class->exposure / class->births);
        watched->weight[size] = (float)model_weight(model, kinds[size], weighed_at);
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

VECTORISED void ground_predict(struct ground *ground, const struct model *model)
{
    lay_grid(ground, model);
    const struct grid *grid = &ground->grid;
    struct vec centre = vec_scale(grid_from_plane(grid, model->region.centre), 1 / grid->cell_m);
    int64_t reach = (int64_t)(region_reach_m(&model->params) / grid->cell_m) + 1;
    float period_s = (float)model->params.period_us / 1e6F;
    ground->refill_frames[SIZE_VRU] = greater_f(VRU_REFILL_S / period_s, 1);
    ground->refill_frames[SIZE_VEHICLE] = greater_f(VEHICLE_REFILL_S / period_s, 1);
    ground->watched_count = 0;
    for (int64_t row = llround(centre.y) - reach; row <= llround(centre.y) + reach; row++) {
        for (int64_t column = llround(centre.x) - reach; column <= llround(centre.x) + reach;
             column++) {
            struct vec middle = vec_scale((struct vec){(double)column, (double)row}, grid->cell_m);
            struct vec weighed_at = inmost(ground, model, grid_to_plane(grid, middle));
            if (!region_holds(&model->region, weighed_at) || model_cedes(model, weighed_at))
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
    *edge += change * (change * outward > 0 ? REACH_GROWTH : REACH_DECAY);
}

void ground_visit(struct ground *ground, const struct model *model, enum size_class size,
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
    struct intensity *intensity = &cell->intensity[size];
    if (!intensity->visited)
        intensity->reach =
            (struct extent){(float)low.x, (float)low.y, (float)high.x, (float)high.y};
    intensity->visited = true;
    stretch(&intensity->reach.west, low.x, -1);
    stretch(&intensity->reach.south, low.y, -1);
    stretch(&intensity->reach.east, high.x, 1);
    stretch(&intensity->reach.north, high.y, 1);
}

void ground_note_birth(struct ground *ground, const struct model *model, enum size_class size,
                       struct vec place)
{
    struct cell *cell = cell_at(ground, model, place);
    if (!cell || model->frames.serial - cell->advanced_serial > 0)
        return;
    cell->intensity[size].rate.births++;
    ground->classes[size][cell->intensity[size].visited].births++;
}

static void add_exposure(struct rate_belief *rate, float more, float memory)
{
    rate->exposure += more;
    if (rate->exposure > memory)
        *rate = (struct rate_belief){greater_f(rate->births / 2, LEAST_BIRTHS), rate->exposure / 2};
}

void ground_hint(struct ground *ground, const struct model *model, struct vec place)
{
    struct cell *cell = cell_at(ground, model, place);
    if (!cell)
        return;
    struct vec at =
        vec_sub(grid_from_plane(&ground->grid, place), cell_middle(&ground->grid, cell));
    cell->hinted = true;
    cell->hinted_serial = model->frames.serial;
    cell->hint_east_m = (float)at.x;
    cell->hint_north_m = (float)at.y;
}

VECTORISED void ground_thin(struct ground *ground, const struct watched *watched,
                            enum size_class size, const float chances[restrict GRADES],
                            float novelty)
{
    struct intensity *intensity = &watched->cell->intensity[size];
    float found[GRADES];
    for (size_t grade = 0; grade < GRADES; grade++) {
        float before = intensity->undetected[grade];
        intensity->undetected[grade] =
            lesser_f(before * (1 - novelty * chances[grade]), 1 - chances[grade]);
        found[grade] = before - intensity->undetected[grade];
    }
    float exposure = sum_of(found, GRADES) / GRADES;
    /* A hint that keeps coming to nothing, as from a bush, wears the cell's rate down. */
    add_exposure(&intensity->rate, watched->odds * exposure, CELL_MEMORY);
    add_exposure(&ground->classes[size][intensity->visited], exposure, CELL_CLASS_MEMORY);
}

struct extent ground_reach(const struct ground *ground, const struct watched *watched,
                           enum size_class size)
{
    const struct cell *cell = watched->cell;
    if (!cell->hinted && cell->intensity[size].visited)
        return cell->intensity[size].reach;
    float half_m = (cell->hinted ? GATE_M / 2 : (float)ground->grid.cell_m / 2) +
                   (size == SIZE_VRU ? PERSON_REACH_M : VEHICLE_REACH_M);
    float east_m = cell->hinted ? cell->hint_east_m : 0;
    float north_m = cell->hinted ? cell->hint_north_m : 0;
    return (struct extent){east_m - half_m, north_m - half_m, east_m + half_m, north_m + half_m};
}
