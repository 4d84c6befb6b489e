#include "sim/points/furniture.h"

#include "lib/base/util.h"
#include "sim/memory.h"
#include "sim/sweep/traffic.h"
#include "sim/world/chance.h"

#include <stdlib.h>

#define SIDE 512 /* Squares of a metre, around the unit. */
#define LEAST_FRAMES 600
#define PLOT 8    /* Each plot of so many squares a side holds at most one piece, */
#define TRIES 6   /* on the first of these that is fit, */
#define VERGE_M 3 /* which is this near to a way, and not on it. */

struct ways {
    struct vec corner;
    bool trodden[SIDE][SIDE];
};

static void tread(struct ways *ways, const struct road_user *user)
{
    struct vec ahead = vec_of_heading(user->heading_deg);
    int steps = (int)lesser(ceil(user->length_m), 30);
    for (int along = -steps; along <= steps; along++) {
        for (int across = -2; across <= 2; across++) {
            struct vec offset =
                vec_add(vec_scale(ahead, user->length_m / 2 * along / (steps + 1e-9)),
                        vec_scale(vec_left(ahead), user->width_m / 4 * across));
            struct vec at = vec_sub(vec_add(user->centre, offset), ways->corner);
            if (within(at.x, 0, SIDE - 1) && within(at.y, 0, SIDE - 1))
                ways->trodden[(int)at.y][(int)at.x] = true;
        }
    }
}

static bool survey(struct ways *ways, const struct experiment *experiment, struct fault *fault)
{
    struct experiment *longer = NEW(struct experiment, 1);
    *longer = *experiment;
    if (longer->max_frames > 0 && longer->max_frames < LEAST_FRAMES)
        longer->max_frames = LEAST_FRAMES;
    struct traffic traffic = {0};
    struct batch batch = {0};
    bool sound = traffic_open(&traffic, longer, fault);
    while (sound && (sound = traffic_read(&traffic, BATCH_MAX_FRAMES, &batch, fault)) &&
           batch.count > 0)
        for (size_t i = 0; i < batch.count; i++)
            for (size_t j = 0; j < batch.frames[i].count; j++)
                tread(ways, &batch.frames[i].users[j]);
    traffic_close(&traffic);
    free(batch.users);
    free(longer);
    return sound;
}

static bool is_near_a_way(const struct ways *ways, uint32_t x, uint32_t y, uint32_t reach)
{
    for (uint32_t row = y - reach; row <= y + reach; row++)
        for (uint32_t column = x - reach; column <= x + reach; column++)
            if (ways->trodden[row][column])
                return true;
    return false;
}

static void furnish_plot(struct solids *solids, const struct ways *ways, const struct world *world,
                         uint32_t left, uint32_t bottom)
{
    uint64_t draws = chance_of(world->model.seed, CHANCE_FURNITURE, chance_pair(left, bottom));
    enum furniture kind = (enum furniture)random_below(&draws, FURNITURE_KINDS);
    for (int tried = 0; tried < TRIES; tried++) {
        uint32_t x = left + random_below(&draws, PLOT);
        uint32_t y = bottom + random_below(&draws, PLOT);
        struct vec place = vec_add(ways->corner, (struct vec){x + 0.5, y + 0.5});
        if (is_near_a_way(ways, x, y, VERGE_M) &&
            !is_near_a_way(ways, x, y, kind == FURNITURE_BUSH || kind == FURNITURE_CABINET) &&
            !walls_enclose(world->walls, place)) {
            shapes_add_furniture(solids, kind, place, draws);
            return;
        }
    }
}

bool furniture_place(struct solids *solids, const struct experiment *experiment,
                     const struct world *world, struct fault *fault)
{
    struct ways *ways = NEW(struct ways, 1);
    const struct cmass_point *unit = &world->params->unit;
    ways->corner = (struct vec){unit->east_m - SIDE / 2.0, unit->north_m - SIDE / 2.0};
    bool sound = survey(ways, experiment, fault);
    for (uint32_t bottom = PLOT; sound && bottom < SIDE - PLOT; bottom += PLOT)
        for (uint32_t left = PLOT; left < SIDE - PLOT; left += PLOT)
            furnish_plot(solids, ways, world, left, bottom);
    free(ways);
    return sound;
}
