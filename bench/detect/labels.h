/* A sweep with its labels, and the bench's commands. docs/detection.md has the files' format. */
#ifndef BENCH_DETECT_LABELS_H
#define BENCH_DETECT_LABELS_H

#include "tests/detect/cast.h"

struct labelled {
    struct cloud *cloud; /* With has_above. */
    double field_deg;    /* Labels reach so far to either side of x. */
    /* CMASS_KIND_UNKNOWN is neither asked for nor held against the detector: a parked bicycle. */
    struct street_user users[STREET_MAX_USERS];
    int points[STREET_MAX_USERS];
    size_t user_count;
};

/* NAME.pcd, and NAME.txt beside it, into a cloud that is there. Ends the program on a fault. */
void labelled_load(struct labelled *sweep, const char *path);

static inline bool labelled_covers(const struct labelled *sweep, struct vec at, double range_m)
{
    return vec_length(at) <= range_m && fabs(atan2(at.y, at.x)) <= sweep->field_deg * (M_PI / 180);
}

/* Replaces the cloud by what the unit would have of it. */
void cloud_squeeze(struct cloud *cloud, size_t bytes);

void bench_fit(char **paths, int count);

#endif
