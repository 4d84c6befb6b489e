#ifndef TESTS_POINTS_CASES_H
#define TESTS_POINTS_CASES_H

#include "perception/points/cloud.h"
#include "tests/support/suite.h"

TCase *agent_cases(void);
TCase *file_cases(void);
TCase *pack_cases(void);
TCase *velodyne_cases(void);

/* Points `step_m` apart over the four sides of a box that stands on the ground. */
struct solid {
    float x, y, length_m, width_m, height_m, step_m;
};

#define ROAD_Z (-1.9f)

/* Each gives its points their true above_m. */
void add_solid(struct cloud *cloud, struct solid solid);
void add_road(struct cloud *cloud, float reach_m, float step_m);

/* The points within `reach_m` of a place, along x and along y. */
size_t count_near(const struct cloud *cloud, float x, float y, float reach_m);

#endif
