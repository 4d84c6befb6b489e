#include "config/map/nearness.h"

#include "lib/base/util.h"

static double side_distance_m(struct vec from, struct vec to, struct vec point)
{
    struct vec along = vec_sub(to, from);
    struct vec offset = vec_sub(point, from);
    double share = vec_dot(offset, along) / greater(vec_dot(along, along), 1e-12);
    return vec_distance(offset, vec_scale(along, clamp(share, 0, 1)));
}

double nearness_m(const struct cmass_outline *outlines, size_t count, struct vec point)
{
    double nearest_m = INFINITY;
    for (size_t i = 0; i < count; i++) {
        const struct cmass_point *corners = outlines[i].corners;
        for (size_t k = 0, last = outlines[i].corner_count - 1; k < outlines[i].corner_count;
             last = k++)
            nearest_m = lesser(nearest_m, side_distance_m(vec_of_point(corners[k]),
                                                          vec_of_point(corners[last]), point));
    }
    return nearest_m;
}

void nearness_warn(const struct cmass_outline *outlines, size_t count, const char *thing,
                   const char *path, const struct settings *settings, config_note_fn *warn,
                   void *context)
{
    const struct cmass_params *params = &settings->params;
    double distance_m = nearness_m(outlines, count, vec_of_point(params->unit));
    struct fault note;
    if (count == 0)
        fault_at(&note, path, 0,
                 "no %s in this file is near the site; check its types, and that "
                 "longitudes come before latitudes",
                 thing);
    else if (params->role == CMASS_ROADSIDE &&
             distance_m > greater(params->range_m, params->radius_m))
        fault_at(&note, path, 0,
                 "no %s is near the site: the nearest is %.0f m away; "
                 "check the site's place",
                 thing, distance_m);
    else
        return;
    warn(context, note.text);
}
