/* The JSON files of DAIR-V2X's cooperative data set. Numbers may be written as strings. */
#ifndef SIM_DAIR_FILES_H
#define SIM_DAIR_FILES_H

#include "config/text/fault.h"
#include "lib/geo/plane.h"

#define DAIR_MAX_BYTES ((size_t)64 << 20)
#define DAIR_MAX_LABELS 1024
#define DAIR_NAME_SIZE 128

enum dair_side {
    DAIR_VEHICLE,
    DAIR_POLE,
    DAIR_SIDES,
};

/* A row of one side's data_info.json. The paths are from that side's folder. */
struct dair_sweep {
    uint64_t time_us;
    double batch; /* One drive. */
    char cloud[DAIR_NAME_SIZE];
    char labels[DAIR_NAME_SIZE];
    char motions[2][DAIR_NAME_SIZE]; /* From the sensor to the world. The second may be empty. */
};

/* In the order of time, for the caller to free. NULL after a fault. */
struct dair_sweep *dair_read_index(const char *path, enum dair_side side, size_t *count,
                                   struct fault *fault);

/* Three rows, each of a rotation and a shift. */
struct dair_motion {
    double rows[3][4];
};

#define DAIR_STILL ((struct dair_motion){{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}})

/* Makes `motion` that which it was, followed by the file's. */
bool dair_read_motion(const char *path, struct dair_motion *motion, struct fault *fault);

struct dair_label {
    bool is_car; /* Or a van, a lorry or a bus. */
    double at[3];
};

bool dair_read_labels(const char *path, struct dair_label labels[DAIR_MAX_LABELS], size_t *count,
                      struct fault *fault);

#endif
