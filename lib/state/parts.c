#include "lib/state/tables.h"

static const struct state_part *const parts[] = {
    &site_part,    &frames_part,   &stations_part,   &tracks_part,     &sightings_part,
    &joints_part,  &forecast_part, &difficulty_part, &occlusions_part, &sensors_part,
    &beliefs_part, &views_part,    &looks_part,      &grid_part,       &cell_classes_part,
    &cells_part,   &chunks_part,
};

const struct state_table *state_table_at(size_t index)
{
    return index < COUNT_OF(parts) ? &parts[index]->table : NULL;
}

void state_export(const struct cmass *scheduler, state_row_fn *sink, void *context)
{
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        parts[i]->save(scheduler, &(struct saving){&parts[i]->table, sink, context});
}

enum cmass_result state_import(struct cmass *scheduler, const struct state_table *table,
                               const void *row)
{
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (table == &parts[i]->table)
            return parts[i]->load(scheduler, row);
    return CMASS_INVALID;
}

static union state_value fallback_of(const struct state_column *column)
{
    switch (column->type) {
    case STATE_BOOL:
        return (union state_value){.flag = column->fallback != 0};
    case STATE_U32:
        return (union state_value){.u32 = (uint32_t)column->fallback};
    case STATE_FLOAT:
        return (union state_value){.f32 = (float)column->fallback};
    case STATE_DOUBLE:
        return (union state_value){.f64 = column->fallback};
    default:
        return (union state_value){.i64 = (int64_t)column->fallback};
    }
}

void state_blank_row(const struct state_table *table, void *row)
{
    memset(row, 0, table->row_size);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct state_column *column = &table->columns[i];
        union state_value value = fallback_of(column);
        if (column->type != STATE_BYTES)
            memcpy((char *)row + column->offset, &value, column->size);
    }
}

void pack_floats(uint8_t *bytes, const float *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        for (size_t k = 0; k < sizeof bits; k++)
            *bytes++ = (uint8_t)(bits >> 8 * k);
    }
}

bool unpack_floats(float *values, const uint8_t *bytes, size_t count, double low, double high)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t bits = 0;
        for (size_t k = 0; k < sizeof bits; k++)
            bits |= (uint32_t)*bytes++ << 8 * k;
        memcpy(&values[i], &bits, sizeof bits);
        if (!within(values[i], low, high))
            return false;
    }
    return true;
}
