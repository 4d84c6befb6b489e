/* What the detector's tests share. Each test starts with an empty street. */
#ifndef TESTS_DETECT_RIG_H
#define TESTS_DETECT_RIG_H

#include "perception/detect/scene.h"
#include "tests/detect/cast.h"
#include "tests/support/suite.h"

#define EAST ((struct vec){1, 0})

extern struct rig {
    struct street street;
    struct cloud *clouds[3];
    struct scene *scene;
    uint64_t time_us;
} rig;

TCase *rig_case(const char *name);

/* A scanner with 32 beams, on a car's roof or on a pole. */
struct scanner rig_scanner(struct vec place, double height_m);

/* One frame of the first clouds, as stations 10, 11 and 12. The first may be the pole. */
const struct scene_result *rig_detect(int views, bool has_pole);

/* The nearest object within that distance, or NULL. */
const struct scene_object *object_near(const struct scene_result *result, struct vec place,
                                       double within_m);

void put_box(struct vec place, double length_m, double width_m, double height_m);

void add_views_cases(Suite *suite);

#endif
