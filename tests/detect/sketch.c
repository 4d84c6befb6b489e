#include "lib/base/random.h"
#include "tests/detect/cast.h"

/* The least and the most length, width and height. */
static const struct {
    enum cmass_kind kind;
    double sizes_m[3][2];
} SKETCHES[] = {
    {CMASS_KIND_VEHICLE, {{3.8, 5.2}, {1.6, 2}, {1.35, 2}}},
    {CMASS_KIND_VEHICLE, {{3.8, 5.2}, {1.6, 2}, {1.35, 1.7}}},
    {CMASS_KIND_VEHICLE, {{6, 13}, {2.2, 2.6}, {2.5, 3.6}}},
    {CMASS_KIND_PEDESTRIAN, {{0.35, 0.65}, {0.35, 0.65}, {1.55, 1.9}}},
    {CMASS_KIND_PEDESTRIAN, {{0.35, 0.65}, {0.35, 0.65}, {1.55, 1.9}}},
    {CMASS_KIND_CYCLIST, {{1.6, 2}, {0.45, 0.75}, {1.55, 1.85}}},
    {CMASS_KIND_UNKNOWN, {{0.1, 0.6}, {0.1, 0.6}, {2.8, 8}}},
    {CMASS_KIND_UNKNOWN, {{0.1, 1}, {0.1, 0.7}, {0.5, 1.1}}},
    {CMASS_KIND_UNKNOWN, {{6, 30}, {0.1, 0.6}, {0.6, 5}}},
};

void street_sketch(struct street *street)
{
    uint64_t *random = &street->random;
    street->solid_count = street->user_count = 0;
    /* One to a square of 16 m, so that few touch. */
    for (int square = 0; square < 49; square++) {
        if (square == 24 || random_unit(random) < 0.4)
            continue;
        size_t pick = random_below(random, COUNT_OF(SKETCHES));
        double size_m[3];
        for (size_t i = 0; i < 3; i++)
            size_m[i] =
                random_between(random, SKETCHES[pick].sizes_m[i][0], SKETCHES[pick].sizes_m[i][1]);
        int row = square / 7 - 3, column = square % 7 - 3;
        struct vec place = {16 * column + random_between(random, -6, 6),
                            16 * row + random_between(random, -6, 6)};
        struct vec ahead = vec_of_heading(random_between(random, 0, 360));
        bool is_round = size_m[0] < 1 && random_unit(random) < 0.5;
        street_put(street, place, ahead,
                   (struct solid){is_round ? CYLINDER : BOX, .length_m = size_m[0],
                                  .width_m = size_m[1], .low_m = random_between(random, 0, 0.4),
                                  .high_m = size_m[2]});
        if (SKETCHES[pick].kind != CMASS_KIND_UNKNOWN)
            street->users[street->user_count++] = (struct street_user){
                SKETCHES[pick].kind, {place, ahead, size_m[0] / 2, size_m[1] / 2, size_m[2]}};
    }
}

void street_sprinkle(struct street *street, struct cloud *cloud)
{
    uint64_t *random = &street->random;
    cloud_clear(cloud);
    cloud->has_above = true;
    bool is_hollow = random_unit(random) < 0.7;
    for (size_t i = 0; i < street->solid_count; i++) {
        const struct solid *solid = &street->solids[i].solid;
        struct vec ahead = street->solids[i].ahead;
        double per_m2 = exp(random_between(random, log(8), log(200)));
        for (int left = 15 + (int)(per_m2 * solid->length_m * solid->high_m); left > 0; left--) {
            double along = random_between(random, -0.5, 0.5),
                   across = random_between(random, -0.5, 0.5);
            double z = random_between(random, solid->low_m, solid->high_m),
                   face = random_unit(random);
            if (is_hollow && face < 0.15)
                z = solid->high_m;
            else if (is_hollow && face < 0.7)
                across = copysign(0.5, across);
            else if (is_hollow)
                along = copysign(0.5, along);
            struct vec at = vec_add(street->solids[i].centre,
                                    vec_add(vec_scale(ahead, along * solid->length_m),
                                            vec_scale(vec_left(ahead), across * solid->width_m)));
            cloud_add(cloud,
                      (struct cloud_point){(float)at.x, (float)at.y, (float)z - 2, 0, (float)z});
        }
    }
}
