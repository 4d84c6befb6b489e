#include "sim/cli/place.h"

#include "sim/cli/console.h"
#include "sim/cli/prepare.h"

static bool has_centre(const struct cmass_params *params)
{
    return !isnan(params->centre.east_m) || !isnan(params->centre.north_m);
}

static bool is_placed(const struct options *options)
{
    const struct experiment *experiment = &options->experiment;
    const struct cmass_params *params = &experiment->settings.params;
    return options->placed || params->unit.east_m != 0 || params->unit.north_m != 0 ||
           !isnan(params->latitude_deg) || has_centre(params) ||
           experiment->venue == VENUE_RUNNING_DAEMON;
}

/*
 * From the unit to its disc's centre, as --at keeps it. A disc beyond the radio's range was placed
 * without its unit, so that has no offset to keep.
 */
static struct vec offset_of_disc(const struct cmass_params *params)
{
    struct vec offset = vec_sub(region_of(params, NULL).centre,
                                (struct vec){params->unit.east_m, params->unit.north_m});
    return vec_length(offset) <= params->range_m ? offset : (struct vec){0, 0};
}

/* The disc stays where --set has put it, and where it has no offset and the unit comes into it. */
static void move_unit(struct options *options, struct vec place)
{
    struct cmass_params *params = &options->experiment.settings.params;
    struct vec centre = region_of(params, NULL).centre;
    struct vec offset = offset_of_disc(params);
    bool was_apart = vec_distance(centre, (struct vec){params->unit.east_m, params->unit.north_m}) >
                     params->range_m;
    params->unit = (struct cmass_point){place.x, place.y};
    if (!has_centre(params) || options->centre_is_set ||
        (was_apart && vec_distance(centre, place) <= params->radius_m))
        return;
    struct vec moved = vec_add(place, offset);
    params->centre = (struct cmass_point){moved.x, moved.y};
    if (!options->quiet && vec_distance(centre, moved) > 0.01)
        console_note("--at moves the disc's centre too, to %.10g,%.10g", moved.x, moved.y);
}

static bool is_near_traffic(const struct options *options, struct vec place, double near_m,
                            struct vec offset, struct trace_survey *survey, struct fault *fault)
{
    const char *path = options->experiment.trace_path;
    if (path_is_pipe(path))
        return true;
    if (!trace_survey(path, options->experiment.trace.frame_rate_hz, &place, near_m, survey, fault))
        return false;
    if (survey->nearest_m <= near_m)
        return true;
    struct vec advice = vec_sub(survey->site, offset);
    return fault_at(
        fault, path, 0,
        "no road user comes within %g m of %.10g,%.10g: the nearest is %.0f m away, and "
        "the traffic lies between %.0f,%.0f and %.0f,%.0f; try --at %.0f,%.0f%s",
        near_m, place.x, place.y, survey->nearest_m, survey->low.x, survey->low.y, survey->high.x,
        survey->high.y, advice.x, advice.y,
        options->centre_is_set ? ", without the --set of the disc's centre" : "");
}

bool place_unit(struct options *options, struct trace_survey *survey, struct fault *fault)
{
    struct experiment *experiment = &options->experiment;
    struct cmass_params *params = &experiment->settings.params;
    const struct user_wish *wish = &experiment->user;
    struct vec offset = {0, 0};
    if (params->role == CMASS_VEHICLE)
        return !wish->has_place ||
               is_near_traffic(options, wish->place, params->range_m, offset, survey, fault);

    if (!options->centre_is_set)
        offset = offset_of_disc(params);
    if (wish->has_place)
        move_unit(options, wish->place);
    if (is_placed(options))
        return is_near_traffic(options, region_of(params, NULL).centre, params->radius_m, offset,
                               survey, fault);

    if (path_is_pipe(experiment->trace_path))
        return fault_at(fault, experiment->trace_path, 0, "a trace from a pipe needs --at X,Y");
    if (!trace_survey(experiment->trace_path, experiment->trace.frame_rate_hz, NULL, 0, survey,
                      fault))
        return false;
    params->unit = (struct cmass_point){survey->site.x, survey->site.y};
    if (!options->quiet)
        console_note("the unit stands at %.10g,%.10g; --at moves it", survey->site.x,
                     survey->site.y);
    return true;
}
