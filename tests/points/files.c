#include "perception/points/formats.h"
#include "tests/points/cases.h"

#include <stdlib.h>
#include <string.h>

static struct cloud *cloud;
static struct cloud_fault fault;

static void set_up(void)
{
    cloud = cloud_new(1000);
}

static void tear_down(void)
{
    cloud_free(cloud);
}

#define READ(reader, text) reader((const uint8_t *)(text), sizeof(text) - 1, cloud, &fault)

static void assert_point(size_t index, float x, float y, float z, float intensity)
{
    struct cloud_point point = cloud->points[index];
    ck_assert_msg(point.x == x && point.y == y && point.z == z, "%g %g %g", point.x, point.y,
                  point.z);
    ck_assert_double_eq_tol(point.intensity, intensity, 1e-6);
}

START_TEST(reads_text_as_editors_save_it)
{
    ck_assert(READ(pcd_read, "\xef\xbb\xbf# .PCD v0.7\r\nFIELDS intensity ring z y x\r\n"
                             "SIZE 4 2 4 4 4\r\nTYPE F U F F F\r\nWIDTH 2\r\nHEIGHT 2\r\n"
                             "DATA ascii\r\n51 0 3 2 1\r\n0 1 nan nan nan\r\n\r\n0 2 0 0 0\r\n"
                             "255\t3 -1e0 0.5 4 "));
    ck_assert_uint_eq(cloud->count, 2);
    assert_point(0, 1, 2, 3, 0.2f);
    assert_point(1, 4, 0.5f, -1, 1);
}
END_TEST

/* By IEEE 754: 1 is 3f800000, 2 is 40000000, and 0.5 is 3f000000. As a double, -2 is c0 00... */
START_TEST(reads_binary_fields_of_any_type)
{
    ck_assert(READ(pcd_read, "FIELDS x _ y z\nSIZE 4 1 8 2\nTYPE F U F I\nCOUNT 1 3 1 1\nPOINTS 1\n"
                             "DATA binary\n\0\0\x80\x3f...\0\0\0\0\0\0\0\xc0\xfd\xff"));
    assert_point(0, 1, -2, -3, 0);
    /* LZF: a run of six literal bytes, which hold both x, then both y, then both z. */
    ck_assert(READ(pcd_read, "FIELDS x y z\nSIZE 1 1 1\nTYPE U U U\nPOINTS 2\n"
                             "DATA binary_compressed\n\7\0\0\0\6\0\0\0\5\1\2\3\4\5\6"));
    assert_point(0, 1, 3, 5, 0);
    assert_point(1, 2, 4, 6, 0);
    ck_assert(READ(kitti_read, "\0\0\x80\x3f\0\0\0\x40\0\0\x80\xbf\0\0\0\x3f"));
    assert_point(0, 1, 2, -1, 0.5f);
}
END_TEST

static const char *const BAD[][2] = {
    {"", "empty"},
    {"ply\n", "PLY"},
    {"FIELDS x y\nPOINTS 0\nDATA ascii\n", "x, y and z"},
    {"FIELDS x y z\nSIZE 4 4\nPOINTS 0\nDATA ascii\n", "each of the 3"},
    {"FIELDS x y z\nPOINTS 2\nDATA ascii\n1 2 3\n", "after 1 of its 2"},
    {"FIELDS x y z\nPOINTS 1\nDATA ascii\n1,5 2 3\n", "commas"},
    {"FIELDS x y z\nPOINTS 1\nDATA ascii\n500000 5400000 3\n", "100 km"},
    {"FIELDS x y z\nPOINTS 1\nDATA binary\nshort", "after 0 of its 1"},
    {"FIELDS x y z\nPOINTS 999999999\nDATA binary_compressed\n", "MiB"},
};

START_TEST(names_the_cause)
{
    ck_assert(!pcd_read((const uint8_t *)BAD[_i][0], strlen(BAD[_i][0]), cloud, &fault));
    ck_assert_msg(strstr(fault.cause, BAD[_i][1]), "%s", fault.cause);
}
END_TEST

START_TEST(takes_no_text_for_kitti)
{
    ck_assert(!READ(kitti_read, "12.5 3.25 -1.5 0\n2.5 13.5 -1 0.5"));
    ck_assert_ptr_nonnull(strstr(fault.cause, "text"));
    ck_assert(!READ(kitti_read, "version https://git-lfs.github.c"));
}
END_TEST

START_TEST(reads_what_it_writes)
{
    add_solid(cloud, (struct solid){8, 3, 4, 2, 1.5f, 0.25f});
    cloud->has_intensity = cloud->has_above = true;
    size_t size = 0;
    uint8_t *file = pcd_write(cloud, (enum pcd_data)_i, &size);
    struct cloud *read = cloud_new(1000);
    ck_assert(pcd_read(file, size, read, &fault) && read->has_above && read->has_intensity);
    ck_assert_uint_eq(read->count, cloud->count);
    for (size_t i = 0; i < read->count; i++) {
        struct cloud_point a = read->points[i], b = cloud->points[i];
        ck_assert(fabsf(a.x - b.x) + fabsf(a.y - b.y) + fabsf(a.z - b.z) +
                      fabsf(a.intensity - b.intensity) + fabsf(a.above_m - b.above_m) <
                  1e-5);
    }
    cloud_free(read);
    free(file);
}
END_TEST

TCase *file_cases(void)
{
    TCase *cases = tcase_create("files");
    tcase_add_checked_fixture(cases, set_up, tear_down);
    tcase_add_test(cases, reads_text_as_editors_save_it);
    tcase_add_test(cases, reads_binary_fields_of_any_type);
    tcase_add_loop_test(cases, names_the_cause, 0, COUNT_OF(BAD));
    tcase_add_test(cases, takes_no_text_for_kitti);
    tcase_add_loop_test(cases, reads_what_it_writes, PCD_ASCII, PCD_COMPRESSED + 1);
    return cases;
}
