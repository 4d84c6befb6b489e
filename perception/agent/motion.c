/* Where the vehicle and its sensor are, and sweeps made ready for use. */
#include "lib/check.h"
#include "perception/agent/core.h"
#include "perception/points/ground.h"

#define MAX_TURN_DEG_S 45
#define LEAST_STEP_US 20000 /* Between two fixes that tell a rate. */
#define BODY_MARGIN_M 0.15  /* For mirrors, and the noise of a range. */

static struct earth_plane plane_at(const struct cmass_position *position)
{
    struct earth_plane plane;
    earth_plane_init(&plane, position->latitude_deg, position->longitude_deg, (struct vec){0, 0});
    return plane;
}

struct cmass_position position_moved(const struct cmass_position *position, struct vec step)
{
    if (position->form == CMASS_LOCAL)
        return (struct cmass_position){.east_m = position->east_m + step.x,
                                       .north_m = position->north_m + step.y};
    struct earth_plane plane = plane_at(position);
    return earth_from_local(&plane, step);
}

bool position_offset(const struct cmass_position *from, const struct cmass_position *to,
                     struct vec *offset)
{
    if (from->form != to->form)
        return false;
    if (from->form == CMASS_LOCAL) {
        *offset = (struct vec){to->east_m - from->east_m, to->north_m - from->north_m};
        return true;
    }
    struct earth_plane plane = plane_at(from);
    return earth_to_local(&plane, to->latitude_deg, to->longitude_deg, offset);
}

static double seconds_between(uint64_t from_us, uint64_t to_us)
{
    return (double)(int64_t)(to_us - from_us) / SECOND_US;
}

static double full_circle_deg(double heading_deg)
{
    return heading_deg - 360 * floor(heading_deg / 360);
}

/* A step in the vehicle's axes. */
static struct vec on_body(double heading_deg, double forward_m, double left_m)
{
    if (isnan(heading_deg))
        return (struct vec){0, 0};
    struct vec ahead = vec_of_heading(heading_deg);
    return vec_add(vec_scale(ahead, forward_m), vec_scale(vec_left(ahead), left_m));
}

struct own_motion own_motion_at(const struct own_motion *motion, uint64_t time_us)
{
    double time_s = seconds_between(motion->time_us, time_us);
    double turn_deg = motion->turn_deg_s * time_s;
    struct own_motion later = *motion;
    later.time_us = time_us;
    later.position = position_moved(&motion->position, on_body(motion->heading_deg + turn_deg / 2,
                                                               motion->speed_mps * time_s, 0));
    later.heading_deg = full_circle_deg(motion->heading_deg + turn_deg);
    return later;
}

/* A speed of NAN follows from the step since the last time. */
static void move_to(struct agent *agent, struct own_motion next)
{
    const struct own_motion *last = &agent->motion;
    double step_s = seconds_between(last->time_us, next.time_us);
    struct vec step = {0, 0};
    bool is_recent = is_near(last->time_us, next.time_us, FIX_LIFE_US) &&
                     position_offset(&last->position, &next.position, &step);
    bool tells_rates = is_recent && step_s * SECOND_US >= LEAST_STEP_US;
    double turn_deg = remainder(next.heading_deg - last->heading_deg, 360);
    if (tells_rates && !isnan(turn_deg))
        next.turn_deg_s = clamp(turn_deg / step_s, -MAX_TURN_DEG_S, MAX_TURN_DEG_S);
    else if (is_recent)
        next.turn_deg_s = last->turn_deg_s;
    if (isnan(next.speed_mps) && is_recent)
        next.speed_mps =
            tells_rates ? vec_dot(step, on_body(next.heading_deg, 1, 0)) / step_s : last->speed_mps;
    if (!(fabs(next.speed_mps) <= MAX_SPEED_MPS))
        next.speed_mps = 0;
    agent->motion = next;
}

static bool is_pose(const struct cmass_position *position, double heading_deg)
{
    return check_box(&(struct cmass_box){.centre = *position, .heading_deg = heading_deg});
}

