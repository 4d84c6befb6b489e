/*
 * All that a scheduler knows, as rows of plain tables. A row is a struct without pointers, and its
 * table describes the members, so that a store can keep any table without knowing what it means.
 * Stores match tables and columns by name, so either may come or go between releases. A column that
 * changes its meaning, type or size needs a new name.
 */
#ifndef LIB_STATE_STATE_H
#define LIB_STATE_STATE_H

#include <cmass/cmass.h>

enum state_type {
    STATE_BOOL,   /* bool */
    STATE_U32,    /* uint32_t */
    STATE_U64,    /* uint64_t */
    STATE_I64,    /* int64_t */
    STATE_FLOAT,  /* float; may be NaN */
    STATE_DOUBLE, /* double; may be NaN */
    STATE_BYTES,  /* An array of uint8_t, `size` long. */
};

/* Holds a value of any type but bytes, in the first `size` bytes. */
union state_value {
    bool flag;
    uint32_t u32;
    int64_t i64; /* Also for a uint64_t. */
    float f32;
    double f64;
};

struct state_column {
    const char *name;
    enum state_type type;
    size_t offset;
    size_t size;
    double fallback; /* For rows that were stored without it. Finite or NaN; bytes are zero. */
};

/* clang-format off */
#define STATE_TYPE_OF(value)                                                                       \
    _Generic((value), bool: STATE_BOOL, uint32_t: STATE_U32, uint64_t: STATE_U64,                  \
             int64_t: STATE_I64, float: STATE_FLOAT, double: STATE_DOUBLE, uint8_t *: STATE_BYTES)
#define STATE_COLUMN_OR(name, row, member, fallback)                                               \
    {name, STATE_TYPE_OF(((row *)0)->member), offsetof(row, member), sizeof(((row *)0)->member),   \
     fallback}
#define STATE_COLUMN_AS(name, row, member) STATE_COLUMN_OR(name, row, member, 0)
#define STATE_COLUMN(row, member) STATE_COLUMN_AS(#member, row, member)
/* clang-format on */

struct state_table {
    const char *name;
    const struct state_column *columns;
    size_t column_count;
    size_t row_size;
};

/* Gives every column its fallback, and the bytes between them zero. */
void state_blank_row(const struct state_table *table, void *row);

/* The row holds only during the call. */
typedef void state_row_fn(void *context, const struct state_table *table, const void *row);

/* The scheduler's tables, in the order in which they must be imported. NULL past the last. */
const struct state_table *state_table_at(size_t index);

/* Gives every row, table by table. Allocates nothing. */
void state_export(const struct cmass *scheduler, state_row_fn *sink, void *context);

/*
 * Takes back one row, in the order of the export, after cmass_reset(). Bytes outside its columns
 * must be zero. A row is checked like any input: on CMASS_INVALID the state is damaged, and on
 * CMASS_FIXED it is from another site or role. After either, call cmass_reset(). If the tables are
 * smaller than they were, what has no room is passed over, with the rows that speak of it.
 */
enum cmass_result state_import(struct cmass *scheduler, const struct state_table *table,
                               const void *row);

#endif
