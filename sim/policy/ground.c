#include "sim/policy/ground.h"

/* The Fibonacci number before GROUND_SPOTS. A square grid would line up with the streets. */
#define LATTICE_STRIDE 987

static void spread_over_box(const struct region *region, struct vec spots[GROUND_SPOTS])
{
    for (int i = 0; i < GROUND_SPOTS; i++) {
        double along = (2.0 * i + 1) / GROUND_SPOTS - 1;
        double across = (2.0 * (i * LATTICE_STRIDE % GROUND_SPOTS) + 1) / GROUND_SPOTS - 1;
        struct vec offset =
            vec_add(vec_scale(region->ahead, along * REGION_HALF_LENGTH_M),
                    vec_scale(vec_left(region->ahead), across * REGION_HALF_WIDTH_M));
        spots[i] = vec_add(region->centre, offset);
    }
}

/* The same lattice wound into a spiral, as in a sunflower. */
static void spread_over_disc(const struct region *region, struct vec spots[GROUND_SPOTS])
{
    struct vec turn = vec_of_heading(360.0 * LATTICE_STRIDE / GROUND_SPOTS);
    struct vec direction = {1, 0};
    for (int i = 0; i < GROUND_SPOTS; i++) {
        double radius_m = region->radius_m * sqrt((i + 0.5) / GROUND_SPOTS);
        spots[i] = vec_add(region->centre, vec_scale(direction, radius_m));
        direction = vec_add(vec_scale(direction, turn.y), vec_scale(vec_left(direction), turn.x));
    }
}

static bool is_laid_for(const struct ground *ground, const struct region *region)
{
    const struct region *laid = &ground->region;
    return ground->laid && laid->role == region->role && laid->radius_m == region->radius_m &&
           vec_distance(laid->centre, region->centre) == 0 &&
           vec_distance(laid->ahead, region->ahead) == 0;
}

void ground_lay(struct ground *ground, const struct region *region, const struct walls *map)
{
    if (is_laid_for(ground, region) && ground->map == map)
        return;
    ground->region = *region;
    ground->map = map;
    ground->laid = true;
    if (region->role == CMASS_VEHICLE)
        spread_over_box(region, ground->open);
    else
        spread_over_disc(region, ground->open);

    ground->open_count = 0;
    for (size_t i = 0; i < GROUND_SPOTS; i++)
        if (!walls_enclose(map, ground->open[i]))
            ground->open[ground->open_count++] = ground->open[i];
}
