/* An engine under the external clock, with every datagram that it sends checked. */
#ifndef FUZZ_RIG_H
#define FUZZ_RIG_H

#include "engine/engine.h"
#include "fuzz/fuzz.h"
#include "proto/codec.h"

#define RIG_START_US UINT64_C(1800000000000000)
#define RIG_MAX_GRANTS 64

struct rig {
    struct engine *engine;
    struct settings settings;
    struct address source; /* Of what is sent next. */
    uint64_t frame;        /* The next one. */
    uint64_t time_us;
    struct pull grants[RIG_MAX_GRANTS]; /* Of the last Schedule, without their pointers. */
    size_t grant_count;
};

void rig_open(struct rig *rig, const struct settings *settings);
void rig_close(struct rig *rig);

/* Answers a Tick at once. */
void rig_receive(struct rig *rig, enum engine_port port, const uint8_t *bytes, size_t size);

/* Encodes the message, and sends it to the socket where it belongs. */
void rig_send(struct rig *rig, const struct message *message);

/* Runs the next frame, and moves the time on by a period. */
void rig_tick(struct rig *rig);

/* Two frames in which three vehicles beacon and one object is reported. */
void rig_warm_up(struct rig *rig);

/* Leaves a beacon and half a report waiting for the next frame. */
void rig_leave_input(struct rig *rig);

/* Gives the datagram to each socket of a new engine that is warmed up, and runs a frame. */
void rig_try_datagram(const uint8_t *bytes, size_t size);

/* Writes each of cmassctl's reports, which must come out as JSON. */
void rig_report(const struct engine *engine);

/* One for the life of the process. */
struct codec *rig_codec(void);

#endif
