#include "perception/fusion/points/movers.h"

#include <string.h>

#define CELL_M 2.0
#define LEAST_SPEED_MPS 1.0
#define LEAST_WAY_M 0.1 /* A voxel. */
/* For the errors of the track and of a pose that is not yet aligned. Lanes leave little room. */
#define MARGIN_ALONG_M 1.5
#define MARGIN_ACROSS_M 0.8

void movers_add(struct movers *movers, const struct tracker_track *track)
{
    if (movers->count == MOVERS_MAX || vec_length(track->velocity_mps) < LEAST_SPEED_MPS)
        return;
    double along_m = track->kind == CMASS_KIND_VEHICLE ? MARGIN_ALONG_M : MARGIN_ACROSS_M;
    movers->all[movers->count++] =
        (struct mover){{track->position, vec_of_heading(track->heading_deg),
                        track->length_m / 2 + along_m, track->width_m / 2 + MARGIN_ACROSS_M, 0},
                       track->velocity_mps};
}

static double seconds_between(uint64_t from_us, uint64_t to_us)
{
    return ((double)to_us - (double)from_us) / 1e6;
}

static struct footprint footprint_at(const struct movers *movers, size_t index, uint64_t time_us)
{
    struct footprint footprint = movers->all[index].footprint;
    footprint.centre =
        vec_add(footprint.centre, vec_scale(movers->all[index].velocity_mps,
                                            seconds_between(movers->time_us, time_us)));
    return footprint;
}

/* The outermost cells stand for all that lies beyond. */
static int cell_of(double metres)
{
    return (int)clamp(metres / CELL_M + MOVERS_SIDE / 2.0, 0, MOVERS_SIDE - 1);
}

static void mark_cells(struct movers *movers, const struct footprint *footprint, size_t index)
{
    struct vec centre = footprint->centre;
    double east_m = footprint_reach_m(footprint, (struct vec){1, 0});
    double north_m = footprint_reach_m(footprint, (struct vec){0, 1});
    for (int row = cell_of(centre.y - north_m); row <= cell_of(centre.y + north_m); row++) {
        for (int column = cell_of(centre.x - east_m); column <= cell_of(centre.x + east_m);
             column++) {
            uint8_t *cell = movers->cells[row][column];
            cell[cell[0] != 0] = (uint8_t)(index + 1);
        }
    }
}

void movers_carry(struct movers *movers, struct cloud *cloud, uint64_t to_us)
{
    double elapsed_s = seconds_between(cloud->time_us, to_us);
    struct footprint footprints[MOVERS_MAX];
    bool any = false;
    for (size_t i = 0; i < movers->count; i++) {
        if (vec_length(movers->all[i].velocity_mps) * fabs(elapsed_s) < LEAST_WAY_M)
            continue;
        if (!any)
            memset(movers->cells, 0, sizeof movers->cells);
        any = true;
        footprints[i] = footprint_at(movers, i, cloud->time_us);
        footprints[i].centre =
            vec_sub(footprints[i].centre, (struct vec){cloud->pose.east_m, cloud->pose.north_m});
        mark_cells(movers, &footprints[i], i);
    }
    for (size_t i = 0; any && i < cloud->count; i++) {
        struct cloud_point *point = &cloud->points[i];
        const uint8_t *cell = movers->cells[cell_of(point->y)][cell_of(point->x)];
        for (size_t j = 0; j < 2 && cell[j]; j++) {
            if (!footprint_contains(&footprints[cell[j] - 1], (struct vec){point->x, point->y}))
                continue;
            struct vec way = vec_scale(movers->all[cell[j] - 1].velocity_mps, elapsed_s);
            point->x += (float)way.x;
            point->y += (float)way.y;
            break;
        }
    }
}

bool movers_hold(const struct movers *movers, struct vec place, uint64_t time_us)
{
    for (size_t i = 0; i < movers->count; i++) {
        struct footprint footprint = footprint_at(movers, i, time_us);
        if (footprint_contains(&footprint, place))
            return true;
    }
    return false;
}
