#include "daemon/scheduler/store/history.h"

#include "daemon/common/os/clock.h"
#include "daemon/scheduler/store/rows.h"
#include "lib/base/util.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The last minutes take more frames, so that a clock that flaps does not fill the table. */
#define OPEN_MINUTES 2
#define LATEST_ROWS "WHERE rowid IN (SELECT rowid FROM history ORDER BY rowid DESC LIMIT %lld)"

#define MINUTE(member) STATE_COLUMN(struct minute, member)
static const struct state_column columns[] = {
    MINUTE(start_s),
    MINUTE(frames),
    MINUTE(frames_missed),
    MINUTE(covs),
    MINUTE(objects),
    MINUTE(budget_hz),
    MINUTE(asked_hz),
    MINUTE(granted_hz),
    MINUTE(grants),
    MINUTE(drops),
    MINUTE(uploads_delivered),
    MINUTE(uploads_lost),
    MINUTE(bytes_granted),
    MINUTE(bytes_received),
    STATE_COLUMN_OR("channel_use", struct minute, channel_use, NAN),
};
static const struct state_table table = {"history", columns, COUNT_OF(columns),
                                         sizeof(struct minute)};

static void merge(struct minute *into, const struct minute *more)
{
    uint64_t frames = into->frames + more->frames;
    double share = frames > 0 ? (double)more->frames / (double)frames : 0;
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        void *ours = (char *)into + columns[i].offset;
        const void *theirs = (const char *)more + columns[i].offset;
        if (columns[i].type == STATE_U64) {
            *(uint64_t *)ours += *(const uint64_t *)theirs;
        } else if (columns[i].type == STATE_DOUBLE && !isnan(*(const double *)theirs)) {
            double *mean = ours;
            double other = *(const double *)theirs;
            *mean = isnan(*mean) ? other : *mean + share * (other - *mean);
        }
    }
}

static void take_out(struct minute *rows, size_t *count, size_t index)
{
    memmove(rows + index, rows + index + 1, (--*count - index) * sizeof(*rows));
}

static void add(struct minute *rows, size_t *count, size_t capacity, struct minute minute)
{
    for (size_t i = *count > OPEN_MINUTES ? *count - OPEN_MINUTES : 0; i < *count; i++) {
        if (rows[i].start_s == minute.start_s) {
            merge(&rows[i], &minute);
            minute = rows[i];
            take_out(rows, count, i);
            break;
        }
    }
    if (*count == capacity)
        take_out(rows, count, 0);
    rows[(*count)++] = minute;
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
        .grants = after->grants - before->grants,
        .uploads_delivered = after->uploads_delivered - before->uploads_delivered,
        .uploads_lost = after->uploads_lost - before->uploads_lost,
        .bytes_granted = after->bytes_granted - before->bytes_granted,
        .bytes_received = after->bytes_received - before->bytes_received,
        .channel_use = each * (after->channel_use_sum - before->channel_use_sum)};
    for (enum drop drop = DROP_NONE + 1; drop < DROP_FIRST_IGNORED; drop++)
        minute.drops += after->drops[drop] - before->drops[drop];
    add(minutes->rows, &minutes->count, COUNT_OF(minutes->rows), minute);
}

void minutes_move(struct minutes *to, struct minutes *from)
{
    for (size_t i = 0; i < from->count; i++)
        add(to->rows, &to->count, COUNT_OF(to->rows), from->rows[i]);
    from->count = 0;
}

/* The table's `latest` rows, and then the unsaved ones. The caller frees `*rows`. */
static int gather(sqlite3 *db, size_t latest, const struct minutes *unsaved, struct minute **rows,
                  size_t *count)
{
    size_t capacity = latest + unsaved->count;
    *rows = calloc(capacity, sizeof(**rows));
    *count = 0;
    if (!*rows)
        return SQLITE_NOMEM;
    char rest[sizeof(LATEST_ROWS) + 64];
    snprintf(rest, sizeof(rest), LATEST_ROWS " ORDER BY rowid", (long long)latest);
    sqlite3_stmt *select = NULL;
    int result = db ? rows_prepare_select(db, &table, rest, &select) : SQLITE_OK;
    struct minute minute;
    while (select && (result = rows_next(select, &table, &minute)) == SQLITE_ROW)
        (*rows)[(*count)++] = minute;
    sqlite3_finalize(select);
    for (size_t i = 0; i < unsaved->count; i++)
        add(*rows, count, capacity, unsaved->rows[i]);
    return result == SQLITE_DONE ? SQLITE_OK : result;
}

int history_write(sqlite3 *db, const struct minutes *minutes, uint32_t days)
{
    struct minute *rows = NULL;
    size_t count = 0;
    int result = rows_provide(db, &table);
    if (result == SQLITE_OK)
        result = gather(db, OPEN_MINUTES, minutes, &rows, &count);
    if (result == SQLITE_OK)
        result = sql_run(db, "DELETE FROM history " LATEST_ROWS, (long long)OPEN_MINUTES);
    if (result == SQLITE_OK)
        result = rows_append(db, &table, rows, count);
    free(rows);
    if (result != SQLITE_OK)
        return result;
    return sql_run(db,
                   "DELETE FROM history WHERE rowid <="
                   " (SELECT rowid FROM history ORDER BY rowid DESC LIMIT 1 OFFSET %lld)",
                   (long long)days * MINUTES_PER_DAY);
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
    write_uint(writer, "uploads_delivered", minute->uploads_delivered);
    write_uint(writer, "uploads_lost", minute->uploads_lost);
    write_uint(writer, "bytes_granted", minute->bytes_granted);
    write_uint(writer, "bytes_received", minute->bytes_received);
    write_real(writer, "channel_use", minute->channel_use, 4);
    write_end(writer);
}

int history_report(sqlite3 *db, const struct minutes *unsaved, uint32_t count,
                   struct writer *writer)
{
    struct minute *rows;
    size_t found;
    int result = gather(db, (size_t)count + OPEN_MINUTES, unsaved, &rows, &found);
    write_list(writer, "history");
    for (size_t i = found > count ? found - count : 0; i < found; i++)
        report_minute(&rows[i], writer);
    write_end(writer);
    free(rows);
    return result;
}
