#include "perception/pack/pack.h"
#include "tests/points/cases.h"

#include <string.h>

#define ROOM 200000
#define HEADER 60

static struct packer *packer;
static struct cloud *sent, *got;

/* A hedge near by, with 1,000 scattered points a tile; a car; and a walker far off, with twelve. */
static void set_up(void)
{
    packer = packer_new(ROOM);
    sent = cloud_new(ROOM);
    got = cloud_new(ROOM);
    sent->has_above = sent->has_intensity = true;
    uint32_t seed = 1;
    for (int i = 0; i < 10000; i++) {
        float at[3];
        for (int k = 0; k < 3; k++)
            at[k] = (float)((seed = seed * 1664525 + 1013904223) >> 8) / (1 << 24);
        cloud_add(sent, (struct cloud_point){32 * at[0] - 16, 7 + at[1], ROAD_Z + 0.4f + 2 * at[2],
                                             0.4f, 0.4f + 2 * at[2]});
    }
    add_solid(sent, (struct solid){20.02f, -10.02f, 4, 2, 1.5f, 0.1f});
    add_solid(sent, (struct solid){-50.02f, 30.02f, 0.4f, 0.4f, 1.3f, 0.4f});
    add_road(sent, 20, 1);
}

static void tear_down(void)
{
    packer_free(packer);
    cloud_free(sent);
    cloud_free(got);
}

static struct pack_order order_of(size_t bytes)
{
    return (struct pack_order){.header_bytes = HEADER, .bytes = bytes, .part_bytes = 1232};
}

static const struct packed *carry(struct pack_order order)
{
    const struct packed *packed = pack_cloud(packer, sent, &order);
    size_t bytes = 0;
    struct pack_span span = {0};
    cloud_clear(got);
    for (size_t i = 0; i < packed->part_count; i++) {
        int next = span.end_tile;
        size_t size = packed->parts[i].size;
        ck_assert_int_eq(unpack_part(packer, packed->parts[i].data, size, got, &span), UNPACK_OK);
        ck_assert_int_eq(span.first_tile, next);
        ck_assert_uint_le(HEADER + size, order.sizes ? order.sizes[i] : order.part_bytes);
        bytes += HEADER + size;
    }
    ck_assert(!packed->part_count || span.end_tile == PACK_TILES);
    ck_assert_uint_le(bytes, order.bytes);
    ck_assert_uint_eq(bytes, packed->bytes);
    ck_assert_uint_eq(got->count, packed->points);
    return packed;
}

static bool has_point(const struct cloud *cloud, struct cloud_point wanted, float reach_m)
{
    for (const struct cloud_point *p = cloud->points; p < cloud->points + cloud->count; p++)
        if (fabsf(p->x - wanted.x) <= reach_m && fabsf(p->y - wanted.y) <= reach_m &&
            fabsf(p->z - wanted.z) <= reach_m)
            return true;
    return false;
}

START_TEST(keeps_each_point_to_half_a_voxel)
{
    struct pack_order order = order_of(SIZE_MAX);
    order.ground = _i;
    ck_assert_uint_eq(carry(order)->thinned_tiles, 0);
    for (size_t i = 0; i < sent->count; i += 23)
        ck_assert(has_point(got, sent->points[i], 0.0501f) ==
                  (order.ground || sent->points[i].above_m > 0.3f));
    for (size_t i = 0; i < got->count; i += 23) {
        ck_assert(has_point(sent, got->points[i], 0.0501f));
        ck_assert_double_eq_tol(got->points[i].above_m, got->points[i].z - ROAD_Z, 0.051);
    }
    ck_assert(got->has_above && !got->has_intensity);
}
END_TEST

START_TEST(fills_any_grant_and_never_exceeds_it)
{
    for (size_t bytes = 0; bytes < 6000; bytes += 1 + bytes / 5) {
        struct pack_order order = order_of(bytes);
        order.intensity = _i;
        const struct packed *packed = carry(order);
        ck_assert(bytes < 80 || packed->part_count > 0);
        ck_assert_msg(bytes < 400 || packed->bytes >= bytes * 85 / 100, "%zu of %zu", packed->bytes,
                      bytes);
    }
}
END_TEST

START_TEST(fits_parts_of_given_sizes)
{
    static const uint32_t SIZES[] = {700, 90, 1398, 300};
    struct pack_order order = order_of(5000);
    order.part_bytes = 1398;
    order.sizes = SIZES;
    order.size_count = COUNT_OF(SIZES);
    ck_assert_uint_ge(carry(order)->bytes, 2000);
}
END_TEST

