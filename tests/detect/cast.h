/* Sweeps of made-up streets, for the detector's tests and for fitting it. The ground is z = 0. */
#ifndef TESTS_DETECT_CAST_H
#define TESTS_DETECT_CAST_H

#include "lib/geo/plane.h"
#include "perception/points/cloud.h"

#define STREET_MAX_SOLIDS 4096
#define STREET_MAX_USERS 256

enum form {
    BOX,
    CYLINDER,
    BALL
};

/* Sizes are whole, along its own axes. */
struct solid {
    enum form form;
    double along_m, left_m; /* From the place where it is put. */
    double length_m, width_m;
    double low_m, high_m;
    double clear;  /* The share of the beams that pass through. */
    bool is_leafy; /* Beams end within it, and not on its skin. */
};

struct street_user {
    enum cmass_kind kind;
    struct footprint box;
};

struct street {
    uint64_t random;
    struct {
        struct solid solid;
        struct vec centre, ahead;
    } solids[STREET_MAX_SOLIDS];
    size_t solid_count;
    struct street_user users[STREET_MAX_USERS];
    size_t user_count;
};

struct scanner {
    struct vec place;
    double height_m;
    int beams; /* At most 128. */
    double low_deg, high_deg;
    int bearings; /* At most 2,048. */
    double noise_m;
    double loss; /* The share of the returns that go missing. */
};

void street_put(struct street *street, struct vec place, struct vec ahead, struct solid solid);

/* Of a random build. It is listed in `users`. */
void street_put_user(struct street *street, enum cmass_kind kind, struct vec place,
                     struct vec ahead);

/* Replaces all by a random street through the origin, with traffic and clutter for 70 m around. */
void street_invent(struct street *street);

/* Replaces all by bare boxes and cylinders on open ground, as simple simulators have them. */
void street_sketch(struct street *street);

/* Points east and north of the scanner and above it, with their pose, and with has_above. */
void street_cast(struct street *street, const struct scanner *scanner, struct cloud *cloud);

/* Points all over each solid, or also within it, with nothing hidden. They are from the origin. */
void street_sprinkle(struct street *street, struct cloud *cloud);

#endif
