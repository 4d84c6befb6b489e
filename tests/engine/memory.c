#include "config/config.h"
#include "engine/recording/recording.h"
#include "engine/state/state.h"
#include "tests/engine/traffic.h"
#include "tests/support/allocations.h"

static void discard_record(void *count, const uint8_t *bytes, size_t size)
{
    *(size_t *)count += bytes && size;
}

static void discard_row(void *count, const struct state_table *table, const void *row)
{
    *(size_t *)count += table && row;
}

START_TEST(no_datagram_frame_or_export_allocates)
{
    struct rig *rig = rig_new(sites[_i]);
    size_t records = 0;
    size_t rows = 0;
    engine_record_to(rig->engine, &(struct recorder_hooks){discard_record, &records, config_print});
    size_t before = allocation_count();
    struct traffic traffic = {0};
    for (int step = 0; step < STEPS; step++)
        traffic_step(&traffic, rig);
    engine_export(rig->engine, discard_row, &rows);
    ck_assert(before > 0 && allocation_count() == before && records > 1000 && rows > 0);
    rig_free(rig);
}

TCase *memory_cases(void)
{
    TCase *cases = tcase_create("memory");
    tcase_add_loop_test(cases, no_datagram_frame_or_export_allocates, 0, COUNT_OF(sites));
    return cases;
}
