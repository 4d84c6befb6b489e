#include "tests/lib/reference/plain_frame.h"

#include <stdlib.h>

#define AT(table, i, n) (plain->table[(i)*plain->instance.objects + (n)])

struct plain_cov {
    struct footprint box;
    uint64_t scheduled_frame; /* 0: never. */
};

struct plain_track {
    bool alive;
    enum cmass_kind kind;
    struct footprint last;
    uint64_t last_frame;
    struct vec step; /* A frame. */
    struct footprint now;
};

void plain_init(struct plain *plain, const struct crowd *crowd, const struct cmass_params *params)
{
    *plain = (struct plain){.crowd = crowd, .params = *params};
    instance_init(&plain->instance, crowd->covs, crowd->objects);
    struct pool *pool = &plain->instance.pool;
    POOL_ARRAY(pool, plain->covs, crowd->covs);
    POOL_ARRAY(pool, plain->tracks, crowd->objects);
    POOL_ARRAY(pool, plain->in_sight, crowd->covs * crowd->objects);
    POOL_ARRAY(pool, plain->uncertain, crowd->covs * crowd->objects);
    POOL_ARRAY(pool, plain->picks, crowd->covs);
    plain->scene = (struct plain_scene){
        .vehicles = pool_take(pool, crowd->covs + crowd->objects, sizeof(const struct footprint *)),
        .buildings = crowd->buildings,
        .building_count = crowd->building_count,
    };
    if (pool->failed)
        abort();
}

static struct footprint footprint_at(const struct cmass_box *box, enum cmass_kind kind)
{
    return footprint_of(box, (struct vec){box->centre.east_m, box->centre.north_m}, kind);
}

/* Equation 6, by bisection. */
static uint32_t cost_hz(const struct cmass_params *params, double gain_db)
{
    double bits = 8 * ceil(params->bytes_per_m2 * M_PI * params->radius_m * params->radius_m);
    double signal_hz = pow(10, (23 + gain_db + 174 - 9) / 10);
    uint32_t low = 0;
    uint32_t high = UINT32_MAX;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (0.1 * middle * log2(1 + signal_hz / middle) >= bits)
            high = middle;
        else
            low = middle;
    }
    return high;
}

static void predict(struct plain *plain, uint64_t frame)
{
    struct plain_scene *scene = &plain->scene;
    scene->vehicle_count = 0;
    for (size_t i = 0; i < plain->crowd->covs; i++) {
        struct cmass_beacon beacon = crowd_beacon(plain->crowd, i, frame);
        plain->covs[i].box = footprint_at(&beacon.box, CMASS_KIND_VEHICLE);
        plain->instance.cost_hz[i] = cost_hz(&plain->params, beacon.channel_gain_db);
        scene->vehicles[scene->vehicle_count++] = &plain->covs[i].box;
    }
    for (size_t n = 0; n < plain->crowd->objects; n++) {
        struct plain_track *track = &plain->tracks[n];
        uint64_t age = frame - track->last_frame;
        track->alive &= age <= 20;
        track->now = track->last;
        track->now.centre = vec_add(track->last.centre, vec_scale(track->step, (double)age));
        plain->instance.weights[n] =
            track->alive && vec_length(track->now.centre) <= plain->params.radius_m;
        if (track->alive && track->kind == CMASS_KIND_VEHICLE)
            scene->vehicles[scene->vehicle_count++] = &track->now;
    }
}

static void look(struct plain *plain, size_t i, uint64_t frame)
{
    struct instance *in = &plain->instance;
    double uncertain = 0;
    for (size_t n = 0; n < in->objects; n++) {
        const struct plain_track *track = &plain->tracks[n];
        bool in_sight = track->alive &&
                        plain_in_sight(&plain->scene, plain->covs[i].box.centre, 100, &track->now);
        AT(uncertain, i, n) =
            track->alive && (AT(uncertain, i, n) || (in_sight && !AT(in_sight, i, n)));
        AT(in_sight, i, n) = in_sight;
        ALONE(in, i, n) &= in_sight;
        uncertain += AT(uncertain, i, n) * in->weights[n];
    }
    in->bonus[i] = plain->params.alpha * uncertain +
                   plain->params.beta * sqrt((double)(frame - plain->covs[i].scheduled_frame));
    in->turn[i] = plain->covs[i].scheduled_frame == 0;
}

void plain_frame(struct plain *plain, uint64_t frame, uint32_t budget_hz)
{
    struct instance *in = &plain->instance;
    predict(plain, frame);
    for (size_t i = 0; i < in->covs; i++)
        look(plain, i, frame);
    for (size_t i = 0; i < in->covs; i++)
        for (size_t j = 0; j < in->covs; j++)
            for (size_t n = 0; n < in->objects; n++)
                if (JOINTLY(in, i, j, n))
                    JOINTLY(in, i, j, n) = AT(in_sight, i, n) && AT(in_sight, j, n);
    plain->pick_count = plain_greedy(in, plain->params.lambda, budget_hz, plain->picks);
    for (size_t k = 0; k < plain->pick_count; k++)
        plain->covs[plain->picks[k]].scheduled_frame = frame;
}

static void follow(struct plain *plain, const struct cmass_report *report,
                   const struct cmass_detection *detection)
{
    size_t n = (size_t)detection->track_id - 1;
    struct plain_track *track = &plain->tracks[n];
    struct footprint box = footprint_at(&detection->box, detection->kind);
    struct vec step = {0, 0};
    if (track->alive)
        step = vec_scale(vec_sub(box.centre, track->last.centre),
                         1 / (double)(report->frame - track->last_frame));
    for (size_t k = 0; !track->alive && k < report->delivered_count; k++)
        AT(in_sight, report->delivered[k] - 1, n) = true;
    *track = (struct plain_track){true, detection->kind, box, report->frame, step, box};

    for (size_t k = 0; k < detection->alone_count; k++)
        ALONE(&plain->instance, detection->alone[k] - 1, n) = true;
    for (size_t k = 0; k < detection->jointly_count; k++)
        instance_pair(&plain->instance, detection->jointly[k].first - 1,
                      detection->jointly[k].second - 1, n);
}

void plain_report(struct plain *plain, const struct cmass_report *report)
{
    struct instance *in = &plain->instance;
    for (size_t a = 0; a < report->delivered_count; a++) {
        size_t i = report->delivered[a] - 1;
        for (size_t n = 0; n < in->objects; n++) {
            ALONE(in, i, n) = AT(uncertain, i, n) = false;
            for (size_t b = 0; b < report->delivered_count; b++)
                JOINTLY(in, i, report->delivered[b] - 1, n) = false;
        }
    }
    for (size_t k = 0; k < report->detection_count; k++)
        follow(plain, report, &report->detections[k]);
}

bool plain_agrees(const struct plain *plain, const struct cmass_schedule *schedule)
{
    if (plain->pick_count != schedule->grant_count)
        return false;
    for (size_t k = 0; k < plain->pick_count; k++) {
        const struct cmass_grant *grant = schedule->grants[k];
        if (grant->station_id != plain->picks[k] + 1 ||
            grant->bandwidth_hz != plain->instance.cost_hz[plain->picks[k]])
            return false;
    }
    return true;
}
