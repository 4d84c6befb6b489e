#include "daemon/scheduler/store/history.h"

#include "daemon/common/os/clock.h"
#include "daemon/scheduler/store/rows.h"
#include "lib/base/sort.h"
#include "lib/base/util.h"

#include <stdio.h>
#include <stdlib.h>

#define MINUTE(member) STATE_COLUMN(struct minute, member)
static const struct state_column columns[] = {
    MINUTE(start_s),   MINUTE(frames),   MINUTE(frames_missed), MINUTE(covs),   MINUTE(objects),
    MINUTE(budget_hz), MINUTE(asked_hz), MINUTE(granted_hz),    MINUTE(grants), MINUTE(drops),
};
static const struct state_table table = {"history", columns, COUNT_OF(columns),
                                         sizeof(struct minute)};

static void merge(struct minute *into, const struct minute *more)
{
    into->frames += more->frames;
    double share = into->frames > 0 ? (double)more->frames / (double)into->frames : 0;
    into->covs += share * (more->covs - into->covs);
    into->objects += share * (more->objects - into->objects);
    into->budget_hz += share * (more->budget_hz - into->budget_hz);
    into->asked_hz += share * (more->asked_hz - into->asked_hz);
    into->granted_hz += share * (more->granted_hz - into->granted_hz);
    into->frames_missed += more->frames_missed;
    into->grants += more->grants;
    into->drops += more->drops;
}

static size_t place_of(const struct minutes *minutes, size_t index)
{
    return (minutes->first + index) % COUNT_OF(minutes->ring);
}

static void add(struct minutes *minutes, const struct minute *minute)
{
    if (minutes->count > 0) {
        struct minute *last = &minutes->ring[place_of(minutes, minutes->count - 1)];
        if (last->start_s == minute->start_s) {
            merge(last, minute);
            return;
        }
    }
    minutes->ring[place_of(minutes, minutes->count)] = *minute;
    if (minutes->count < COUNT_OF(minutes->ring))
        minutes->count++;
    else
        minutes->first = place_of(minutes, 1);
}

void minutes_count(struct minutes *minutes, uint64_t time_us, const struct engine_counters *before,
                   const struct engine_counters *after)
{
    uint64_t frames = after->frames_run - before->frames_run;
    double each = frames > 0 ? 1 / (double)frames : 0;
    struct minute minute = {
        .start_s = (int64_t)(time_us / (60 * US_PER_S) * 60),
        .frames = frames,
        .frames_missed = after->frames_missed - before->frames_missed,
        .covs = each * (double)(after->covs_sum - before->covs_sum),
        .objects = each * (double)(after->objects_sum - before->objects_sum),
        .budget_hz = each * (double)(after->budget_hz_sum - before->budget_hz_sum),
        .asked_hz = each * (double)(after->asked_hz_sum - before->asked_hz_sum),
        .granted_hz = each * (double)(after->granted_hz_sum - before->granted_hz_sum),
        .grants = after->grants - before->grants};
    for (enum drop drop = DROP_NONE + 1; drop < DROP_FIRST_IGNORED; drop++)
        minute.drops += after->drops[drop] - before->drops[drop];
    add(minutes, &minute);
}

void minutes_move(struct minutes *to, struct minutes *from)
{
    for (size_t i = 0; i < from->count; i++)
        add(to, &from->ring[place_of(from, i)]);
    from->first = 0;
    from->count = 0;
}

/* A snapshot or a restart may have left the first part of this minute. */
static int write_minute(sqlite3_stmt *select, sqlite3_stmt *insert, struct minute minute)
{
    struct minute earlier;
    sqlite3_bind_int64(select, 1, minute.start_s);
    if (rows_next(select, &table, &earlier) == SQLITE_ROW)
        merge(&minute, &earlier);
    sqlite3_reset(select);
    return rows_insert(insert, &table, &minute);
}

