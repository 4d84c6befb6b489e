/*
 * Vehicles keep to lanes, and so a lane is a landmark that outlasts every sender. One Kalman filter
 * follows two errors: that of one group's tracks, and that of the lanes as they were learned. A
 * vehicle in a lane measures their difference, and the senders' fixes measure the first.
 */
#include "perception/tracker/core.h"

#define LINE_GAP_M 10.0
#define SAME_SLOPE 0.12
#define HALF_LANE_M 1.4
#define MOST_PASSES 20
#define SHARED_LINES 20.0 /* Crossings that count as one: a driver keeps to one side of a lane. */
#define USUAL_SCATTER_VAR 0.1
#define LEAST_SCATTER_VAR 0.01
#define SCATTER_RATE 0.02
#define LANES_SLIP_M2PS 1e-4

/* The filter's states. After each step the errors are taken out, so their estimates are zero. */
enum {
    GROUP_X,
    GROUP_Y,
    LANES_X,
    LANES_Y
};

static double var_along(const struct lanes *lanes, const double *row, double *covariances)
{
    double var = 0;
    for (int i = 0; i < LANE_STATES; i++) {
        covariances[i] = 0;
        for (int j = 0; j < LANE_STATES; j++)
            covariances[i] += lanes->covariance[i][j] * row[j];
        var += row[i] * covariances[i];
    }
    return var;
}

/* `seen` is the product of the row and the states, with an error of variance `var`. */
static void measure(struct lanes *lanes, const double *row, double seen, double var)
{
    double covariances[LANE_STATES];
    var += var_along(lanes, row, covariances);
    seen -= row[GROUP_X] * lanes->owed.x + row[GROUP_Y] * lanes->owed.y;
    for (int i = 0; i < LANE_STATES; i++)
        for (int j = 0; j < LANE_STATES; j++)
            lanes->covariance[i][j] -= covariances[i] * covariances[j] / var;
    lanes->owed =
        vec_step(lanes->owed, (struct vec){covariances[GROUP_X], covariances[GROUP_Y]}, seen / var);
    lanes->error = vec_step(lanes->error, (struct vec){covariances[LANES_X], covariances[LANES_Y]},
                            seen / var);
}

void lanes_adopt(struct lanes *lanes, double group_var)
{
    bool is_first = lanes->covariance[LANES_X][LANES_X] == 0;
    for (int i = 0; i < LANE_STATES; i++)
        for (int j = 0; j < LANE_STATES; j++)
            if (is_first || i < LANES_X || j < LANES_X)
                lanes->covariance[i][j] = i == j || (is_first && i % 2 == j % 2) ? group_var : 0;
    lanes->owed = (struct vec){0, 0};
    if (is_first)
        lanes->scatter_var = USUAL_SCATTER_VAR;
}

struct vec lanes_step(struct lanes *lanes, const struct group *group, double slip_m2ps,
                      double elapsed_s)
{
    for (int i = 0; i < LANE_STATES; i++)
        lanes->covariance[i][i] += (i < LANES_X ? slip_m2ps : LANES_SLIP_M2PS) * elapsed_s;
    if (group->pull_weight > 0) {
        struct vec mean = vec_scale(group->pull, -1 / group->pull_weight);
        measure(lanes, (double[LANE_STATES]){[GROUP_X] = 1}, mean.x, 1 / group->news);
        measure(lanes, (double[LANE_STATES]){[GROUP_Y] = 1}, mean.y, 1 / group->news);
    }
    struct vec error = lanes->owed;
    lanes->owed = (struct vec){0, 0};
    return error;
}

double lanes_group_var(const struct lanes *lanes)
{
    return (lanes->covariance[GROUP_X][GROUP_X] + lanes->covariance[GROUP_Y][GROUP_Y]) / 2;
}

/* The nearest lane that runs this way, or else the least used place for a new one. */
static struct lane *lane_at(struct lane *line, double aside_m, double slope, bool *found)
{
    struct lane *nearest = NULL;
    struct lane *spare = line;
    for (struct lane *lane = line; lane < line + LANES_PER_LINE; lane++) {
        if (lane->passes < spare->passes)
            spare = lane;
        if (lane->passes > 0 && fabs(lane->slope - slope) < SAME_SLOPE &&
            fabs(lane->aside_m - aside_m) <
                (nearest ? fabs(nearest->aside_m - aside_m) : HALF_LANE_M * hypot(1, slope)))
            nearest = lane;
    }
    *found = nearest != NULL;
    return nearest ? nearest : spare;
}

static void pass_lane(struct lanes *lanes, struct lane *lane, bool northward, double apart_m)
{
    double x = northward ? 1 : -lane->slope;
    double y = northward ? -lane->slope : 1;
    const double row[LANE_STATES] = {x, y, -x, -y};
    double var = lanes->scatter_var * (x * x + y * y) * (1 + 1 / lane->passes);
    double squared = square(apart_m) / (var + var_along(lanes, row, (double[LANE_STATES]){0}));
    lanes->scatter_var = greater(lanes->scatter_var * (1 + SCATTER_RATE * (lesser(squared, 4) - 1)),
                                 LEAST_SCATTER_VAR);
    apart_m += x * lanes->owed.x + y * lanes->owed.y;
    measure(lanes, row, apart_m, SHARED_LINES * var / tail_weight(squared));
}

void lanes_follow(struct tracker *tracker, struct track *track)
{
    struct lanes *lanes = &tracker->lanes;
    struct vec velocity = track->state.velocity;
    if (track->kind != CMASS_KIND_VEHICLE || vec_square(velocity) < square(DRIVING_MPS))
        return;
    struct vec at = vec_sub(vec_sub(track->state.position, tracker->params.centre),
                            vec_sub(lanes->owed, lanes->error));
    bool northward = fabs(velocity.y) > fabs(velocity.x);
    if (northward) {
        at = (struct vec){at.y, at.x};
        velocity = (struct vec){velocity.y, velocity.x};
    }
    /* The line that it has last crossed. */
    double line = velocity.x > 0 ? floor(at.x / LINE_GAP_M) : ceil(at.x / LINE_GAP_M);
    double beyond_m = at.x - line * LINE_GAP_M;
    double index = line + (LANE_LINES - 1) / 2.0;
    if (!within(index, 0, LANE_LINES - 1) || fabs(beyond_m) > LINE_GAP_M / 3)
        return;
    struct lane *lanes_there = lanes->lines[2 * northward + (velocity.x > 0)][(int)index];
    if (track->line == lanes_there)
        return;
    track->line = lanes_there;

    double slope = velocity.y / velocity.x;
    double aside_m = at.y - slope * beyond_m;
    bool found;
    struct lane *lane = lane_at(lanes_there, aside_m, slope, &found);
    if (found)
        pass_lane(lanes, lane, northward, aside_m - lane->aside_m);
    lane->passes = found ? lesser(lane->passes + 1, MOST_PASSES) : 1;
    lane->aside_m += (aside_m - lane->aside_m) / lane->passes;
    lane->slope += (slope - lane->slope) / lane->passes;
}
