#include "sim/trace/read/spool.h"

#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>

struct spool {
    const char *path;
    sqlite3 *database;
    sqlite3_stmt *insert;
    sqlite3_stmt *select;
    uint64_t put;
    uint64_t taken;
};

static bool refuse(const struct spool *spool, struct fault *fault)
{
    return fault_at(fault, spool->path, 0, "can't sort the rows in a temporary file: %s",
                    sqlite3_errmsg(spool->database));
}

struct spool *spool_open(const char *path, struct fault *fault)
{
    struct spool *spool = calloc(1, sizeof *spool);
    if (!spool) {
        fault_at(fault, path, 0, "out of memory");
        return NULL;
    }
    spool->path = path;
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2("", &spool->database, flags, NULL) ||
        sqlite3_exec(spool->database,
                     "PRAGMA journal_mode = OFF; PRAGMA temp_store = FILE;"
                     "CREATE TABLE samples (time_us INTEGER, sample BLOB); BEGIN",
                     NULL, NULL, NULL) ||
        sqlite3_prepare_v2(spool->database, "INSERT INTO samples VALUES (?, ?)", -1, &spool->insert,
                           NULL) ||
        sqlite3_prepare_v2(spool->database, "SELECT sample FROM samples ORDER BY time_us, rowid",
                           -1, &spool->select, NULL)) {
        refuse(spool, fault);
        spool_close(spool);
        return NULL;
    }
    return spool;
}

bool spool_put(struct spool *spool, const struct sample *sample, struct fault *fault)
{
    spool->put++;
    if (sqlite3_bind_int64(spool->insert, 1, sample->time_us) ||
        sqlite3_bind_blob(spool->insert, 2, sample, sizeof *sample, SQLITE_STATIC) ||
        sqlite3_step(spool->insert) != SQLITE_DONE || sqlite3_reset(spool->insert))
        return refuse(spool, fault);
    return true;
}

enum trace_result spool_take(struct spool *spool, struct sample *sample, struct fault *fault)
{
    if (spool->taken == spool->put)
        return TRACE_END;
    const void *bytes =
        sqlite3_step(spool->select) == SQLITE_ROW ? sqlite3_column_blob(spool->select, 0) : NULL;
    if (!bytes) {
        refuse(spool, fault);
        return TRACE_FAULT;
    }
    memcpy(sample, bytes, sizeof *sample);
    spool->taken++;
    return TRACE_FRAME;
}

double spool_progress(const struct spool *spool)
{
    return spool->put ? (double)spool->taken / (double)spool->put : 1;
}

void spool_close(struct spool *spool)
{
    if (!spool)
        return;
    sqlite3_finalize(spool->insert);
    sqlite3_finalize(spool->select);
    sqlite3_close(spool->database);
    free(spool);
}
