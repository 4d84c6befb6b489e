/* The limits of what the scheduler takes in. Each check is false for a NaN where none is meant. */
#ifndef LIB_CHECK_H
#define LIB_CHECK_H

#include "lib/geo/plane.h"

#define MAX_SIZE_M 150.0
#define MAX_SPEED_MPS 200.0
#define MAX_RANGE_M 1e5
#define MAX_GAIN_DB 1000.0
#define MAX_TIME_US (UINT64_C(1) << 62)

bool check_box(const struct cmass_box *box);
bool check_beacon(const struct cmass_beacon *beacon);
bool check_detection(const struct cmass_detection *detection);
bool check_footprint(const struct footprint *footprint);

#endif
