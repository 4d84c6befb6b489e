#include "tests/points/cases.h"

Suite *test_suite(void)
{
    Suite *suite = suite_create("points");
    suite_add_tcase(suite, file_cases());
    suite_add_tcase(suite, pack_cases());
    suite_add_tcase(suite, agent_cases());
    suite_add_tcase(suite, velodyne_cases());
    return suite;
}

static void add_point(struct cloud *cloud, float x, float y, float above_m)
{
    if (!cloud_add(cloud, (struct cloud_point){x, y, ROAD_Z + above_m, 0.4f, above_m}))
        ck_abort_msg("the cloud is full");
}

void add_solid(struct cloud *cloud, struct solid solid)
{
    float west = solid.x - solid.length_m / 2, south = solid.y - solid.width_m / 2;
    for (int layer = 0; 0.35f + (float)layer * solid.step_m <= solid.height_m; layer++) {
        float above_m = 0.35f + (float)layer * solid.step_m;
        for (int i = 0; (float)i * solid.step_m <= solid.length_m; i++) {
            add_point(cloud, west + (float)i * solid.step_m, south, above_m);
            add_point(cloud, west + (float)i * solid.step_m, south + solid.width_m, above_m);
        }
        for (int i = 1; (float)i * solid.step_m < solid.width_m; i++) {
            add_point(cloud, west, south + (float)i * solid.step_m, above_m);
            add_point(cloud, west + solid.length_m, south + (float)i * solid.step_m, above_m);
        }
    }
}

void add_road(struct cloud *cloud, float reach_m, float step_m)
{
    int steps = (int)(reach_m / step_m);
    for (int row = -steps; row < steps; row++)
        for (int column = -steps; column < steps; column++)
            add_point(cloud, (float)column * step_m + 0.03f, (float)row * step_m + 0.03f, 0.01f);
}

size_t count_near(const struct cloud *cloud, float x, float y, float reach_m)
{
    size_t count = 0;
    for (size_t i = 0; i < cloud->count; i++)
        count +=
            fabsf(cloud->points[i].x - x) <= reach_m && fabsf(cloud->points[i].y - y) <= reach_m;
    return count;
}
