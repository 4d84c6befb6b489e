/* One vehicle's agent, the scheduler and the fusion, from sweeps to the unit's broadcast. */
#ifndef SIM_DAIR_CHAIN_H
#define SIM_DAIR_CHAIN_H

#include "perception/points/cloud.h"
#include "proto/upload.h"
#include "proto/v2x/v2x.h"
#include "sim/sweep/experiment.h"

struct dair_chain {
    /*
     * Runs the frame that starts at time_us, and returns after its broadcast. Each cloud is in its
     * sensor's axes with a pose, and with a time before the frame's; or it is NULL.
     */
    bool (*run_frame)(struct dair_chain *chain, uint64_t time_us, const struct cloud *vehicle,
                      const struct cloud *pole, struct fault *fault);
    void (*close)(struct dair_chain *chain);
    uint64_t start_us; /* When the first frame must start. 0: at any time. */

    /* Only in this process. */
    uint64_t upload_bytes;
    uint64_t uploads;
    uint64_t unaligned;
};

static inline struct upload_pose upload_pose_of(const struct pose *pose)
{
    return (struct upload_pose){
        {.form = CMASS_LOCAL, .east_m = pose->east_m, .north_m = pose->north_m},
        pose->height_m,
        pose->heading_deg,
        pose->pitch_deg,
        pose->roll_deg};
}

/* The settings have a WGS84 origin, and their addresses don't count. NULL after a fault. */

/* In this process, by Tick. Every datagram arrives. */
struct dair_chain *dair_chain_inside(const struct settings *given, v2x_sink *on_broadcast,
                                     void *context, struct fault *fault);

/* As cmass-obu, cmassd and cmass-fusion, over loopback and in real time. */
struct dair_chain *dair_chain_outside(const struct settings *given, v2x_sink *on_broadcast,
                                      void *context, struct fault *fault);

#endif
