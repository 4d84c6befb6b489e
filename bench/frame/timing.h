/* The processor time of frames on a seeded crowd. Whatever fails ends the program. */
#ifndef BENCH_FRAME_TIMING_H
#define BENCH_FRAME_TIMING_H

#include <stdbool.h>
#include <stddef.h>

struct size {
    size_t covs;
    size_t objects;
    size_t buildings;
};

struct timing {
    double median_ms;
    double p99_ms;
};

/* From the datagrams of the last report and of all beacons, to those of the grants. */
struct timing time_engine(struct size size, bool tiles);

/* The mean of the plain transcription, which must give the library's schedules. */
double time_plain_ms(struct size size);

#endif
