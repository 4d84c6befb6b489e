/* The engine's insides, shared by its own files alone. */
#ifndef ENGINE_CORE_H
#define ENGINE_CORE_H

#include "engine/engine.h"
#include "engine/health_log.h"
#include "engine/input/beacon_queue.h"
#include "engine/input/report_queue.h"
#include "engine/neighbours/sharing.h"
#include "engine/outbox.h"
#include "engine/peers/roster.h"
#include "engine/recording/recorder.h"
#include "lib/geo/earth.h"
#include "proto/settings.h"

#define MAX_TRIAL_DEBT 8.0

/* What a new run forgets, beside the tables. */
struct run {
    uint64_t frames; /* That have begun. */
    uint64_t frame;  /* The last of them. */
    uint64_t time_us;
    uint64_t steady_us; /* Since the run began, without the clock's steps. */
    uint32_t budget_hz;
    uint32_t granted_hz;

    /* The last Budget message. */
    bool has_limit;
    bool limit_is_new; /* Its time runs from the next frame. */
    struct budget limit;
    uint64_t limit_since_us;

    /* What all sources without a delivery have had lately. Both fade. */
    double trial_debt; /* In frames spent on them in vain. */
    uint32_t allowance_spent_bytes;
};

/* A frame on which a report still counts. The nth of a run is in slot n % CMASS_REPORT_FRAMES. */
struct recent_frame {
    uint64_t frame;
    bool had_grants;
    bool reported;
    double trial_share; /* Of the budget, that went to sources without a delivery. */
};

struct import {
    bool has_run;
    size_t gathered; /* Bytes of an Envelope. */
};

struct engine {
    struct settings settings;
    bool has_origin;
    struct earth_plane earth;
    engine_send_fn *send;
    void *context;

    struct cmass *scheduler;
    struct codec *codec;
    struct run run;
    struct recent_frame recent[CMASS_REPORT_FRAMES];
    struct roster roster;
    struct outbox outbox;
    struct neighbourhood *neighbourhood; /* NULL without neighbours.listen. */

    struct beacon_queue beacons;
    uint32_t beacons_read; /* Since the last frame. */
    struct report_queue reports;
    bool tick_waits;
    struct tick tick;
    struct address tick_source;

    struct recorder recorder;
    struct import import;
    uint8_t *envelope; /* CODEC_MAX_MESSAGE bytes, for export and import. */

    struct engine_counters counters;
    uint32_t held; /* Stations, in the last frame. */
    uint32_t doubted;
    uint64_t bytes_granted; /* In the last frame. */
    double channel_use;
    struct health_log health;
    struct frame_times frame_times;
};

/* Forgets all but the settings, the buildings, the counters and the queue of beacons. */
void engine_forget_run(struct engine *engine);

/* NULL unless a report on that frame would count. */
struct recent_frame *engine_recent_frame(struct engine *engine, uint64_t frame);

/* The slot of the last frame that began. */
static inline uint32_t engine_frame_slot(const struct engine *engine)
{
    return (uint32_t)((engine->run.frames - 1) % CMASS_REPORT_FRAMES);
}

/* Where to start among so many. It changes with each frame, so that all get turns. */
static inline uint32_t engine_first_turn(const struct engine *engine, uint32_t count)
{
    return (uint32_t)((uint64_t)(uint32_t)(engine->run.frames * 0x9e3779b9U) * count >> 32);
}

static inline bool engine_is_own(const struct engine *engine, uint32_t station_id)
{
    const struct cmass_params *params = &engine->settings.params;
    return params->has_own_station && station_id == params->own_station_id;
}

/* Puts a decoded position on the local plane, or says why it has no place there. */
enum drop engine_locate(const struct engine *engine, const struct cmass_position *position,
                        struct vec *place);

/* Queues a checked part of a report. */
enum drop engine_enqueue_report(struct engine *engine, const struct report_part *part);

/* Counts the drop, if it is one, of a datagram that was read from that socket. */
void engine_drop(struct engine *engine, enum engine_port port, enum drop drop);

/* Why the scheduler refused a message. */
enum drop drop_of_result(enum cmass_result result, enum drop if_stale);

#endif
