/* What the vehicles say of themselves: a Beacon in every frame, or CAMs as cars send them. */
#ifndef SIM_PLAY_BEACONING_H
#define SIM_PLAY_BEACONING_H

#include "config/config.h"
#include "proto/codec.h"
#include "proto/v2x/v2x.h"
#include "sim/link/link.h"
#include "sim/world/truth.h"

/* A station's last CAM. */
struct cam_memory {
    uint32_t station_id;
    uint64_t time_us;
    struct vec centre;
    double heading_deg;
    double speed_mps;
};

/* The triggers of EN 302 637-2: a second, 4 m, 4 degrees or 0.5 m/s; but 100 ms apart at least. */
bool cam_is_due(const struct cam_memory *last, const struct cam_memory *now);

/* Set the first group of members, and leave the rest zero. */
struct beaconing {
    struct link *link;
    struct codec *codec;
    const struct settings *settings;
    enum v2x_framing cams; /* V2X_AUTO: none. The others need the site's place in WGS84. */

    struct cam_memory *last; /* By rising id, of the stations in the last frame. */
    struct cam_memory *spare;
    size_t count;
};

/*
 * The truth holds at frame_us, and each vehicle says where it was on its way there at sent_us. With
 * CAMs, a CoV offers its sensor by one Beacon as it comes into range, unless all senders share. The
 * user's own vehicle always sends Beacons. Returns the number of datagrams.
 */
uint32_t beaconing_send(struct beaconing *beaconing, const struct truth *truth, uint64_t sent_us,
                        uint64_t frame_us);

void beaconing_release(struct beaconing *beaconing);

#endif
