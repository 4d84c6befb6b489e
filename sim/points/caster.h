/* One sweep of a spinning LiDAR, in an instant, on flat ground, walls and solids. */
#ifndef SIM_POINTS_CASTER_H
#define SIM_POINTS_CASTER_H

#include "perception/points/cloud.h"
#include "sim/points/shapes.h"

#define CASTER_COLUMNS 1800 /* As at ten turns a second. */
#define CASTER_WALL_M 12.0F /* The height of every building. */
#define CASTER_NOISE_M 0.02F

struct eye {
    struct footprint body; /* The sensor is above its centre, at height_m. */
    int32_t owner;         /* Whose solids it does not see. */
    struct beams beams;
    uint64_t draws;
};

struct cast_sweep {
    struct cloud *cloud; /* In the sensor's axes, without a pose. */
    int32_t *owners;     /* By point. */
};

/* With room for any sensor, which is touched only as far as it is used. */
struct cast_sweep sweep_new(void);
void sweep_free(struct cast_sweep *sweep);

/* Working memory for one thread. */
struct caster;

struct caster *caster_new(void);
void caster_free(struct caster *caster);

void caster_cast(struct caster *caster, const struct walls *walls, const struct solids *solids,
                 const struct eye *eye, struct cast_sweep *sweep);

#endif
