#include "lib/state/tables.h"

static const struct state_part *const parts[] = {
    &site_part, &frames_part, &stations_part, &tracks_part, &sightings_part, &joints_part,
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
