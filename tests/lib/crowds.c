/* Long seeded runs: against the plain transcription, across a restart, and without allocating. */
#include "lib/state/state.h"
#include "tests/lib/cases.h"
#include "tests/lib/reference/plain_frame.h"
#include "tests/support/allocations.h"

#include <stdlib.h>

static void start_among(const struct crowd *crowd)
{
    unit_start();
    ck_assert_int_eq(cmass_set_buildings(unit.scheduler, crowd->buildings, crowd->building_count),
                     CMASS_OK);
}

static uint32_t varying_budget_hz(void)
{
    return 2000000 + (uint32_t)(unit.frame % 7) * 1000000;
}

START_TEST(whole_frames_give_the_schedules_of_the_plain_transcription)
{
    struct crowd crowd;
    struct plain plain;
    crowd_init(&crowd, (uint64_t)_i, 20, 100, 40);
    plain_init(&plain, &crowd, &unit.params);
    start_among(&crowd);
    size_t joints = 0;
    while (unit.frame < 80) {
        uint32_t budget_hz = varying_budget_hz();
        run_crowd(&crowd, budget_hz);
        plain_frame(&plain, unit.frame, budget_hz);
        ck_assert_msg(plain_agrees(&plain, unit.schedule), "seed %d, frame %d", _i,
                      (int)unit.frame);
        joints += inspect_joint_count(unit.scheduler);
        /* A gap in the reports lets all tracks expire. */
        if (within((double)unit.frame, 30, 55))
            continue;
        const struct cmass_report *report = crowd_report(&crowd, unit.schedule);
        tell(*report);
        plain_report(&plain, report);
    }
    ck_assert_uint_gt(joints, 0);
    pool_free(&plain.instance.pool);
    pool_free(&crowd.pool);
}
END_TEST

/* Only the columns cross, as through a store. */
static void copy_row(void *context, const struct state_table *table, const void *row)
{
    char *copy = calloc(1, table->row_size);
    ck_assert_ptr_nonnull(copy);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct state_column *column = &table->columns[i];
        memcpy(copy + column->offset, (const char *)row + column->offset, column->size);
    }
    enum cmass_result result = state_import(context, table, copy);
    free(copy);
    ck_assert_msg(result == CMASS_OK, "%s: %s", table->name, cmass_strerror(result));
}

static void restart(const struct crowd *crowd)
{
    struct cmass *old = unit.scheduler;
    start_among(crowd);
    state_export(old, copy_row, unit.scheduler);
    cmass_free(old);
}

static uint64_t digest_of(uint64_t digest, const struct cmass_schedule *schedule)
{
    for (size_t k = 0; k < schedule->grant_count; k++) {
        const struct cmass_grant *grant = schedule->grants[k];
        digest = (digest * 31 + grant->station_id) * 31 + grant->bandwidth_hz;
        for (size_t i = 0; i < (grant->region->columns * grant->region->rows + 7) / 8; i++)
            digest = digest * 31 + grant->region->mask[i];
    }
    return digest;
}

/* Reports are a frame late, and one upload in each is lost. Returns a digest of all grants. */
static uint64_t run_lossy(struct crowd *crowd, bool restarting)
{
    uint64_t digest = 0;
    struct cmass_report late = {0};
    unit.frame = 0;
    start_among(crowd);
    while (unit.frame < 60) {
        /* No assertion comes between the two counts, since Check's own allocate. */
        size_t before = allocation_count();
        unit.frame++;
        bool done =
            crowd_run(crowd, unit.scheduler, unit.frame, varying_budget_hz(), &unit.schedule) &&
            (!late.size || cmass_add_report(unit.scheduler, &late) == CMASS_OK);
        size_t made = allocation_count() - before;
        ck_assert(done && made == 0);
        digest = digest_of(digest, unit.schedule);
        late = *crowd_report(crowd, unit.schedule);
        late.delivered_count -= late.delivered_count > 0;
        if (restarting && unit.frame % 7 == 0)
            restart(crowd);
    }
    cmass_free(unit.scheduler);
    unit.scheduler = NULL;
    return digest;
}

START_TEST(saved_state_gives_the_schedules_of_an_unbroken_run)
{
    struct crowd crowd;
    crowd_init(&crowd, (uint64_t)_i, 24, 100, 40);
    unit.params.link_adaptation = true;
    unit.params.role = _i % 2 ? CMASS_VEHICLE : CMASS_ROADSIDE;
    unit.params.policy = _i < 2 ? CMASS_POLICY_CMASS : CMASS_POLICY_FORECAST;
    unit.params.grants = _i < 4 ? CMASS_GRANT_REGION : CMASS_GRANT_TILES;
    unit.params.has_own_station = true;
    unit.params.own_station_id = _i % 2 ? 1 : 999;
    uint64_t unbroken = run_lossy(&crowd, false);
    ck_assert_uint_ne(unbroken, 0);
    ck_assert_msg(run_lossy(&crowd, true) == unbroken, "seed %d", _i);
    pool_free(&crowd.pool);
}
END_TEST

static void expect_another_site(void *context, const struct state_table *table, const void *row)
{
    if (table == state_table_at(0))
        *(enum cmass_result *)context = state_import(unit.scheduler, table, row);
}

START_TEST(state_from_another_site_is_refused)
{
    unit_start();
    struct cmass *other = unit.scheduler;
    unit.params.unit.east_m = 200;
    unit_start();
    enum cmass_result result = CMASS_OK;
    state_export(other, expect_another_site, &result);
    ck_assert_int_eq(result, CMASS_FIXED);
    cmass_free(other);
}
END_TEST

void add_crowd_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "crowds");
    tcase_add_loop_test(tests, whole_frames_give_the_schedules_of_the_plain_transcription, 0, 4);
    tcase_add_loop_test(tests, saved_state_gives_the_schedules_of_an_unbroken_run, 0, 6);
    tcase_add_test(tests, state_from_another_site_is_refused);
}
