#include "daemon/scheduler/store/schema.h"

#include "daemon/scheduler/store/rows.h"
#include "lib/base/util.h"

#include <assert.h>

/*
 * Step n turns version n into n + 1, and never changes. Tables and columns come and go without one,
 * as they are read by name. An older file is read as it is, and upgraded with its next snapshot.
 */
static const char *const steps[] = {
    "CREATE TABLE snapshot (saved_s INTEGER, written_by TEXT);"
    "CREATE TABLE checksums (table_name TEXT PRIMARY KEY, crc32 INTEGER) WITHOUT ROWID;"
    "CREATE TABLE history (start_s INTEGER PRIMARY KEY, frames INTEGER, frames_missed INTEGER,"
    " covs REAL, objects REAL, budget_hz REAL, asked_hz REAL, granted_hz REAL, grants INTEGER,"
    " drops INTEGER)",

    /* The start is no key, since a clock may pass the same minute twice. */
    "CREATE TABLE history_1 AS SELECT * FROM history; DROP TABLE history;"
    "CREATE TABLE history AS SELECT * FROM history_1 ORDER BY start_s; DROP TABLE history_1",
};
static_assert(COUNT_OF(steps) == SCHEMA_VERSION, "each version has its step");

int schema_seal(sqlite3 *db, const char *table_name)
{
    uint32_t checksum;
    int result = rows_checksum(db, table_name, &checksum);
    if (result != SQLITE_OK)
        return result;
    return sql_run(db, "INSERT INTO checksums VALUES (%Q, %u)", table_name, checksum);
}

int schema_expect_seal(sqlite3 *db, const char *table_name)
{
    sqlite3_int64 seals;
    int result =
        sql_integer(db, &seals, "SELECT count(*) FROM checksums WHERE table_name = %Q", table_name);
    return result == SQLITE_OK && seals == 0 ? SQLITE_CORRUPT : result;
}

static int check_seal(sqlite3 *db, sqlite3_stmt *seal)
{
    uint32_t checksum;
    int result = rows_checksum(db, (const char *)sqlite3_column_text(seal, 0), &checksum);
    return result == SQLITE_OK && checksum != sqlite3_column_int64(seal, 1) ? SQLITE_CORRUPT
                                                                            : result;
}

static int check_seals(sqlite3 *db)
{
    sqlite3_stmt *seal;
    int result = sql_prepare(db, &seal, "SELECT table_name, crc32 FROM checksums");
    while (result == SQLITE_OK && (result = sqlite3_step(seal)) == SQLITE_ROW)
        result = check_seal(db, seal);
    sqlite3_finalize(seal);
    return result == SQLITE_DONE ? SQLITE_OK : result;
}

int schema_upgrade(sqlite3 *db)
{
    sqlite3_int64 version;
    int result = sql_integer(db, &version, "PRAGMA user_version");
    for (; result == SQLITE_OK && version >= 0 && version < SCHEMA_VERSION; version++)
        result = sql_run(db, "%s; PRAGMA application_id = %d; PRAGMA user_version = %lld",
                         steps[version], SCHEMA_APPLICATION_ID, version + 1);
    return result;
}

int schema_verify(sqlite3 *db)
{
    sqlite3_int64 whole;
    int result =
        sql_integer(db, &whole,
                    "SELECT (SELECT integrity_check FROM pragma_integrity_check) = 'ok'"
                    " AND (SELECT count(*) FROM snapshot) = EXISTS (SELECT 1 FROM checksums)"
                    " AND (SELECT count(*) FROM history) >= 0");
    if (result != SQLITE_OK)
        return result;
    return whole ? check_seals(db) : SQLITE_CORRUPT;
}
