/* What the daemon does with its state database. One thread at a time; any call may block. */
#ifndef DAEMON_SCHEDULER_STORE_STORE_H
#define DAEMON_SCHEDULER_STORE_STORE_H

#include "daemon/scheduler/store/database.h"
#include "daemon/scheduler/store/history.h"
#include "daemon/scheduler/store/snapshot.h"

enum restored {
    RESTORED,
    RESTORED_NOTHING,    /* There was no snapshot, or a damaged one: see database->damage. */
    RESTORED_OTHER_SITE, /* Or role, or clock. The next snapshot replaces it. */
    RESTORE_FAILED,      /* See the fault. */
};

enum restored store_restore(struct database *database, struct engine *engine, struct fault *fault);

/*
 * Writes the snapshot and the minutes in one transaction, and returns once that is durable. Adds to
 * `written_bytes` what it cost the disk.
 */
bool store_save(struct database *database, const struct snapshot *snapshot,
                const struct minutes *minutes, uint32_t history_days, uint64_t *written_bytes,
                struct fault *fault);

/* Without a database that opens, it reports the unsaved minutes alone. */
bool store_report_history(struct database *database, const struct minutes *unsaved, uint32_t count,
                          struct writer *writer, struct fault *fault);

#endif
