/* What the agent's files share. */
#ifndef PERCEPTION_AGENT_CORE_H
#define PERCEPTION_AGENT_CORE_H

#include "lib/geo/earth.h"
#include "lib/radio/radio.h"
#include "perception/agent/agent.h"
#include "perception/pack/pack.h"
#include "perception/tracker/tracker.h"

#define SECOND_US 1000000
#define FIX_LIFE_US 1500000 /* Some receivers give one a second. */
#define SWEEP_LIFE_US 500000
#define REMEMBERED_REQUESTS 32
#define TRACKED_M 2000.0 /* From the origin of the tracker's plane. */

struct agent_tools {
    size_t max_points;
    struct codec *codec;
    struct packer *packer;
    struct ground *ground;
    struct scene *scene;
};

/* The middle of the vehicle. */
struct own_motion {
    uint64_t time_us; /* 0: unknown. */
    struct cmass_position position;
    double heading_deg; /* NAN: unknown. */
    double speed_mps;
    double turn_deg_s; /* Clockwise. */
};

struct kept_sweep {
    struct cloud *cloud; /* Levelled, and without the vehicle itself. Its time is 0 if unused. */
    struct upload_pose pose;
};

/* One datagram's place in time. */
struct opening {
    uint64_t due_us;
    uint64_t latest_us;
    uint32_t rate_kbit; /* 0: it does not pass the gate. */
};

struct queued_part {
    struct opening opening;
    struct address to;
    size_t size;
    uint8_t bytes[PACK_MAX_PART_BYTES];
};

/* What refills at a steady rate. */
struct allowance {
    double used;
    uint64_t time_us;
};

struct agent {
    struct agent_params params;
    struct agent_tools *tools;
    struct agent_counters counters;

    struct own_motion motion;
    struct kept_sweep sweeps[2]; /* The newest comes first. */
    uint64_t beacon_due_us;

    struct cmass_hint hints[CMASS_MAX_HINTS]; /* From the newest sweep's sensor. */
    size_t hint_count;
    struct tracker *tracker;
    struct cmass_position track_origin; /* Of its plane. */
    bool has_list;
    uint64_t listed_us;
    struct v2x_list list;

    struct {
        uint64_t frame, time_us;
        uint32_t requester_id;
    } answered[REMEMBERED_REQUESTS];
    struct allowance answers, bytes;

    uint64_t gate_us; /* Shut until then. */
    size_t parcel_count;
    uint16_t order[PACK_MAX_PARTS]; /* First the parcels that wait, and then the free ones. */
    struct queued_part parcels[PACK_MAX_PARTS];
};

/* Whether two times lie at most so far apart. The first may be 0, for none. */
static inline bool is_near(uint64_t time_us, uint64_t now_us, uint64_t life_us)
{
    return time_us && (time_us < now_us ? now_us - time_us : time_us - now_us) <= life_us;
}

/* motion.c */

struct cmass_position position_moved(const struct cmass_position *position, struct vec step);

/* False if they differ in form, or lie on different continents. */
bool position_offset(const struct cmass_position *from, const struct cmass_position *to,
                     struct vec *offset);

struct own_motion own_motion_at(const struct own_motion *motion, uint64_t time_us);

/* list.c */

/* Runs the detector and the tracker on the newest sweep. */
void list_prepare(struct agent *agent);
void list_send(struct agent *agent, agent_send_fn *send, void *context);

/* outbox.c */

/* The openings that a request leaves, and the most bytes of each. */
struct openings {
    struct opening at[PACK_MAX_PARTS];
    uint32_t sizes[PACK_MAX_PARTS];
    size_t count;
};

void outbox_find_openings(const struct agent *agent, const struct pull *pull, size_t least_bytes,
                          uint64_t now_us, struct openings *openings);
struct queued_part *outbox_add(struct agent *agent);
uint64_t outbox_send(struct agent *agent, uint64_t now_us, agent_send_fn *send, void *context);

#endif
