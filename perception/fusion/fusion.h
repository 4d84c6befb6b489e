/*
 * cmass-fusion without its sockets: bytes, source and time in; broadcasts and ReplayReports out.
 * Only fusion_new(), fusion_set_buildings() and a list in the pole's own JSON allocate. One thread
 * at a time. Times are Unix microseconds.
 *
 * Under the system clock, the caller runs a frame in every period, and a Schedule is answered with
 * what is known then. Under the external clock, each Schedule runs the frame of its time_us, and so
 * does a Tick, which gets no report. A Tick is sent back to its source once that frame has run. A
 * lower frame number starts a new run.
 */
#ifndef PERCEPTION_FUSION_FUSION_H
#define PERCEPTION_FUSION_FUSION_H

#include "proto/address.h"
#include "proto/v2x/v2x.h"

/* From one station in a tenth of a second: a list in eight segments and a beacon, three times. */
#define FUSION_MAX_BURST 27
#define FUSION_MAX_BROKER_MESSAGE (256 << 10)
#define FUSION_QUEUE_BYTES (4 << 20) /* Between two frames of the external clock. */

struct fusion;
struct settings;

enum fusion_port {
    FUSION_RADIO,     /* fusion.listen: lists and beacons in; out to send_to and forward_to. */
    FUSION_SENSOR,    /* fusion.sensor_listen: the pole's own list in. */
    FUSION_SCHEDULER, /* perception.announce: Schedules and Ticks in; ReplayReports out. */
    FUSION_BROKER,    /* fusion.mqtt_broker: like the radio, in JSON. Its address is not checked. */
    FUSION_PORT_COUNT,
};

/* Sends one message from that port. It must not call the fusion. False counts a failed send. */
typedef bool fusion_send_fn(void *context, enum fusion_port port, const struct address *to,
                            const uint8_t *bytes, size_t size);

/* The settings are copied. CMASS_INVALID unless site.role is roadside. */
enum cmass_result fusion_new(const struct settings *settings, fusion_send_fn *send, void *context,
                             struct fusion **fusion);
void fusion_free(struct fusion *fusion);

/* From the next frame on, with no track lost. Keys that need a restart must be unchanged. */
void fusion_configure(struct fusion *fusion, const struct settings *settings);
const struct settings *fusion_settings(const struct fusion *fusion);

/* How the keys say that the fused list is written for fusion.send_to. */
struct v2x_encoding fusion_encoding(const struct settings *settings);

/* They tell who should have seen an object. On failure the old ones stand. */
enum cmass_result fusion_set_buildings(struct fusion *fusion, const struct cmass_outline *outlines,
                                       size_t count);

/* Takes one datagram. Under the external clock, now_us is ignored. */
void fusion_receive(struct fusion *fusion, enum fusion_port port, const struct address *source,
                    const uint8_t *bytes, size_t size, uint64_t now_us);

/* Under the system clock: fuses what has come, and broadcasts what is due at time_us. */
void fusion_run_frame(struct fusion *fusion, uint64_t time_us);

/* The system clock has jumped by step_us, and no time has passed because of it. */
void fusion_clock_stepped(struct fusion *fusion, int64_t step_us);

/* What only the owner of the sockets and the clock can know. */
void fusion_count_drops(struct fusion *fusion, enum drop drop, uint64_t count);
void fusion_count_missed_frames(struct fusion *fusion, uint64_t count);
void fusion_count_frame_time(struct fusion *fusion, uint64_t duration_us);

/* Why a list or a beacon that could be read was not fused. cmass-fusion(8) explains each. */
enum fusion_refusal {
    REFUSED_TOO_FAST,
    REFUSED_STALE,
    REFUSED_EARLY,
    REFUSED_FAR,
    REFUSED_REPEATED,
    REFUSED_OWN,
    REFUSAL_COUNT,
};

/* Since fusion_new(). */
struct fusion_counters {
    uint64_t frames_run;
    uint64_t frames_missed;
    uint64_t lists; /* Those that passed the checks, as for beacons. A segment counts as one. */
    uint64_t sensor_lists;
    uint64_t beacons;
    uint64_t schedules;
    uint64_t reports;
    uint64_t broadcasts; /* Messages that were sent. */
    uint64_t broadcast_bytes;
    uint64_t objects_sent;
    uint64_t sends_failed;
    uint64_t drops[DROP_COUNT];
    uint64_t refusals[REFUSAL_COUNT];
};

const struct fusion_counters *fusion_counters(const struct fusion *fusion);

#endif
