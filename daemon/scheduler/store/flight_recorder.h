/*
 * The flight recorder's files: recorder.path, and the one before it with ".1" appended. Each
 * replays by itself, and takes at most half of recorder.max_mb. A thread of its own writes them.
 * Where the disk can't keep up, the recording has a gap, and then opens anew.
 */
#ifndef DAEMON_SCHEDULER_STORE_FLIGHT_RECORDER_H
#define DAEMON_SCHEDULER_STORE_FLIGHT_RECORDER_H

#include "daemon/common/loop/loop.h"
#include "engine/engine.h"

struct flight_recorder;

/* Starts recording. NULL if memory or threads ran out. The other functions accept NULL. */
struct flight_recorder *flight_recorder_new(struct loop *loop, struct engine *engine);

/* Writes the rest. False, with nothing freed, if the disk does not answer. */
bool flight_recorder_free(struct flight_recorder *recorder);

/* Call the first after each frame, and the second about once a second. */
void flight_recorder_note_frame(struct flight_recorder *recorder);
void flight_recorder_keep_up(struct flight_recorder *recorder);

#endif
