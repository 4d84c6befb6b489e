/*
 * cmass-fusion without its sockets: bytes, source and time in; broadcasts and ReplayReports out.
 * One thread at a time. Times are Unix microseconds. It allocates only when it is made or
 * configured, for the first sweep, and for a list in the pole's own JSON.
 *
 * Under the system clock, the caller runs a frame in every period, fusion_delay_us() after its
 * start. Under the external clock, each Schedule runs the frame of its time_us, and so does a Tick,
 * which gets no report. A Tick is sent back to its source once that frame has run. A lower frame
 * number starts a new run.
 *
 * Without perception.upload_to, a Schedule is answered at once. With it, the report follows the
 * frame that fuses the uploads. Under the system clock, that is the first after their deadline.
 * Under the external clock, the frame waits until they are all in, or for a Tick or a Schedule.
 */
#ifndef PERCEPTION_FUSION_FUSION_H
#define PERCEPTION_FUSION_FUSION_H

#include "proto/address.h"
#include "proto/v2x/v2x.h"

/* From one station in a tenth of a second: a list in eight segments and a beacon, three times. */
#define FUSION_MAX_BURST 27
#define FUSION_MAX_BROKER_MESSAGE (256 << 10)
#define FUSION_QUEUE_BYTES (4 << 20) /* Between two frames of the external clock. */

/* Of one frame: the grants that are followed, and the packed bytes and the points that are kept. */
#define FUSION_MAX_GRANTS 256
#define FUSION_FRAME_BYTES (2 << 20)
#define FUSION_FRAME_POINTS ((size_t)1 << 19)
#define FUSION_MAX_PAIR_TRIALS 1024 /* With more to try, the replay skips the pairs. */
/* Of one upload. */
#define FUSION_UPLOAD_BYTES (256 << 10)
#define FUSION_UPLOAD_POINTS ((size_t)1 << 17)

#define FUSION_OPEN_FRAMES 4           /* Whose uploads are awaited at once. */
#define FUSION_EARLY_BYTES (512 << 10) /* Of uploads that wait for their Schedule. */
#define FUSION_MAX_SWEEP_AGE_US 500000 /* At the start of the frame. */

struct cloud;
struct fusion;
struct settings;
struct upload_pose;

enum fusion_port {
    FUSION_RADIO,     /* fusion.listen: lists and beacons in; out to send_to and forward_to. */
    FUSION_SENSOR,    /* fusion.sensor_listen: the pole's own list in. */
    FUSION_SCHEDULER, /* perception.announce: Schedules and Ticks in; ReplayReports out. */
    FUSION_UPLOADS,   /* perception.upload_to: Uploads in. */
    FUSION_BROKER,    /* fusion.mqtt_broker: like the radio, in JSON. Its address is not checked. */
    FUSION_PORT_COUNT,
};

/* Sends one message from that port. It must not call the fusion. False counts a failed send. */
typedef bool fusion_send_fn(void *context, enum fusion_port port, const struct address *to,
                            const uint8_t *bytes, size_t size);

/* The settings are copied. CMASS_INVALID unless site.role is roadside. */
enum cmass_result fusion_new(const struct settings *settings, fusion_send_fn *send, void *context,
                             struct fusion **made);
void fusion_free(struct fusion *fusion);

/*
 * From the next frame on, with no track lost. Keys that need a restart must be unchanged. On
 * failure the old settings stand.
 */
enum cmass_result fusion_configure(struct fusion *fusion, const struct settings *settings);
const struct settings *fusion_settings(const struct fusion *fusion);

/* How the keys say that the fused list is written for fusion.send_to. */
struct v2x_encoding fusion_encoding(const struct settings *settings);

/* They tell who should have seen an object. On failure the old ones stand. */
enum cmass_result fusion_set_buildings(struct fusion *fusion, const struct cmass_outline *outlines,
                                       size_t count);

/*
 * Puts one request to a user's detector, as docs/points.md has it but without the leading size, and
 * waits for the reply. *reply_size is its room, and then its size. False if none came in time.
 * `is_first` starts a frame's requests, which share one allowance of time.
 */
typedef bool fusion_ask_fn(void *context, bool is_first, const uint8_t *request, size_t size,
                           uint8_t *reply, size_t *reply_size);

/* Call it at most once. The built-in detector then serves only the frames that get no reply. */
enum cmass_result fusion_set_detector(struct fusion *fusion, fusion_ask_fn *ask, void *context);

/*
 * The pole's own sweep, in the sensor's axes. It is copied, and the next frame takes the newest.
 * Without a pose, the keys of `lidar` say where the sensor is.
 */
void fusion_add_sweep(struct fusion *fusion, const struct cloud *sweep);

/* Gives the cloud that pose, on the site's plane. False, and counted, if it is not near the site.
 */
bool fusion_place_cloud(struct fusion *fusion, const struct upload_pose *pose, struct cloud *cloud);

/* Takes one datagram. Under the external clock, now_us serves only an upload's receipt. */
void fusion_receive(struct fusion *fusion, enum fusion_port port, const struct address *source,
                    const uint8_t *bytes, size_t size, uint64_t now_us);

/* 0, or with uploads a moment after their deadline. */
uint32_t fusion_delay_us(const struct settings *settings);

/* Under the system clock: fuses what has come, and broadcasts what is due at time_us. */
void fusion_run_frame(struct fusion *fusion, uint64_t time_us);

/* The system clock has jumped by step_us, and no time has passed because of it. */
void fusion_clock_stepped(struct fusion *fusion, int64_t step_us);

/* What only the owner of the sockets and the clock can know. */
void fusion_count_drops(struct fusion *fusion, enum drop drop, uint64_t count);
void fusion_count_missed_frames(struct fusion *fusion, uint64_t count);
void fusion_count_frame_time(struct fusion *fusion, uint64_t duration_us);

/* Why a message that could be read was not fused. cmass-fusion(8) explains each. */
enum fusion_refusal {
    REFUSED_TOO_FAST,
    REFUSED_STALE,
    REFUSED_EARLY,
    REFUSED_FAR,
    REFUSED_REPEATED,
    REFUSED_OWN,
    REFUSED_UNGRANTED,
    REFUSED_LATE,
    REFUSED_OVER_GRANT,
    REFUSED_FORMAT,
    REFUSED_BAD_POINTS,
    REFUSED_MANY_POINTS,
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
    uint64_t sweeps; /* The pole's own that were fused. */
    uint64_t grants;
    uint64_t uploads; /* Those that were reported as delivered. */
    uint64_t uploads_unused;
    uint64_t upload_bytes;
    uint64_t views_unaligned; /* Fused, but not merged with the others. */
    uint64_t detections;
    uint64_t pairs_skipped;   /* Frames. */
    uint64_t detector_frames; /* Served by the user's detector... */
    uint64_t detector_misses; /* ...and by ours, for want of its reply. */
    uint64_t drops[DROP_COUNT];
    uint64_t refusals[REFUSAL_COUNT];
};

const struct fusion_counters *fusion_counters(const struct fusion *fusion);

#endif