START_TEST(thins_dense_tiles_and_keeps_sparse_objects)
{
    ck_assert_uint_eq(count_near(sent, -50, 30, 1), 12);
    carry(order_of(SIZE_MAX));
    size_t hedge = count_near(got, 0, 7.5f, 3);
    ck_assert_uint_eq(carry(order_of(800))->omitted_tiles, 0);
    ck_assert_uint_lt(count_near(got, 0, 7.5f, 3), hedge / 3);
    ck_assert_uint_ge(count_near(got, 20, -10, 3), 50);
    for (size_t i = 0; i < sent->count; i++)
        if (sent->points[i].x < -49)
            ck_assert(has_point(got, sent->points[i], 0.0501f));
}
END_TEST

START_TEST(a_lost_part_loses_only_its_own_tiles)
{
    const struct packed *packed = carry(order_of(SIZE_MAX));
    ck_assert_uint_ge(packed->part_count, 4);
    struct cloud *alone = cloud_new(ROOM);
    for (size_t i = packed->part_count; i-- > 0;) {
        struct packer *fresh = packer_new(0);
        struct pack_span span;
        cloud_clear(alone);
        ck_assert(!unpack_part(fresh, packed->parts[i].data, packed->parts[i].size, alone, &span));
        size_t inside = 0;
        for (const struct cloud_point *p = got->points; p < got->points + got->count; p++)
            if (within(pack_tile_at(p->x, p->y), span.first_tile, span.end_tile - 1) &&
                alone->points[inside++].x != p->x)
                ck_abort_msg("part %zu differs", i);
        ck_assert(span.whole && inside == alone->count);
        packer_free(fresh);
    }
    cloud_free(alone);
}
END_TEST

START_TEST(a_voxel_has_its_brightest_intensity)
{
    cloud_clear(sent);
    sent->has_above = sent->has_intensity = true;
    cloud_add(sent, (struct cloud_point){5.01f, 1.01f, -0.99f, 0.2f, 1});
    cloud_add(sent, (struct cloud_point){5.02f, 1.02f, -0.98f, 0.8f, 1});
    cloud_add(sent, (struct cloud_point){5.11f, 1.01f, -0.99f, 0, 1});
    struct pack_order order = order_of(1000);
    order.intensity = true;
    carry(order);
    ck_assert(got->has_intensity && got->count == 2);
    ck_assert_double_eq_tol(got->points[0].intensity, 12 / 15.0, 1e-6);
    ck_assert_float_eq(got->points[1].intensity, 0);
}
END_TEST

START_TEST(crops_to_each_shape)
{
    /* Of two rows of three tiles of 8 m, the last of the first row holds the car. */
    const struct cmass_region regions[] = {
        {.shape = CMASS_DISC, .radius_m = 3},
        {.shape = CMASS_BOX, .heading_deg = 90, .length_m = 100, .width_m = 3},
        {.shape = CMASS_TILES,
         .tile_m = 8,
         .columns = 3,
         .rows = 2,
         .mask = (const uint8_t *)"\4"}};
    struct crop crop = crop_of_region(&regions[_i], _i < 2 ? (struct cmass_point){20, -10}
                                                           : (struct cmass_point){0, -14});
    struct pack_order order = order_of(SIZE_MAX);
    carry(order);
    size_t car = count_near(got, 20, -10, 3);
    order.crop = &crop;
    carry(order);
    ck_assert(car > 1000 && got->count == car && count_near(got, 20, -10, 3) == car);
}
END_TEST

START_TEST(refuses_damage_and_leaves_the_cloud_alone)
{
    const struct packed *packed = carry(order_of(700));
    uint8_t part[PACK_MAX_PART_BYTES];
    size_t size = packed->parts[0].size, count = got->count;
    struct pack_span span;
    memcpy(part, packed->parts[0].data, size);
    for (size_t cut = 0; cut < size; cut += 7)
        ck_assert_int_eq(unpack_part(packer, part, cut, got, &span), UNPACK_MALFORMED);
    part[0] += 16;
    ck_assert_int_eq(unpack_part(packer, part, size, got, &span), UNPACK_VERSION);
    part[0] -= 16;
    got->capacity = 2 * count - 1;
    ck_assert_int_eq(unpack_part(packer, part, size, got, &span), UNPACK_FULL);
    ck_assert_uint_eq(got->count, count);
}
END_TEST

TCase *pack_cases(void)
{
    TCase *cases = tcase_create("packing");
    tcase_add_checked_fixture(cases, set_up, tear_down);
    tcase_add_loop_test(cases, keeps_each_point_to_half_a_voxel, 0, 2);
    tcase_add_loop_test(cases, fills_any_grant_and_never_exceeds_it, 0, 2);
    tcase_add_test(cases, fits_parts_of_given_sizes);
    tcase_add_test(cases, thins_dense_tiles_and_keeps_sparse_objects);
    tcase_add_test(cases, a_lost_part_loses_only_its_own_tiles);
    tcase_add_test(cases, a_voxel_has_its_brightest_intensity);
    tcase_add_loop_test(cases, crops_to_each_shape, 0, 3);
    tcase_add_test(cases, refuses_damage_and_leaves_the_cloud_alone);
    return cases;
}
