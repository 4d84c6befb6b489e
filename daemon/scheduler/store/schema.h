/* The database's format: its version, the way up from older ones, and its checksums. */
#ifndef DAEMON_SCHEDULER_STORE_SCHEMA_H
#define DAEMON_SCHEDULER_STORE_SCHEMA_H

#include <sqlite3.h>

/* PRAGMA application_id and PRAGMA user_version. */
#define SCHEMA_APPLICATION_ID 0x434d4153 /* "CMAS" */
#define SCHEMA_VERSION 2

/* Most tables are tiny, and each costs a snapshot at least one page. */
#define SCHEMA_PAGE_BYTES 1024

/* These return SQLite's result codes. This one works in the caller's transaction, from empty too.
 */
int schema_upgrade(sqlite3 *db);

/* Notes the checksum of a snapshot's table, as it now stands. */
int schema_seal(sqlite3 *db, const char *table_name);

/* SQLITE_CORRUPT if the table has no checksum. */
int schema_expect_seal(sqlite3 *db, const char *table_name);

/* SQLITE_CORRUPT unless the file is whole and every sealed table is as it was. */
int schema_verify(sqlite3 *db);

#endif
