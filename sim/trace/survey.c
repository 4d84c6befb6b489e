/* A first look at a trace: where its traffic is, and where a roadside unit would stand. */
#include "lib/base/sort.h"
#include "lib/base/util.h"
#include "sim/trace/trace.h"

#include <stdlib.h>

#define PERIOD_S 0.5
#define FRAMES_WITH_TRAFFIC 120
#define MAX_SIGHTINGS 100000
#define MAX_SEARCHED 5000

#define LONE_JUNCTION_M 300.0 /* Across. */
#define JUNCTION_M 25.0
#define CROSSING_M 6.0
#define MOVING_MPS 1.0

/* A moving vehicle, at one time. */
struct sighting {
    struct vec place;
    struct vec ahead;
    double from_middle_m;
};

struct look {
    struct trace_survey *survey;
    size_t frames_with_traffic;
    struct vec sum;
    double summed;
    double recorded_vehicles;
    double covs;
    size_t count;
    struct sighting sightings[MAX_SIGHTINGS];
};

static void widen(struct vec *low, struct vec *high, struct vec point)
{
    *low = (struct vec){lesser(low->x, point.x), lesser(low->y, point.y)};
    *high = (struct vec){greater(high->x, point.x), greater(high->y, point.y)};
}

static void look_at(struct look *look, const struct trace_frame *frame, const struct vec *at)
{
    struct trace_survey *survey = look->survey;
    bool early = look->frames_with_traffic < FRAMES_WITH_TRAFFIC;
    look->frames_with_traffic += frame->count > 0;
    for (const struct road_user *user = frame->users; user < frame->users + frame->count; user++) {
        widen(&survey->low, &survey->high, user->centre);
        if (at)
            survey->nearest_m = lesser(survey->nearest_m, vec_distance(*at, user->centre));
        if (!early)
            continue;
        look->sum = vec_add(look->sum, user->centre);
        look->summed++;
        look->recorded_vehicles +=
            user->role != ROAD_ROLE_UNKNOWN && user->kind == CMASS_KIND_VEHICLE;
        look->covs += user->role == ROAD_ROLE_COV && user->kind == CMASS_KIND_VEHICLE;
        if (user->kind == CMASS_KIND_VEHICLE && user->speed_mps > MOVING_MPS &&
            look->count < MAX_SIGHTINGS)
            look->sightings[look->count++] = (struct sighting){
                .place = user->centre, .ahead = vec_of_heading(user->heading_deg)};
    }
}

static int by_distance(const void *a, const void *b)
{
    double first = ((const struct sighting *)a)->from_middle_m;
    double second = ((const struct sighting *)b)->from_middle_m;
    return ORDER_OF(first, second);
}

/* Where the way of `one` crosses that of a vehicle near it at about a right angle, if any does. */
static void add_crossings(const struct look *look, const struct sighting *one, struct vec *low,
                          struct vec *high)
{
    for (const struct sighting *other = look->sightings; other < look->sightings + look->count;
         other++) {
        struct vec between = vec_sub(other->place, one->place);
        double sine = vec_cross(one->ahead, other->ahead);
        if (fabs(sine) > 0.99 && vec_dot(between, between) < CROSSING_M * CROSSING_M)
            widen(low, high,
                  vec_add(one->place,
                          vec_scale(one->ahead, vec_cross(between, other->ahead) / sine)));
    }
}

/* The junction nearest to the middle, or on a road without any, the nearest traffic. */
static struct vec central_junction(struct look *look, struct vec middle)
{
    for (size_t i = 0; i < look->count; i++)
        look->sightings[i].from_middle_m = vec_distance(look->sightings[i].place, middle);
    qsort(look->sightings, look->count, sizeof look->sightings[0], by_distance);
    look->count = look->count < MAX_SEARCHED ? look->count : MAX_SEARCHED;

    struct vec low = {INFINITY, INFINITY};
    struct vec high = {-INFINITY, -INFINITY};
    const struct sighting *first = NULL;
    for (const struct sighting *one = look->sightings; one < look->sightings + look->count; one++) {
        if (!first || vec_distance(one->place, first->place) < JUNCTION_M)
            add_crossings(look, one, &low, &high);
        if (!first && isfinite(low.x))
            first = one;
    }
    return first ? vec_scale(vec_add(low, high), 0.5) : look->sightings[0].place;
}

static struct vec choose_site(struct look *look)
{
    const struct trace_survey *survey = look->survey;
    struct vec size = vec_sub(survey->high, survey->low);
    struct vec site = vec_scale(look->sum, 1 / look->summed);
    if (greater(size.x, size.y) > LONE_JUNCTION_M && look->count > 0)
        site = central_junction(look, vec_add(survey->low, vec_scale(size, 0.5)));
    return (struct vec){round(site.x) + 0.0, round(site.y) + 0.0};
}

static bool read_enough(struct look *look, const char *path, double frame_rate_hz,
                        const struct vec *at, double near_m, struct fault *fault)
{
    struct trace_options options = {.period_s = PERIOD_S, .frame_rate_hz = frame_rate_hz};
    struct trace *trace = trace_open(path, &options, fault);
    if (!trace)
        return false;
    struct trace_frame frame;
    enum trace_result result;
    while ((result = trace_next(trace, &frame, fault)) == TRACE_FRAME) {
        look_at(look, &frame, at);
        if (look->frames_with_traffic >= FRAMES_WITH_TRAFFIC &&
            (!at || look->survey->nearest_m <= near_m))
            break;
    }
    trace_close(trace);
    return result != TRACE_FAULT &&
           (look->summed > 0 || fault_at(fault, path, 0, "no road user stays for half a second"));
}

bool trace_survey(const char *path, double frame_rate_hz, const struct vec *at, double near_m,
                  struct trace_survey *survey, struct fault *fault)
{
    struct look *look = calloc(1, sizeof *look);
    if (!look)
        return fault_at(fault, path, 0, "out of memory");
    *survey = (struct trace_survey){
        .low = {INFINITY, INFINITY}, .high = {-INFINITY, -INFINITY}, .nearest_m = INFINITY};
    look->survey = survey;
    bool read = read_enough(look, path, frame_rate_hz, at, near_m, fault);
    if (read)
        survey->site = choose_site(look);
    survey->cov_share = look->recorded_vehicles > 0 ? look->covs / look->recorded_vehicles : NAN;
    free(look);
    return read;
}
