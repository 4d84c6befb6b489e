/*
 * The sensors of the world of points. In each frame every station sweeps once, and a vehicle's
 * agent detects in its own sweep. None of that depends on the unit, so all runs of a seed share it.
 */
#ifndef SIM_POINTS_FLEET_H
#define SIM_POINTS_FLEET_H

#include "perception/agent/agent.h"
#include "sim/points/caster.h"
#include "sim/sweep/experiment.h"

#define FLEET_MAX_POINTS ((size_t)CASTER_COLUMNS * LIDAR_BEAMS)

struct fleet_options {
    bool no_hints;
    bool no_walls; /* Points on buildings are gone before anything is uploaded. */
};

/* A station in this frame. */
struct looker {
    struct cast_sweep sweep; /* With heights above the ground. It is empty for a mute station. */
    struct upload_pose pose; /* As the station believes it. */
};

/* A datagram of a vehicle's CPM. */
struct fleet_list {
    uint64_t arrival_us;
    size_t size;
    uint8_t bytes[V2X_MAX_MESSAGE + 4];
};

struct fleet_frame {
    const struct truth *truth;
    uint64_t time_us;
    const struct solids *solids;
    const struct looker *lookers;   /* By station. */
    const struct fleet_list *lists; /* Those that arrive by this frame. */
    size_t list_count;
};

struct fleet;

/* The experiment and the world must last. NULL after a fault. */
struct fleet *fleet_open(const struct experiment *experiment, const struct world *world,
                         struct fleet_options options, struct fault *fault);
void fleet_close(struct fleet *fleet);

/* Also puts the hints into the stations' beacons. The result lasts until the next. */
const struct fleet_frame *fleet_sweep(struct fleet *fleet, struct truth *truth, uint64_t time_us);

/* For an agent in that station, which neither beacons nor detects. */
struct agent_params fleet_agent_params(const struct settings *settings,
                                       const struct station *station);

#endif
