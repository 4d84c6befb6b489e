#include "daemon/scheduler/store/snapshot.h"

#include "daemon/common/os/clock.h"
#include "daemon/scheduler/store/rows.h"
#include "daemon/scheduler/store/schema.h"
#include "engine/state/state.h"

#include <assert.h>

static void take_row(void *context, const struct state_table *table, const void *row)
{
    struct snapshot *snapshot = context;
    while (engine_state_table_at(snapshot->table) != table) {
        snapshot->table++;
        assert(snapshot->table < SNAPSHOT_MAX_TABLES);
    }
    snapshot->row_counts[snapshot->table]++;
    snapshot->failed = snapshot->failed || !bytes_append(&snapshot->rows, row, table->row_size);
}

bool snapshot_take(struct snapshot *snapshot, const struct engine *engine)
{
    *snapshot = (struct snapshot){0};
    engine_export(engine, take_row, snapshot);
    return !snapshot->failed;
}

void snapshot_free(struct snapshot *snapshot)
{
    bytes_free(&snapshot->rows);
}

/* Drops the last snapshot's tables that are no longer ours, or have other columns. */
static int drop_outdated(sqlite3 *db)
{
    sqlite3_str *ours = sqlite3_str_new(NULL);
    const struct state_table *table;
    for (size_t i = 0; (table = engine_state_table_at(i)); i++)
        sqlite3_str_appendf(ours, "%s'%z'", i > 0 ? ", " : "", rows_definition(table));
    sqlite3_stmt *select;
    int result = sql_prepare(db, &select,
                             "SELECT name FROM sqlite_schema JOIN checksums ON name = table_name"
                             " WHERE sql NOT IN (%z)",
                             sqlite3_str_finish(ours));
    sqlite3_str *drops = sqlite3_str_new(NULL);
    while (select && (result = sqlite3_step(select)) == SQLITE_ROW)
        sqlite3_str_appendf(drops, "DROP TABLE \"%w\";", sqlite3_column_text(select, 0));
    sqlite3_finalize(select);
    if (result == SQLITE_DONE)
        result = sql_run(db, "%s DELETE FROM checksums", sqlite3_str_value(drops));
    sqlite3_free(sqlite3_str_finish(drops));
    return result;
}

static int write_table(sqlite3 *db, const struct state_table *table, const uint8_t *rows,
                       size_t count)
{
    int result = rows_exist(db, table) ? sql_run(db, "DELETE FROM \"%w\"", table->name)
                                       : rows_provide(db, table);
    if (result == SQLITE_OK)
        result = rows_append(db, table, rows, count);
    return result == SQLITE_OK ? schema_seal(db, table->name) : result;
}

int snapshot_write(const struct snapshot *snapshot, sqlite3 *db)
{
    int result = drop_outdated(db);
    if (result == SQLITE_OK)
        result = sql_run(db, "DELETE FROM snapshot; INSERT INTO snapshot VALUES (%llu, %Q)",
                         (unsigned long long)(clock_wall_us() / US_PER_S), PACKAGE_VERSION);
    const uint8_t *rows = snapshot->rows.data;
    const struct state_table *table;
    for (size_t i = 0; result == SQLITE_OK && (table = engine_state_table_at(i)); i++) {
        result = write_table(db, table, rows, snapshot->row_counts[i]);
        rows += snapshot->row_counts[i] * table->row_size;
    }
    return result;
}

static int as_result(enum cmass_result verdict)
{
    if (verdict == CMASS_OK)
        return SQLITE_OK;
    return verdict == CMASS_FIXED ? SQLITE_MISMATCH : SQLITE_CONSTRAINT;
}

static int restore_table(sqlite3 *db, const struct state_table *table, struct engine *engine)
{
    void *row = malloc(table->row_size);
    sqlite3_stmt *select = NULL;
    int result = row ? schema_expect_seal(db, table->name) : SQLITE_NOMEM;
    if (result == SQLITE_OK)
        result = rows_prepare_select(db, table, "ORDER BY rowid", &select);
    while (result == SQLITE_OK && (result = rows_next(select, table, row)) == SQLITE_ROW)
        result = as_result(engine_import(engine, table, row));
    sqlite3_finalize(select);
    free(row);
    return result == SQLITE_DONE ? SQLITE_OK : result;
}

int snapshot_restore(sqlite3 *db, struct engine *engine)
{
    sqlite3_int64 snapshots;
    int result = sql_integer(db, &snapshots, "SELECT count(*) FROM snapshot");
    if (result == SQLITE_OK && snapshots == 0)
        return SQLITE_EMPTY;
    engine_import_begin(engine);
    const struct state_table *table;
    for (size_t i = 0; result == SQLITE_OK && (table = engine_state_table_at(i)); i++)
        if (rows_exist(db, table))
            result = restore_table(db, table, engine);
    if (result == SQLITE_OK)
        result = as_result(engine_import_end(engine));
    if (result != SQLITE_OK)
        engine_import_begin(engine);
    return result;
}
