/*
 * A snapshot on its way between the engine and the database. Taking one only copies rows, so the
 * frame thread does that; writing it is another thread's work.
 */
#ifndef DAEMON_SCHEDULER_STORE_SNAPSHOT_H
#define DAEMON_SCHEDULER_STORE_SNAPSHOT_H

#include "daemon/scheduler/store/bytes.h"
#include "engine/engine.h"

#include <sqlite3.h>

#define SNAPSHOT_MAX_TABLES 64

struct snapshot {
    struct bytes rows; /* Table after table. */
    size_t row_counts[SNAPSHOT_MAX_TABLES];
    size_t table; /* The one being taken. */
    bool failed;
};

/* False when out of memory. Free it in either case. */
bool snapshot_take(struct snapshot *snapshot, const struct engine *engine);
void snapshot_free(struct snapshot *snapshot);

/* Replaces the stored one, within the caller's transaction. Returns SQLite's result. */
int snapshot_write(const struct snapshot *snapshot, sqlite3 *db);

/*
 * Gives the engine the stored one. Returns SQLITE_OK, SQLITE_EMPTY if there is none,
 * SQLITE_MISMATCH if it is of another site, role or clock, SQLITE_CONSTRAINT if the engine refuses
 * its rows, or an error. Unless it is OK, the engine is empty.
 */
int snapshot_restore(sqlite3 *db, struct engine *engine);

#endif