void agent_add_fix(struct agent *agent, const struct agent_fix *fix)
{
    const struct agent_params *params = &agent->params;
    if (!is_pose(&fix->position, 0))
        return;
    double heading_deg =
        isfinite(fix->heading_deg) ? full_circle_deg(fix->heading_deg) : agent->motion.heading_deg;
    struct vec middle =
        on_body(heading_deg, -params->keys.antenna_forward_m, -params->keys.antenna_left_m);
    move_to(agent, (struct own_motion){fix->time_us, position_moved(&fix->position, middle),
                                       heading_deg, fix->speed_mps, 0});
    agent->counters.fixes++;
}

static bool locate_sensor(struct agent *agent, const struct upload_pose *given, uint64_t time_us,
                          struct upload_pose *sensor)
{
    const struct lidar_mount *mount = &agent->params.mount;
    if (given) {
        if (!upload_pose_is_sound(given))
            return false;
        *sensor = *given;
        double heading_deg = full_circle_deg(given->heading_deg - mount->heading_deg);
        struct vec middle = on_body(heading_deg, -mount->forward_m, -mount->left_m);
        move_to(agent, (struct own_motion){time_us, position_moved(&given->position, middle),
                                           heading_deg, NAN, 0});
        return true;
    }
    if (!is_near(agent->motion.time_us, time_us, FIX_LIFE_US) || isnan(agent->motion.heading_deg))
        return false;
    struct own_motion then = own_motion_at(&agent->motion, time_us);
    *sensor = (struct upload_pose){
        position_moved(&then.position, on_body(then.heading_deg, mount->forward_m, mount->left_m)),
        mount->height_m, then.heading_deg + mount->heading_deg, mount->pitch_deg, mount->roll_deg};
    return true;
}

/* Leaves out the vehicle's own body, and moves each point to where the sweep's end would see it. */
static void settle_points(const struct agent *agent, double heading_deg, struct cloud *cloud)
{
    const struct agent_params *params = &agent->params;
    struct vec middle = on_body(heading_deg, -params->mount.forward_m, -params->mount.left_m);
    const struct crop body =
        crop_of_region(&(struct cmass_region){.shape = CMASS_BOX,
                                              .heading_deg = heading_deg,
                                              .length_m = params->keys.length_m + 2 * BODY_MARGIN_M,
                                              .width_m = params->keys.width_m + 2 * BODY_MARGIN_M},
                       (struct cmass_point){middle.x, middle.y});
    double point_s = cloud->span_us / greater((double)cloud->count, 1) / SECOND_US;
    struct vec step = on_body(heading_deg, agent->motion.speed_mps * point_s, 0);
    const float step_x = (float)step.x, step_y = (float)step.y;
    const float turn = (float)(agent->motion.turn_deg_s * M_PI / 180 * point_s);
    size_t kept = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        struct cloud_point point = cloud->points[i];
        if (crop_holds(&body, point.x, point.y))
            continue;
        float back = (float)(cloud->count - 1 - i), x = point.x;
        point.x -= back * (turn * point.y + step_x);
        point.y += back * (turn * x - step_y);
        cloud->points[kept++] = point;
    }
    cloud->count = kept;
    cloud->span_us = 0;
}

void agent_add_sweep(struct agent *agent, const struct cloud *cloud,
                     const struct upload_pose *sensor, uint64_t now_us)
{
    uint64_t time_us = cloud->time_us ? cloud->time_us : now_us;
    struct kept_sweep sweep = {.cloud = agent->sweeps[1].cloud};
    agent->counters.sweeps++;
    if (!locate_sensor(agent, sensor, time_us, &sweep.pose)) {
        agent->counters.sweeps_without_pose++;
        return;
    }
    struct upload_pose *pose = &sweep.pose;
    cloud_copy(sweep.cloud, cloud);
    sweep.cloud->time_us = time_us;
    sweep.cloud->has_pose = true;
    sweep.cloud->pose =
        (struct pose){0, 0, pose->height_m, pose->heading_deg, pose->pitch_deg, pose->roll_deg};
    cloud_level(sweep.cloud);
    settle_points(agent, pose->heading_deg - agent->params.mount.heading_deg, sweep.cloud);
    ground_mark(agent->tools->ground, sweep.cloud);
    *pose =
        (struct upload_pose){pose->position, pose->height_m, sweep.cloud->pose.heading_deg, 0, 0};
    agent->sweeps[1] = agent->sweeps[0];
    agent->sweeps[0] = sweep;
    list_prepare(agent);
}
