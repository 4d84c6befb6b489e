#include "daemon/scheduler/store/rows.h"

#include <endian.h>
#include <float.h>
#include <stdarg.h>
#include <string.h>
#include <zlib.h>

int sql_run(sqlite3 *db, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *sql = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    int result = sql ? sqlite3_exec(db, sql, NULL, NULL, NULL) : SQLITE_NOMEM;
    sqlite3_free(sql);
    return result;
}

static int prepare(sqlite3 *db, sqlite3_stmt **statement, char *sql)
{
    *statement = NULL;
    int result = sql ? sqlite3_prepare_v2(db, sql, -1, statement, NULL) : SQLITE_NOMEM;
    sqlite3_free(sql);
    return result;
}

int sql_prepare(sqlite3 *db, sqlite3_stmt **statement, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int result = prepare(db, statement, sqlite3_vmprintf(format, arguments));
    va_end(arguments);
    return result;
}

int sql_integer(sqlite3 *db, sqlite3_int64 *value, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    sqlite3_stmt *statement;
    int result = prepare(db, &statement, sqlite3_vmprintf(format, arguments));
    va_end(arguments);
    if (result == SQLITE_OK)
        result = sqlite3_step(statement);
    *value = result == SQLITE_ROW ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_finalize(statement);
    return result == SQLITE_ROW ? SQLITE_OK : result;
}

/* A column of type REAL would turn -0.0 into 0.0, and a resumed run must match bit for bit. */
static const char *sql_type(enum state_type type)
{
    if (type == STATE_FLOAT || type == STATE_DOUBLE)
        return "";
    return type == STATE_BYTES ? " BLOB" : " INTEGER";
}

/* `item` formats each column's name and type. The result is for "%z", which frees it. */
static char *list_columns(const struct state_table *table, const char *item)
{
    sqlite3_str *list = sqlite3_str_new(NULL);
    for (size_t i = 0; i < table->column_count; i++) {
        sqlite3_str_appendall(list, i > 0 ? ", " : "");
        sqlite3_str_appendf(list, item, table->columns[i].name, sql_type(table->columns[i].type));
    }
    return sqlite3_str_finish(list);
}

static char *fallback_in_sql(const struct state_column *column)
{
    if (column->type == STATE_BYTES)
        return sqlite3_mprintf("zeroblob(%d)", (int)column->size);
    if (column->type != STATE_FLOAT && column->type != STATE_DOUBLE)
        return sqlite3_mprintf("%lld", (long long)column->fallback);
    return sqlite3_mprintf(isnan(column->fallback) ? "NULL" : "%!.17g", column->fallback);
}

/* Any other failure is left for the statement that follows to find. */
static bool lacks(sqlite3 *db, const char *table, const char *column)
{
    return sqlite3_table_column_metadata(db, NULL, table, column, NULL, NULL, NULL, NULL, NULL) ==
           SQLITE_ERROR;
}

bool rows_exist(sqlite3 *db, const struct state_table *table)
{
    return !lacks(db, table->name, NULL);
}

char *rows_definition(const struct state_table *table)
{
    return sqlite3_mprintf("CREATE TABLE \"%w\" (%z)", table->name,
                           list_columns(table, "\"%w\"%s"));
}

int rows_provide(sqlite3 *db, const struct state_table *table)
{
    int result = rows_exist(db, table) ? SQLITE_OK : sql_run(db, "%z", rows_definition(table));
    for (size_t i = 0; i < table->column_count && result == SQLITE_OK; i++) {
        const struct state_column *column = &table->columns[i];
        if (lacks(db, table->name, column->name))
            result = sql_run(db, "ALTER TABLE \"%w\" ADD \"%w\"%s DEFAULT %z", table->name,
                             column->name, sql_type(column->type), fallback_in_sql(column));
    }
    return result;
}

int rows_prepare_select(sqlite3 *db, const struct state_table *table, const char *rest,
                        sqlite3_stmt **select)
{
    sqlite3_str *list = sqlite3_str_new(NULL);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct state_column *column = &table->columns[i];
        sqlite3_str_appendall(list, i > 0 ? ", " : "");
        if (lacks(db, table->name, column->name))
            sqlite3_str_appendf(list, "%z", fallback_in_sql(column));
        else
            sqlite3_str_appendf(list, "\"%w\"", column->name);
    }
    return sql_prepare(db, select, "SELECT %z FROM \"%w\" %s", sqlite3_str_finish(list),
                       table->name, rest);
}

/* SQLite keeps NaN as NULL, and a uint64_t from 2^63 on as negative. */
static int bind_value(sqlite3_stmt *insert, int index, const struct state_column *column,
                      const char *member)
{
    if (column->type == STATE_BYTES)
        return sqlite3_bind_blob(insert, index, member, (int)column->size, SQLITE_STATIC);
    union state_value value;
    memcpy(&value, member, column->size);
    switch (column->type) {
    case STATE_BOOL:
        return sqlite3_bind_int(insert, index, value.flag);
    case STATE_U32:
        return sqlite3_bind_int64(insert, index, value.u32);
    case STATE_FLOAT:
        return sqlite3_bind_double(insert, index, value.f32);
    case STATE_DOUBLE:
        return sqlite3_bind_double(insert, index, value.f64);
    default:
        return sqlite3_bind_int64(insert, index, value.i64);
    }
}

