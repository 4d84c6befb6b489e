#include "daemon/scheduler/store/store.h"

#include "daemon/scheduler/store/rows.h"
#include "daemon/scheduler/store/schema.h"

#define LOG_FRAME_HEADER_BYTES 24
/* For blocks that are written for the sake of a few pages, and the file system's own records. */
#define OVERHEAD_BYTES 40960

enum restored store_restore(struct database *database, struct engine *engine, struct fault *fault)
{
    if (!database_open(database, DATABASE_READ, fault))
        return RESTORE_FAILED;
    int result = snapshot_restore(database->db, engine);
    sqlite3_db_release_memory(database->db);
    if (result == SQLITE_OK)
        return RESTORED;
    if (result == SQLITE_EMPTY)
        return RESTORED_NOTHING;
    if (result == SQLITE_MISMATCH)
        return RESTORED_OTHER_SITE;
    /* The file is as it was written, so its history is sound. */
    if (result == SQLITE_CONSTRAINT) {
        fault_at(&database->damage, database->path, 0,
                 "this version and these settings can't use its snapshot, but keep its history");
        return RESTORED_NOTHING;
    }
    bool usable = database_is_damage(result)
                      ? database_set_aside(database, "its rows make no sense", fault)
                      : database_fail(database, result, fault);
    return usable ? RESTORED_NOTHING : RESTORE_FAILED;
}

static int commit(sqlite3 *db, const struct snapshot *snapshot, const struct minutes *minutes,
                  uint32_t history_days)
{
    int result = sql_run(db, "BEGIN IMMEDIATE");
    if (result == SQLITE_OK)
        result = schema_upgrade(db);
    if (result == SQLITE_OK)
        result = snapshot_write(snapshot, db);
    if (result == SQLITE_OK)
        result = history_write(db, minutes, history_days);
    return result == SQLITE_OK ? sql_run(db, "COMMIT") : result;
}

/*
 * Each page goes to the log, and from there to the database. One that leaves the cache twice takes
 * the same place in the log, and reaches the disk once.
 */
static uint64_t take_written_bytes(sqlite3 *db, int logged_pages)
{
    int pages = 0;
    int unused;
    sqlite3_db_status(db, SQLITE_DBSTATUS_CACHE_WRITE, &pages, &unused, true);
    if (logged_pages >= 0 && logged_pages < pages)
        pages = logged_pages;
    return (uint64_t)pages * (2 * SCHEMA_PAGE_BYTES + LOG_FRAME_HEADER_BYTES) + OVERHEAD_BYTES;
}

bool store_save(struct database *database, const struct snapshot *snapshot,
                const struct minutes *minutes, uint32_t history_days, uint64_t *written_bytes,
                struct fault *fault)
{
    if (!database_open(database, DATABASE_WRITE, fault))
        return false;
    int result = commit(database->db, snapshot, minutes, history_days);
    /* Any lesser failure, as of an upgrade, leaves the file for the next opening to judge. */
    if (result == SQLITE_CORRUPT || result == SQLITE_NOTADB) {
        if (!database_set_aside(database, "found while writing", fault))
            return false;
        result = commit(database->db, snapshot, minutes, history_days);
    }
    int logged_pages = result == SQLITE_OK ? database_empty_log(database) : -1;
    *written_bytes += take_written_bytes(database->db, logged_pages);
    sqlite3_db_release_memory(database->db);
    return result == SQLITE_OK || database_fail(database, result, fault);
}

bool store_report_history(struct database *database, const struct minutes *unsaved, uint32_t count,
                          struct writer *writer, struct fault *fault)
{
    sqlite3 *db =
        database->path[0] && database_open(database, DATABASE_READ, fault) ? database->db : NULL;
    int result = history_report(db, unsaved, count, writer);
    return result == SQLITE_OK || database_fail(database, result, fault);
}