int history_write(sqlite3 *db, const struct minutes *minutes, uint32_t days)
{
    if (minutes->count == 0)
        return SQLITE_OK;
    sqlite3_stmt *select;
    sqlite3_stmt *insert = NULL;
    int result = rows_prepare_select(db, &table, "WHERE start_s = ?", &select);
    if (result == SQLITE_OK)
        result = rows_prepare_insert(db, &table, &insert);
    for (size_t i = 0; i < minutes->count && result == SQLITE_OK; i++)
        result = write_minute(select, insert, minutes->ring[place_of(minutes, i)]);
    sqlite3_finalize(select);
    sqlite3_finalize(insert);
    if (result != SQLITE_OK)
        return result;

    /* By age, and then by number: a clock that was once ahead leaves rows that don't age. */
    long long most = (long long)days * MINUTES_PER_DAY;
    long long latest_s = minutes->ring[place_of(minutes, minutes->count - 1)].start_s;
    return sql_run(db,
                   "DELETE FROM history WHERE start_s <= %lld; DELETE FROM history WHERE start_s >="
                   " (SELECT start_s FROM history ORDER BY start_s LIMIT 1 OFFSET %lld)",
                   latest_s - 60 * most, most);
}

static int read_latest(sqlite3 *db, uint32_t most, struct minute *rows, size_t *count)
{
    sqlite3_stmt *select;
    int result = rows_prepare_select(db, &table, "ORDER BY start_s DESC", &select);
    if (result != SQLITE_OK)
        return result;
    while (*count < most && (result = rows_next(select, &table, &rows[*count])) == SQLITE_ROW)
        ++*count;
    sqlite3_finalize(select);
    return result == SQLITE_ROW || result == SQLITE_DONE ? SQLITE_OK : result;
}

static int compare_starts(const void *a, const void *b)
{
    return ORDER_OF(((const struct minute *)a)->start_s, ((const struct minute *)b)->start_s);
}

/* Returns how many are left. */
static size_t sort_and_merge(struct minute *rows, size_t count)
{
    qsort(rows, count, sizeof(*rows), compare_starts);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept > 0 && rows[kept - 1].start_s == rows[i].start_s)
            merge(&rows[kept - 1], &rows[i]);
        else
            rows[kept++] = rows[i];
    }
    return kept;
}

static void report_minute(const struct minute *minute, struct writer *writer)
{
    time_t start = (time_t)minute->start_s;
    struct tm utc;
    char text[32];
    bool dated = start == minute->start_s && gmtime_r(&start, &utc) &&
                 strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%SZ", &utc) > 0;
    write_object(writer, NULL);
    write_string(writer, "start", dated ? text : NULL);
    write_uint(writer, "frames", minute->frames);
    write_uint(writer, "frames_missed", minute->frames_missed);
    write_real(writer, "covs", minute->covs, 1);
    write_real(writer, "objects", minute->objects, 1);
    write_real(writer, "budget_hz", minute->budget_hz, 0);
    write_real(writer, "asked_hz", minute->asked_hz, 0);
    write_real(writer, "granted_hz", minute->granted_hz, 0);
    write_uint(writer, "grants", minute->grants);
    write_uint(writer, "drops", minute->drops);
    write_end(writer);
}

int history_report(sqlite3 *db, const struct minutes *unsaved, uint32_t count,
                   struct writer *writer)
{
    struct minute *rows = calloc(count + unsaved->count, sizeof(*rows));
    if (!rows)
        return SQLITE_NOMEM;
    size_t found = 0;
    int result = db ? read_latest(db, count, rows, &found) : SQLITE_OK;
    for (size_t i = 0; i < unsaved->count; i++)
        rows[found++] = unsaved->ring[place_of(unsaved, i)];
    found = sort_and_merge(rows, found);

    write_list(writer, "history");
    for (size_t i = found > count ? found - count : 0; i < found; i++)
        report_minute(&rows[i], writer);
    write_end(writer);
    free(rows);
    return result;
}
