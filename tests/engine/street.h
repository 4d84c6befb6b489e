/* Units in a row, with vehicles that all in range hear, on a network that loses and delays. */
#ifndef TESTS_ENGINE_STREET_H
#define TESTS_ENGINE_STREET_H

#include "tests/engine/rig.h"

#define STREET_MAX_UNITS 100
#define STREET_MAX_CARS 64
#define STREET_FIRST_PORT 7000

/* So much time and band, in one frame. */
struct occupation {
    double from_us;
    double to_us;
    double from_hz;
    double to_hz;
    uint32_t station_id; /* 0 for the unit's own request. */
};

struct street_unit {
    struct avenue *street;
    struct settings settings;
    struct engine *engine; /* NULL while it is dead. */
    int64_t clock_error_us;
    bool deaf;       /* To the vehicles. */
    unsigned island; /* Notes pass only within one. */

    /* In the last frame. */
    struct occupation occupations[128];
    size_t occupation_count;
    uint32_t granted_ids[STREET_MAX_CARS];
    size_t grant_count;
    double use; /* Of the channel, the pool or the link. */
    size_t request_bytes;

    uint64_t digest; /* Of its Schedules. */
    size_t grants;
    size_t notes;
};

struct avenue {
    struct street_unit units[STREET_MAX_UNITS];
    size_t count;
    size_t cars;
    double spacing_m;
    uint64_t seed;
    uint64_t random;
    double loss;
    uint32_t delay_frames; /* At most. A note may also come twice. */

    uint64_t frame;
    struct codec *codec;
    struct posted_note *parcels;
    size_t parcel_count;
    double gates_us[STREET_MAX_CARS + 1]; /* Since the start. */
};

/* Each unit lists those up to `reach` places away. Nothing runs yet. */
struct avenue *street_new(const char *yaml, size_t count, double spacing_m, size_t reach);
void street_free(struct avenue *street);

/* Afresh, whether it was dead or not. */
void street_start(struct avenue *street, size_t index);
void street_start_all(struct avenue *street);
void street_kill(struct avenue *street, size_t unit);

/* Fails the test if two units that are near overlap on the air, or overtax a vehicle. */
void street_run(struct avenue *street, unsigned frames);

/* A member of the unit's status, as rig_member() gives it. */
const char *street_status(const struct avenue *street, size_t unit, const char *path);
double street_share(const struct avenue *street, size_t unit);

#endif
