#include "daemon/scheduler/store/schema.h"

#include "daemon/scheduler/store/rows.h"
#include "lib/base/util.h"

#include <assert.h>

/*
 * Step n turns version n into n + 1. Whoever adds or changes a state table appends a step that does
 * the same to a stored snapshot, and a fixture under tests/daemon/formats/. No step ever changes.
 * The first snapshot makes the state tables, so a later step starts with CREATE TABLE IF NOT
 * EXISTS.
 */
static const char *const steps[] = {
    "CREATE TABLE snapshot (saved_s INTEGER, written_by TEXT);"
    "CREATE TABLE checksums (table_name TEXT PRIMARY KEY, crc32 INTEGER) WITHOUT ROWID;"
    "CREATE TABLE history (start_s INTEGER PRIMARY KEY, frames INTEGER, frames_missed INTEGER,"
    " covs REAL, objects REAL, budget_hz REAL, asked_hz REAL, granted_hz REAL, grants INTEGER,"
    " drops INTEGER)",
};
static_assert(COUNT_OF(steps) == SCHEMA_VERSION, "each version has its step");

int schema_seal(sqlite3 *db, const char *table_name)
{
    uint32_t checksum;
    int result = rows_checksum(db, table_name, &checksum);
    if (result != SQLITE_OK)
        return result;
    return sql_run(db, "REPLACE INTO checksums VALUES (%Q, %u)", table_name, checksum);
}

static int check_seal(sqlite3 *db, sqlite3_stmt *seal)
{
    uint32_t checksum;
    int result = rows_checksum(db, (const char *)sqlite3_column_text(seal, 0), &checksum);
    return result == SQLITE_OK && checksum != sqlite3_column_int64(seal, 1) ? SQLITE_CORRUPT
                                                                            : result;
}

static int renew_seal(sqlite3 *db, sqlite3_stmt *seal)
{
    return schema_seal(db, (const char *)sqlite3_column_text(seal, 0));
}

/* Sorted by an expression, so that SQLite has read them all before the first is renewed. */
static int for_each_seal(sqlite3 *db, int (*visit)(sqlite3 *, sqlite3_stmt *))
{
    sqlite3_stmt *seal;
    int result = sql_prepare(db, &seal, "SELECT table_name, crc32 FROM checksums ORDER BY +crc32");
    while (result == SQLITE_OK && (result = sqlite3_step(seal)) == SQLITE_ROW)
        result = visit(db, seal);
    sqlite3_finalize(seal);
    return result == SQLITE_DONE ? SQLITE_OK : result;
}

int schema_upgrade(sqlite3 *db, int from_version)
{
    if (from_version == SCHEMA_VERSION)
        return SQLITE_OK;
    int result = sql_run(db, "BEGIN IMMEDIATE");
    for (int version = from_version; version < SCHEMA_VERSION && result == SQLITE_OK; version++)
        result = sql_run(db, "%s", steps[version]);
    if (result == SQLITE_OK)
        result = for_each_seal(db, renew_seal);
    if (result != SQLITE_OK)
        return result;
    return sql_run(db, "PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
                   SCHEMA_APPLICATION_ID, SCHEMA_VERSION);
}

int schema_verify(sqlite3 *db)
{
    sqlite3_int64 whole;
    int result =
        sql_integer(db,
                    "SELECT (SELECT integrity_check FROM pragma_integrity_check) = 'ok'"
                    " AND (SELECT count(*) FROM snapshot) = EXISTS (SELECT 1 FROM checksums)"
                    " AND (SELECT count(*) FROM history) >= 0",
                    &whole);
    if (result != SQLITE_OK)
        return result;
    return whole ? for_each_seal(db, check_seal) : SQLITE_CORRUPT;
}
