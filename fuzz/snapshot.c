/*
 * A snapshot is restored or refused, and what is restored runs. The input is a whole database, or
 * else edits to a sound one, which reach the checks of single rows far sooner. Checksums are
 * computed but not heeded, as someone who edits the file can mend them. The sound one is saved
 * under the forecast policy, so that every table has rows. Either policy may restore it, also into
 * tables that are too small.
 */
#include "daemon/scheduler/store/snapshot.h"
#include "daemon/scheduler/store/rows.h"
#include "daemon/scheduler/store/schema.h"
#include "engine/state/state.h"
#include "fuzz/rig.h"

#define MAGIC "SQLite"
#define EDIT_SIZE 12 /* Table, row, column, what to do, and eight bytes of a value. */
#define MAX_EDITS 16

static uint8_t *sound;
static size_t sound_size;
static size_t table_count;

static void write_seed(unsigned index, FILE *out)
{
    static const uint8_t edit[EDIT_SIZE] = {1, 0, 1, 0, 5};
    fwrite(index ? edit : sound, 1, index ? sizeof edit : sound_size, out);
}

static void open_rig(struct rig *rig, bool forecasts, bool shrunk)
{
    struct settings settings;
    fuzz_forecast_settings(&settings);
    if (!forecasts) {
        fuzz_set(&settings, "scheduler.policy", "cmass");
        fuzz_set(&settings, "scheduler.grants", "region");
    }
    if (shrunk)
        settings.params.max_stations = settings.params.max_tracks = 2;
    rig_open(rig, &settings);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    struct rig rig;
    struct snapshot snapshot;
    sqlite3 *db = NULL;
    sqlite3_int64 size = 0;
    open_rig(&rig, true, false);
    rig_warm_up(&rig);
    rig_warm_up(&rig);
    rig_leave_input(&rig);
    REQUIRE(snapshot_take(&snapshot, rig.engine) && sqlite3_open(":memory:", &db) == SQLITE_OK);
    REQUIRE(sql_run(db, "PRAGMA page_size = 512") == SQLITE_OK);
    REQUIRE(schema_upgrade(db) == SQLITE_OK && snapshot_write(&snapshot, db) == SQLITE_OK);
    sound = sqlite3_serialize(db, "main", &size, 0);
    sound_size = (size_t)size;
    sqlite3_close(db);
    snapshot_free(&snapshot);
    rig_close(&rig);
    while (engine_state_table_at(table_count))
        table_count++;
    return fuzz_plant_seeds(2, write_seed);
}

static sqlite3 *open_copy(const uint8_t *bytes, size_t size)
{
    sqlite3 *db = NULL;
    uint8_t *copy = sqlite3_malloc64(size);
    REQUIRE(copy && sqlite3_open(":memory:", &db) == SQLITE_OK);
    memcpy(copy, bytes, size);
    sqlite3_deserialize(db, "main", copy, (sqlite3_int64)size, (sqlite3_int64)size,
                        SQLITE_DESERIALIZE_FREEONCLOSE | SQLITE_DESERIALIZE_RESIZEABLE);
    sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    return db;
}

static void apply_edit(sqlite3 *db, const uint8_t edit[EDIT_SIZE])
{
    const struct state_table *table = engine_state_table_at(edit[0] % table_count);
    const char *column = table->columns[edit[2] % table->column_count].name;
    int row = 1 + edit[1] % 4;
    sqlite3_int64 whole = 0;
    double real = 0;
    memcpy(&whole, edit + 4, sizeof whole);
    memcpy(&real, edit + 4, sizeof real);

    static const char *const values[] = {"?1", "?2", "?3", "NULL", "'text'"};
    unsigned action = edit[3] % 8;
    sqlite3_stmt *statement = NULL;
    if (action < 5)
        sql_prepare(db, &statement, "UPDATE \"%w\" SET \"%w\" = %s WHERE rowid = %d", table->name,
                    column, values[action], row);
    else if (action == 5)
        sql_prepare(db, &statement, "UPDATE \"%w\" SET \"%w\" = \"%w\" + %d WHERE rowid = %d",
                    table->name, column, column, edit[4] - 128, row);
    else if (action == 6)
        sql_prepare(db, &statement, "DELETE FROM \"%w\" WHERE rowid = %d", table->name, row);
    else
        sql_prepare(db, &statement, "INSERT INTO \"%w\" SELECT * FROM \"%w\" WHERE rowid = %d",
                    table->name, table->name, row);
    if (!statement)
        return;
    sqlite3_bind_int64(statement, 1, whole);
    sqlite3_bind_double(statement, 2, real);
    sqlite3_bind_blob(statement, 3, edit + 4, sizeof whole, SQLITE_STATIC);
    sqlite3_step(statement);
    sqlite3_finalize(statement);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    bool whole = size > strlen(MAGIC) && memcmp(bytes, MAGIC, strlen(MAGIC)) == 0;
    sqlite3 *db = whole ? open_copy(bytes, size) : open_copy(sound, sound_size);
    if (whole)
        schema_verify(db);
    for (size_t i = 0; !whole && i < size / EDIT_SIZE && i < MAX_EDITS; i++)
        apply_edit(db, bytes + i * EDIT_SIZE);

    struct rig rig;
    open_rig(&rig, size % 2 == 0, size % 3 == 2);
    int result = snapshot_restore(db, rig.engine);
    REQUIRE(result == SQLITE_OK || size >= EDIT_SIZE || whole);
    sqlite3_close(db);
    if (engine_last_frame(rig.engine, &rig.frame, &rig.time_us)) {
        rig.frame++;
        rig_report(rig.engine);
        rig_tick(&rig);
        rig_warm_up(&rig);
        rig_report(rig.engine);
    }
    rig_close(&rig);
    return 0;
}
