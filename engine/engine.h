/*
 * The daemon without its sockets: bytes, source and time in; datagrams out. Input waits for the
 * start of the next frame. Of these functions, only engine_new(), engine_configure() and
 * the engine_set_ ones allocate. An engine serves one thread at a time. Times are Unix
 * microseconds.
 */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "proto/address.h"
#include "proto/drop.h"

#include <cmass/cmass.h>

struct engine;
struct settings;

enum engine_port {
    PORT_RADIO,
    PORT_CAM,
    PORT_PERCEPTION,
    PORT_NEIGHBOURS,
};

/* Sends one datagram from that socket. It must not call the engine. False counts a failed send. */
typedef bool engine_send_fn(void *context, enum engine_port port, const struct address *to,
                            const uint8_t *bytes, size_t size);

/* The settings are copied. */
enum cmass_result engine_new(const struct settings *settings, engine_send_fn *send, void *context,
                             struct engine **engine);
void engine_free(struct engine *engine);

/* From the next frame on, with no state lost. On failure the old settings stand. */
enum cmass_result engine_configure(struct engine *engine, const struct settings *settings);

enum cmass_result engine_set_buildings(struct engine *engine, const struct cmass_outline *outlines,
                                       size_t count);
enum cmass_result engine_set_zones(struct engine *engine, const struct cmass_zone *zones,
                                   size_t count);

/*
 * Takes one datagram. Under the external clock, now_us is ignored.
 *
 * Returns true for a Tick. The caller then hands over all that waits on the radio and CAM sockets,
 * and calls engine_run_tick(), before it reads on from the perception socket.
 */
bool engine_receive(struct engine *engine, enum engine_port port, const struct address *source,
                    const uint8_t *bytes, size_t size, uint64_t now_us);

/* Answers the Tick that waits. True if a frame ran, and false if its Schedule was only resent. */
bool engine_run_tick(struct engine *engine);

/*
 * Under the system clock: runs the frame that starts at time_us, and sends its pull requests and
 * then its Schedule. Does nothing unless `frame` is above the last one.
 */
void engine_run_frame(struct engine *engine, uint64_t frame, uint64_t time_us);

/* False before the first frame. After an import, it is the last frame of the saved run. */
bool engine_last_frame(const struct engine *engine, uint64_t *frame, uint64_t *time_us);

/* The system clock has jumped by step_us, and no time has passed because of it. */
void engine_clock_stepped(struct engine *engine, int64_t step_us);

/* After a restart, and before any recording: what was saved may not be all that it has promised. */
void engine_resumed(struct engine *engine);

/*
 * While a frame sends, and after it: how long after the frame's start its requests are to be on the
 * air, to take turns with the neighbours'. 0: at once. The owner of the clock holds them back.
 */
uint32_t engine_request_us(const struct engine *engine);

/* For lib/inspect.h and lib/study.h. Input must go through the engine. */
struct cmass *engine_scheduler(const struct engine *engine);

const struct settings *engine_settings(const struct engine *engine);

/* What only the owner of the sockets and the clock can know. None of it changes a schedule. */

void engine_count_truncated(struct engine *engine, enum engine_port port);

/* For what was never read, as with DROP_OVERFLOW. */
void engine_count_drops(struct engine *engine, enum drop drop, uint64_t count);
void engine_count_missed_frames(struct engine *engine, uint64_t count);

/* After each frame that ran: from its start to its last datagram. */
void engine_count_frame_time(struct engine *engine, uint64_t duration_us);

/* Since engine_new(). A new run does not reset them. */
struct engine_counters {
    uint64_t frames_run;
    uint64_t frames_missed;
    uint64_t frames_late; /* Their requests left after frame.lead_ms. */
    uint64_t beacons;     /* Those that passed the checks, as for CAMs. */
    uint64_t cams;
    uint64_t reports; /* Whole ones that were applied. */
    uint64_t grants;
    uint64_t bytes_granted;
    uint64_t uploads_delivered; /* These three as far as reports have told. */
    uint64_t uploads_lost;
    uint64_t bytes_received;
    uint64_t sends_failed;
    uint64_t drops[DROP_COUNT];

    /* Summed over the frames that ran: a difference over that of frames_run is a mean. */
    uint64_t covs_sum;
    uint64_t objects_sum;
    uint64_t asked_hz_sum;
    uint64_t granted_hz_sum;
    uint64_t budget_hz_sum;
    double channel_use_sum;
};

const struct engine_counters *engine_counters(const struct engine *engine);

#endif
