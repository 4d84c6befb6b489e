/* The Kalman filter of nearly constant velocity. Both axes share one covariance. */
#ifndef PERCEPTION_TRACKER_MOTION_H
#define PERCEPTION_TRACKER_MOTION_H

#include "lib/geo/plane.h"

struct kinematics {
    double time_s;
    struct vec position;
    struct vec velocity;
    double position_var;
    double covariance;
    double velocity_var;
};

static inline double square(double value)
{
    return value * value;
}

static inline double vec_square(struct vec a)
{
    return vec_dot(a, a);
}

/* a + factor b */
static inline struct vec vec_step(struct vec a, struct vec b, double factor)
{
    return vec_add(a, vec_scale(b, factor));
}

/* Forwards or backwards, under white acceleration of density `agility`, in m²/s³. */
static inline struct kinematics kinematics_at(const struct kinematics *from, double time_s,
                                              double agility)
{
    double dt = time_s - from->time_s;
    double noise = agility * fabs(dt);
    return (struct kinematics){
        .time_s = time_s,
        .position = vec_step(from->position, from->velocity, dt),
        .velocity = from->velocity,
        .position_var = from->position_var +
                        dt * (2 * from->covariance + dt * (from->velocity_var + noise * (1.0 / 3))),
        .covariance = from->covariance + dt * (from->velocity_var + noise / 2),
        .velocity_var = from->velocity_var + noise,
    };
}

static inline void kinematics_see_position(struct kinematics *state, struct vec seen, double var)
{
    double inverse = 1 / (state->position_var + var);
    struct vec innovation = vec_sub(seen, state->position);
    state->position = vec_step(state->position, innovation, state->position_var * inverse);
    state->velocity = vec_step(state->velocity, innovation, state->covariance * inverse);
    state->velocity_var -= square(state->covariance) * inverse;
    state->covariance *= var * inverse;
    state->position_var *= var * inverse;
}

static inline void kinematics_see_velocity(struct kinematics *state, struct vec seen, double var)
{
    double inverse = 1 / (state->velocity_var + var);
    struct vec innovation = vec_sub(seen, state->velocity);
    state->position = vec_step(state->position, innovation, state->covariance * inverse);
    state->velocity = vec_step(state->velocity, innovation, state->velocity_var * inverse);
    state->position_var -= square(state->covariance) * inverse;
    state->covariance *= var * inverse;
    state->velocity_var *= var * inverse;
}

#endif
