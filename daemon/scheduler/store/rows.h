/*
 * Between SQL and the rows of any struct state_table. Functions that return int give SQLite's
 * result codes, with SQLITE_CORRUPT for a value that does not fit its column.
 */
#ifndef DAEMON_SCHEDULER_STORE_ROWS_H
#define DAEMON_SCHEDULER_STORE_ROWS_H

#include "lib/state/state.h"

#include <sqlite3.h>

/* Runs statements made as by sqlite3_mprintf(). */
int sql_run(sqlite3 *db, const char *format, ...);

/* Prepares one such statement. */
int sql_prepare(sqlite3 *db, sqlite3_stmt **statement, const char *format, ...);

/* The first value of such a query's first row. */
int sql_integer(sqlite3 *db, sqlite3_int64 *value, const char *format, ...);

bool rows_exist(sqlite3 *db, const struct state_table *table);

/* The statement that makes the table, as sqlite_schema holds it. It is for "%z", which frees it. */
char *rows_definition(const struct state_table *table);

/* Makes the table, or adds the columns that it lacks, which can't be of bytes. */
int rows_provide(sqlite3 *db, const struct state_table *table);

int rows_append(sqlite3 *db, const struct state_table *table, const void *rows, size_t count);

/* `rest` is the SQL that follows the table's name. A missing column reads as its fallback. */
int rows_prepare_select(sqlite3 *db, const struct state_table *table, const char *rest,
                        sqlite3_stmt **select);

/* Returns SQLITE_ROW, with `row` filled and zero outside its columns, or SQLITE_DONE. */
int rows_next(sqlite3_stmt *select, const struct state_table *table, void *row);

/* The CRC-32 of a table's values as SQLite holds them, whatever its columns. */
int rows_checksum(sqlite3 *db, const char *table_name, uint32_t *checksum);

#endif
