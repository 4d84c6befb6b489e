#include "tests/lib/reference/plain_sight.h"

#include "lib/base/util.h"

static struct vec in_axes_of(const struct footprint *box, struct vec point)
{
    struct vec offset = vec_sub(point, box->centre);
    return (struct vec){vec_dot(offset, box->ahead), vec_dot(offset, vec_left(box->ahead))};
}

/* Narrows the stretch [enter, leave] of a ray to where it is within `half` of an axis. */
static bool clip(double from, double to, double half, double *enter, double *leave)
{
    if (from == to)
        return fabs(from) <= half;
    double low = (-half - from) / (to - from);
    double high = (half - from) / (to - from);
    *enter = greater(*enter, lesser(low, high));
    *leave = lesser(*leave, greater(low, high));
    return *enter <= *leave;
}

static bool hits_vehicle(const struct footprint *box, struct vec eye, struct vec end)
{
    struct vec from = in_axes_of(box, eye);
    struct vec to = in_axes_of(box, end);
    double enter = 0;
    double leave = 1;
    /* A ray that enters at its very start comes from inside: that is the eye's own vehicle. */
    return clip(from.x, to.x, box->half_length_m, &enter, &leave) &&
           clip(from.y, to.y, box->half_width_m, &enter, &leave) && enter > 0;
}

static bool hits_building(const struct cmass_outline *outline, struct vec eye, struct vec end)
{
    struct vec ray = vec_sub(end, eye);
    struct vec from = vec_of_point(outline->corners[outline->corner_count - 1]);
    for (size_t i = 0; i < outline->corner_count; i++) {
        struct vec to = vec_of_point(outline->corners[i]);
        struct vec wall = vec_sub(to, from);
        double turn = vec_cross(ray, wall);
        if (within(vec_cross(vec_sub(from, eye), wall) / turn, 0, 1) &&
            within(vec_cross(vec_sub(from, eye), ray) / turn, 0, 1))
            return true;
        from = to;
    }
    return false;
}

static bool is_clear(const struct plain_scene *scene, struct vec eye, struct vec end,
                     const struct footprint *target)
{
    for (size_t i = 0; i < scene->vehicle_count; i++)
        if (scene->vehicles[i] != target && hits_vehicle(scene->vehicles[i], eye, end))
            return false;
    for (size_t i = 0; i < scene->building_count; i++)
        if (hits_building(&scene->buildings[i], eye, end))
            return false;
    return true;
}

bool plain_in_sight(const struct plain_scene *scene, struct vec eye, double range_m,
                    const struct footprint *target)
{
    double distance_m = vec_distance(target->centre, eye);
    if (distance_m > range_m)
        return false;
    struct vec across = vec_scale(vec_left(vec_sub(target->centre, eye)), 1 / distance_m);
    struct vec corners[4];
    footprint_corners(target, corners);
    double half_width_m = 0;
    for (size_t i = 0; i < 4; i++)
        half_width_m = greater(half_width_m, vec_dot(vec_sub(corners[i], target->centre), across));

    const double shares[] = {0, -0.45, 0.45, -0.9, 0.9};
    for (size_t i = 0; i < COUNT_OF(shares); i++)
        if (is_clear(scene, eye,
                     vec_add(target->centre, vec_scale(across, shares[i] * half_width_m)), target))
            return true;
    return false;
}
