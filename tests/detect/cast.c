#include "tests/detect/cast.h"

#include "lib/base/random.h"

#define MAX_BEAMS 128
#define MAX_BEARINGS 2048
#define RANGE_M 100.0

/* Along a beam, in metres over the ground. */
struct stretch {
    double from_m, to_m;
};

static void clip(struct stretch *stretch, double start, double rate, double low, double high)
{
    double a = (low - start) / (rate + 1e-12), b = (high - start) / (rate + 1e-12);
    stretch->from_m = greater(stretch->from_m, lesser(a, b));
    stretch->to_m = lesser(stretch->to_m, greater(a, b));
}

/* To the unit ball, given the products of the beam's start and its rate. */
static void clip_round(struct stretch *stretch, double start2, double start_rate, double rate2)
{
    double room = start_rate * start_rate - rate2 * (start2 - 1);
    double half = room > 0 ? sqrt(room) : -1;
    stretch->from_m = greater(stretch->from_m, (-start_rate - half) / rate2);
    stretch->to_m = lesser(stretch->to_m, (-start_rate + half) / rate2);
}

struct scan {
    const struct scanner *scanner;
    double slopes[MAX_BEAMS];
    struct vec bearings[MAX_BEARINGS];
    float range_m[MAX_BEARINGS][MAX_BEAMS];
};

/* `start` and `rate` are in the solid's own axes, where it reaches from -1 to 1. */
static void cast_fan(struct scan *scan, const struct solid *solid, struct vec start,
                     struct vec rate, float *range_m, uint64_t *random)
{
    struct stretch plan = {0.3, RANGE_M};
    if (solid->form == BOX) {
        clip(&plan, start.x, rate.x, -1, 1);
        clip(&plan, start.y, rate.y, -1, 1);
    } else {
        clip_round(&plan, vec_dot(start, start), vec_dot(start, rate), vec_dot(rate, rate));
    }
    double half_m = (solid->high_m - solid->low_m) / 2;
    double up = (scan->scanner->height_m - solid->low_m) / half_m - 1;
    for (int beam = 0; beam < scan->scanner->beams && plan.from_m < plan.to_m; beam++) {
        struct stretch hit = plan;
        double climb = scan->slopes[beam] / half_m;
        if (solid->form == BALL)
            clip_round(&hit, vec_dot(start, start) + up * up, vec_dot(start, rate) + up * climb,
                       vec_dot(rate, rate) + climb * climb);
        else
            clip(&hit, up, climb, -1, 1);
        if (hit.from_m >= hit.to_m || hit.from_m > range_m[beam])
            continue;
        if (solid->is_leafy)
            hit.from_m -= (0.05 + solid->clear) * log(random_unit(random));
        else if (random_unit(random) < solid->clear)
            continue;
        if (hit.from_m < hit.to_m)
            range_m[beam] = lesser_f(range_m[beam], (float)hit.from_m);
    }
}

static void cast_solid(struct scan *scan, struct street *street, size_t index)
{
    const struct solid *solid = &street->solids[index].solid;
    struct vec ahead = street->solids[index].ahead;
    struct vec to = vec_sub(street->solids[index].centre, scan->scanner->place);
    double reach = hypot(solid->length_m, solid->width_m) / 2 / (vec_length(to) + 1e-9);
    int count = scan->scanner->bearings;
    int spread = reach < 1 ? (int)(asin(reach) / (2 * M_PI) * count) + 2 : (count - 1) / 2;
    int middle = (int)(atan2(to.y, to.x) / (2 * M_PI) * count) + 2 * count;
    double along = 2 / solid->length_m, left = 2 / solid->width_m;
    struct vec start = {-vec_dot(ahead, to) * along, -vec_cross(ahead, to) * left};
    for (int i = middle - spread; i <= middle + spread; i++) {
        struct vec ray = scan->bearings[i % count];
        cast_fan(scan, solid, start,
                 (struct vec){vec_dot(ahead, ray) * along, vec_cross(ahead, ray) * left},
                 scan->range_m[i % count], &street->random);
    }
}

void street_cast(struct street *street, const struct scanner *scanner, struct cloud *cloud)
{
    static struct scan scan;
    scan.scanner = scanner;
    for (int beam = 0; beam < scanner->beams; beam++) {
        double step_deg = (scanner->high_deg - scanner->low_deg) / (scanner->beams - 1);
        scan.slopes[beam] = tan((scanner->low_deg + beam * step_deg) * (M_PI / 180));
    }
    for (int i = 0; i < scanner->bearings; i++) {
        scan.bearings[i] = vec_of_heading(90 - 360.0 * i / scanner->bearings);
        for (int beam = 0; beam < scanner->beams; beam++)
            scan.range_m[i][beam] =
                scan.slopes[beam] < 0 ? (float)(-scanner->height_m / scan.slopes[beam]) : INFINITY;
    }
    for (size_t i = 0; i < street->solid_count; i++)
        cast_solid(&scan, street, i);
    cloud_clear(cloud);
    cloud->has_above = cloud->has_pose = true;
    cloud->pose =
        (struct pose){scanner->place.x, scanner->place.y, scanner->height_m, .heading_deg = 90};
    for (int i = 0; i < scanner->bearings; i++) {
        for (int beam = 0; beam < scanner->beams; beam++) {
            double range_m = scan.range_m[i][beam];
            if (range_m > RANGE_M || random_unit(&street->random) < scanner->loss)
                continue;
            range_m += scanner->noise_m * random_between(&street->random, -1.7, 1.7);
            struct vec at = vec_scale(scan.bearings[i], range_m);
            double z = range_m * scan.slopes[beam];
            cloud_add(cloud, (struct cloud_point){(float)at.x, (float)at.y, (float)z, 0,
                                                  (float)(z + scanner->height_m)});
        }
    }
}
