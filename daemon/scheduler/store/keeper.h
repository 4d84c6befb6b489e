/*
 * Keeps the state and the history: decides when to take a snapshot, has a thread of its own write
 * it, and shows trouble as warnings. With state.path off, it keeps a day's history in memory.
 */
#ifndef DAEMON_SCHEDULER_STORE_KEEPER_H
#define DAEMON_SCHEDULER_STORE_KEEPER_H

#include "daemon/common/control/socket.h"
#include "engine/engine.h"

#define KEEPER_MAX_WAITING 32

struct keeper;

/* Restores the engine. NULL, with the cause logged, if the daemon must not start. */
struct keeper *keeper_new(struct loop *loop, struct engine *engine);

/* Takes a last snapshot if asked. False, with nothing freed, if the disk never answers. */
bool keeper_free(struct keeper *keeper, bool save);

/* Call the first after each frame, and the second about once a second. */
void keeper_note_frame(struct keeper *keeper);
void keeper_keep_up(struct keeper *keeper);

/* The commands of those names. */
void keeper_snapshot(struct keeper *keeper, struct caller caller);
void keeper_history(struct keeper *keeper, struct caller caller, uint32_t minutes);

/* Adds to the status. */
void keeper_report(const struct keeper *keeper, struct writer *writer);

#endif
