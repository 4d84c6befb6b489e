/*
 * A vehicle's side of the protocol: see docs/vehicle.md. Fixes, sweeps and requests go in, and
 * beacons, object lists and uploads come out. It does no I/O, reads no clock, and allocates only
 * when it is made. Times are Unix microseconds.
 */
#ifndef PERCEPTION_AGENT_AGENT_H
#define PERCEPTION_AGENT_AGENT_H

#include "perception/points/cloud.h"
#include "proto/settings.h"
#include "proto/upload.h"

#define AGENT_NEVER UINT64_MAX

struct agent_params {
    /* Of its addresses only upload_to counts. A beacon_us of 0 leaves beacons to the caller. */
    struct obu_settings keys;
    struct lidar_mount mount;
    bool lists; /* Send what the detector finds as CPMs. */

    bool always_gated; /* Also a request without bursts passes the DCC gate. */
    double rate_mbit;  /* At which the gate counts airtime. 0: a burst's own, or else 6. */
    double max_duty;
    uint32_t header_bytes; /* That the radio adds to a packet. */

    /* A place in WGS84, and the same in the local frame: for lists. A latitude of NAN: none. */
    struct cmass_position origin;
};

struct agent_params agent_params_of(const struct settings *settings);

/* Scratch memory, some 20 MB once it is used. Agents of one thread may share it. */
struct agent_tools;

/* NULL when out of memory. Memory is touched only as far as it is used. */
struct agent_tools *agent_tools_new(size_t max_points);
void agent_tools_free(struct agent_tools *tools);

struct agent;

/* The tools must outlast it. */
struct agent *agent_new(const struct agent_params *params, struct agent_tools *tools);
void agent_free(struct agent *agent);
void agent_configure(struct agent *agent, const struct agent_params *params);

struct agent_fix {
    uint64_t time_us;
    struct cmass_position position; /* Local or WGS84. Beacons and uploads take the same form. */
    double heading_deg;             /* NAN: as before. */
    double speed_mps;
};

void agent_add_fix(struct agent *agent, const struct agent_fix *fix);

/*
 * A sweep in the sensor's axes, with its time_us; it is copied. Without `sensor`, the pose follows
 * from the last fix and the mount; the cloud's own is not read. With it, the sweep is a fix too.
 * With lists or hints the detector runs in this call.
 */
void agent_add_sweep(struct agent *agent, const struct cloud *cloud,
                     const struct upload_pose *sensor, uint64_t now_us);

/* A datagram from the radio: a PullRequest or Pulls. What it asks for is packed in this call. */
void agent_receive(struct agent *agent, const struct address *source, const uint8_t *bytes,
                   size_t size, uint64_t now_us);

/* The same for one request that is decoded already, and whose source is allowed. */
void agent_answer(struct agent *agent, const struct pull *pull, uint64_t now_us);

enum agent_channel {
    AGENT_BEACON,
    AGENT_LIST,
    AGENT_UPLOAD,
};

struct agent_datagram {
    enum agent_channel channel;
    const struct address *to; /* Of an upload. */
    const uint8_t *bytes;
    size_t size;
};

/* It must not call the agent. */
typedef void agent_send_fn(void *context, const struct agent_datagram *datagram);

/*
 * Sends all that is due, and returns when more will be, or AGENT_NEVER. Call it then, and after
 * any input.
 */
uint64_t agent_run(struct agent *agent, uint64_t now_us, agent_send_fn *send, void *context);

/* Sets the beacon's hints from the last sweep, for a caller that makes its own beacons. */
void agent_fill_hints(const struct agent *agent, struct cmass_beacon *beacon);

/* Why a request got no answer. cmass-obu(8) explains each name. */
enum agent_refusal {
    DECLINED_NOT_ALLOWED,
    DECLINED_MALFORMED,
    DECLINED_REPEATED,
    DECLINED_EXPIRED,
    DECLINED_WRONG_CLOCK,
    DECLINED_WRONG_FORMAT,
    DECLINED_BAD_REGION,
    DECLINED_BAD_BURSTS,
    DECLINED_NO_ADDRESS,
    DECLINED_ADDRESS_NOT_ALLOWED,
    DECLINED_NO_SWEEP,
    DECLINED_GATED,
    DECLINED_OVER_RATE,
    DECLINED_TOO_SMALL,
    DECLINED_COUNT,
};

struct agent_counters {
    uint64_t fixes, sweeps, sweeps_without_pose;
    uint64_t beacons, lists, listed_objects, hints;
    uint64_t requests, answers, refusals[DECLINED_COUNT];
    uint64_t granted_bytes, sent_bytes, sent_parts;
    uint64_t late_parts; /* Packed, but their time passed or the gate stayed shut. */
    uint64_t thinned_tiles, omitted_tiles;
};

const struct agent_counters *agent_counters(const struct agent *agent);

#endif
