/* What happened in each minute of the frames' time: sums and means, and nothing of any vehicle. */
#ifndef DAEMON_SCHEDULER_STORE_HISTORY_H
#define DAEMON_SCHEDULER_STORE_HISTORY_H

#include "engine/engine.h"
#include "proto/report/writer.h"

#include <sqlite3.h>

#define MINUTES_PER_DAY 1440

/* After the start, a uint64_t is a sum, and a double a mean over the frames that ran, or NaN. */
struct minute {
    int64_t start_s;
    uint64_t frames;
    uint64_t frames_missed;
    double covs;
    double objects;
    double budget_hz;
    double asked_hz;
    double granted_hz;
    uint64_t grants;
    uint64_t drops;
    uint64_t uploads_delivered;
    uint64_t uploads_lost;
    uint64_t bytes_granted;
    uint64_t bytes_received;
    double channel_use;
};

/* Minutes in memory, in the order in which they came. Once it is full, the oldest give way. */
struct minutes {
    size_t count;
    struct minute rows[MINUTES_PER_DAY];
};

/* Counts what happened between the two readings towards the minute of time_us. */
void minutes_count(struct minutes *minutes, uint64_t time_us, const struct engine_counters *before,
                   const struct engine_counters *after);

void minutes_move(struct minutes *to, struct minutes *from);

/*
 * Adds the minutes to the table, which keeps as many as `days` have. Order and number decide, never
 * the start, so that no step of the clock costs or hides a row. These return SQLite's result codes.
 */
int history_write(sqlite3 *db, const struct minutes *minutes, uint32_t days);

/* The latest `count` minutes of the table and of `unsaved` together. `db` may be NULL. */
int history_report(sqlite3 *db, const struct minutes *unsaved, uint32_t count,
                   struct writer *writer);

#endif