static int insert_row(sqlite3_stmt *insert, const struct state_table *table, const void *row)
{
    int result = SQLITE_OK;
    for (size_t i = 0; i < table->column_count && result == SQLITE_OK; i++)
        result = bind_value(insert, (int)i + 1, &table->columns[i],
                            (const char *)row + table->columns[i].offset);
    if (result == SQLITE_OK)
        result = sqlite3_step(insert);
    sqlite3_reset(insert);
    return result == SQLITE_DONE ? SQLITE_OK : result;
}

int rows_append(sqlite3 *db, const struct state_table *table, const void *rows, size_t count)
{
    sqlite3_stmt *insert;
    int result = sql_prepare(db, &insert, "INSERT INTO \"%w\" (%z) VALUES (%z)", table->name,
                             list_columns(table, "\"%w\""), list_columns(table, "?"));
    for (size_t i = 0; i < count && result == SQLITE_OK; i++)
        result = insert_row(insert, table, (const char *)rows + i * table->row_size);
    sqlite3_finalize(insert);
    return result;
}

static bool read_number(sqlite3_stmt *select, int index, enum state_type type,
                        union state_value *value)
{
    int held = sqlite3_column_type(select, index);
    if (type == STATE_FLOAT || type == STATE_DOUBLE) {
        double real = held == SQLITE_NULL ? NAN : sqlite3_column_double(select, index);
        if (type == STATE_FLOAT && isfinite(real) && fabs(real) > FLT_MAX)
            return false;
        *value = type == STATE_FLOAT ? (union state_value){.f32 = (float)real}
                                     : (union state_value){.f64 = real};
        return held != SQLITE_TEXT && held != SQLITE_BLOB;
    }
    int64_t whole = sqlite3_column_int64(select, index);
    if (type == STATE_BOOL)
        value->flag = whole != 0;
    else if (type == STATE_U32)
        value->u32 = (uint32_t)whole;
    else
        value->i64 = whole;
    return held == SQLITE_INTEGER && (type != STATE_BOOL || value->flag == whole) &&
           (type != STATE_U32 || value->u32 == whole);
}

static bool read_value(sqlite3_stmt *select, int index, const struct state_column *column,
                       char *member)
{
    union state_value value = {.i64 = 0};
    const void *source = &value;
    if (column->type == STATE_BYTES) {
        if (sqlite3_column_type(select, index) != SQLITE_BLOB ||
            (size_t)sqlite3_column_bytes(select, index) != column->size)
            return false;
        source = sqlite3_column_blob(select, index);
    } else if (!read_number(select, index, column->type, &value)) {
        return false;
    }
    if (source)
        memcpy(member, source, column->size);
    return source != NULL;
}

int rows_next(sqlite3_stmt *select, const struct state_table *table, void *row)
{
    int result = sqlite3_step(select);
    memset(row, 0, table->row_size);
    for (size_t i = 0; i < table->column_count && result == SQLITE_ROW; i++) {
        if (!read_value(select, (int)i, &table->columns[i], (char *)row + table->columns[i].offset))
            result = SQLITE_CORRUPT;
    }
    return result;
}

/* The type's code, then the number or the length as eight bytes, lowest first, then any bytes. */
static uLong add_value(uLong crc, sqlite3_stmt *select, int index)
{
    int type = sqlite3_column_type(select, index);
    const Bytef *bytes = NULL;
    union state_value value;
    if (type == SQLITE_INTEGER) {
        value.i64 = sqlite3_column_int64(select, index);
    } else if (type == SQLITE_FLOAT) {
        value.f64 = sqlite3_column_double(select, index);
    } else {
        bytes = sqlite3_column_blob(select, index);
        value.i64 = sqlite3_column_bytes(select, index);
    }
    uint64_t little = htole64((uint64_t)value.i64);
    Bytef head[1 + sizeof(little)] = {(Bytef)type};
    memcpy(head + 1, &little, sizeof(little));
    crc = crc32(crc, head, sizeof(head));
    return bytes ? crc32(crc, bytes, (uInt)value.i64) : crc;
}

int rows_checksum(sqlite3 *db, const char *table_name, uint32_t *checksum)
{
    sqlite3_stmt *select;
    int result = sql_prepare(db, &select, "SELECT * FROM \"%w\" ORDER BY rowid", table_name);
    if (result != SQLITE_OK)
        return result;
    uLong crc = 0;
    while ((result = sqlite3_step(select)) == SQLITE_ROW) {
        for (int i = 0; i < sqlite3_column_count(select); i++)
            crc = add_value(crc, select, i);
    }
    sqlite3_finalize(select);
    *checksum = (uint32_t)crc;
    return result == SQLITE_DONE ? SQLITE_OK : result;
}
