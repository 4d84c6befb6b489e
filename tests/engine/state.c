#include "engine/state/state.h"
#include "engine/input/report_queue.h"
#include "lib/base/random.h"
#include "tests/engine/traffic.h"

struct transfer {
    struct engine *to;
    enum cmass_result result;
    size_t rows;
    size_t spoiled_row; /* Counts from 1. One of its columns is filled with seeded bytes. */
    const char *lost_table;
    uint64_t state;
};

/* Copies the columns alone, as a store does. */
static void transfer_row(void *context, const struct state_table *table, const void *row)
{
    struct transfer *transfer = context;
    if (transfer->result != CMASS_OK ||
        (transfer->lost_table && !strcmp(table->name, transfer->lost_table)))
        return;
    uint8_t *copy = calloc(1, table->row_size);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct state_column *column = &table->columns[i];
        memcpy(copy + column->offset, (const uint8_t *)row + column->offset, column->size);
    }
    if (++transfer->rows == transfer->spoiled_row) {
        const struct state_column *column =
            &table->columns[random_below(&transfer->state, (uint32_t)table->column_count)];
        for (size_t i = 0; i < column->size; i++)
            copy[column->offset + i] =
                (uint8_t)random_below(&transfer->state, column->type == STATE_BOOL ? 2 : 256);
    }
    transfer->result = engine_import(transfer->to, table, copy);
    free(copy);
}

static enum cmass_result transfer_state(const struct rig *from, struct rig *to,
                                        struct transfer *transfer)
{
    transfer->to = to->engine;
    engine_import_begin(to->engine);
    engine_export(from->engine, transfer_row, transfer);
    to->frame = from->frame;
    to->time_us = from->time_us;
    to->digest = from->digest;
    return transfer->result == CMASS_OK ? engine_import_end(to->engine) : transfer->result;
}

static struct rig *run_traffic(const char *site, struct traffic *traffic, int steps)
{
    struct rig *rig = rig_new(site);
    for (; steps > 0; steps--)
        traffic_step(traffic, rig);
    return rig;
}

START_TEST(restarts_at_any_moment_change_no_datagram)
{
    const char *site = sites[_i];
    struct traffic traffic = {.state = (uint64_t)_i};
    struct rig *unbroken = run_traffic(site, &traffic, STEPS);
    ck_assert_uint_gt(engine_counters(unbroken->engine)->grants, 100);
    ck_assert_uint_gt(engine_counters(unbroken->engine)->reports, 25);

    traffic = (struct traffic){.state = (uint64_t)_i};
    struct rig *rig = rig_new(site);
    for (int step = 0; step < STEPS; step++) {
        if (step % 7 == 0) {
            struct rig *restarted = rig_new(site);
            enum cmass_result result = transfer_state(rig, restarted, &(struct transfer){0});
            ck_assert_msg(result == CMASS_OK, "seed %d, step %d: %s", _i, step,
                          cmass_strerror(result));
            rig_free(rig);
            rig = restarted;
        }
        traffic_step(&traffic, rig);
    }
    ck_assert_msg(rig->digest == unbroken->digest, "seed %d", _i);
    rig_free(rig);
    rig_free(unbroken);
}

static bool is_empty(const struct rig *rig)
{
    uint64_t frame;
    uint64_t time_us;
    return !engine_last_frame(rig->engine, &frame, &time_us) &&
           strcmp(rig_member(rig, report_vehicles, "vehicles"), "[]") == 0;
}

START_TEST(state_from_elsewhere_or_with_a_table_missing_is_refused)
{
    struct rig *saved = run_traffic(sites[0], &(struct traffic){0}, 43);
    for (size_t i = 1; i <= 2; i++) { /* Another clock, and another role. */
        struct rig *other = rig_new(sites[i]);
        ck_assert_int_eq(transfer_state(saved, other, &(struct transfer){0}), CMASS_FIXED);
        ck_assert(is_empty(other));
        rig_free(other);
    }
    struct rig *same = rig_new(sites[0]);
    const char *const tables[] = {"engine_run", "engine_frames", "engine_sources", "engine_links"};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        ck_assert_msg(transfer_state(saved, same, &(struct transfer){.lost_table = tables[i]}) ==
                          CMASS_INVALID,
                      "%s", tables[i]);
        ck_assert(is_empty(same));
    }
    rig_free(same);
    rig_free(saved);
}

START_TEST(an_altered_value_is_refused_or_does_no_harm)
{
    struct traffic traffic = {0};
    struct rig *saved = run_traffic(sites[0], &traffic, 43);
    struct rig *rig = rig_new(sites[0]);
    struct transfer whole = {0};
    transfer_state(saved, rig, &whole);
    size_t refused = 0;
    for (size_t seed = 0; seed < 800; seed++) {
        struct transfer transfer = {.spoiled_row = 1 + seed % whole.rows, .state = seed};
        refused += transfer_state(saved, rig, &transfer) != CMASS_OK;
        rig_deliver_all(rig);
        rig_tick(rig, rig->frame, rig->time_us);
        if (rig->pull_count != rig->grant_count || rig->part_count != 1)
            ck_abort_msg("seed %zu", seed);
    }
    ck_assert_uint_gt(refused, 150);
    rig_free(rig);
    rig_free(saved);
}

START_TEST(smaller_tables_keep_what_they_have_room_for)
{
    struct traffic traffic = {.state = (uint64_t)_i};
    struct rig *saved = run_traffic(sites[_i], &traffic, 43);
    ck_assert(rig_number(saved, report_status, "vehicles") > 4);
    for (uint32_t room = 1; room <= 4; room++) {
        struct rig *rig = rig_new(sites[_i]);
        struct settings settings = *engine_settings(rig->engine);
        settings.params.max_stations = settings.params.max_tracks = room;
        engine_free(rig->engine);
        ck_assert_int_eq(engine_new(&settings, rig_take, rig, &rig->engine), CMASS_OK);
        ck_assert_int_eq(transfer_state(saved, rig, &(struct transfer){0}), CMASS_OK);
        ck_assert(within(rig_number(rig, report_status, "vehicles"), room > 1, room));
        struct traffic more = traffic;
        for (int step = 0; step < 40; step++)
            traffic_step(&more, rig);
        ck_assert(room < 4 || engine_counters(rig->engine)->grants > 0);
        rig_free(rig);
    }
    rig_free(saved);
}

/* Of 40 stations the last two remain. Station 39 has the 39th source, and 40 shares the first. */
START_TEST(a_station_moves_to_a_free_slot_unless_its_source_has_no_room)
{
    struct rig *saved = rig_new(EXTERNAL);
    for (int frame = 0; frame < 30; frame++) {
        for (uint32_t id = frame ? 39 : 1; id <= 40; id++)
            rig_beacon(saved, GATEWAY + id % 39, car_at(id, 3.0 * id, 10));
        rig_frame(saved);
    }
    ck_assert(rig_number(saved, report_status, "vehicles") == 2);
    struct rig *rig = rig_new(EXTERNAL "scheduler: {max_stations: 4}");
    ck_assert_int_eq(transfer_state(saved, rig, &(struct transfer){0}), CMASS_OK);
    rig_frame(rig);
    ck_assert(rig_number(rig, report_status, "vehicles") == 1);
    ck_assert_uint_eq(rig_pull(rig, 40)->to.port, GATEWAY + 1);
    rig_free(rig);
    rig_free(saved);
}

/* No datagram could hold it, but a stored report is joined from pieces. */
START_TEST(a_stored_report_meets_the_limits_in_its_first_part)
{
    static uint32_t unused[REPORT_MAX_STATIONS + 1];
    struct report_queue queue;
    ck_assert(report_queue_init(&queue));
    struct report_part part = {.report = CMASS_REPORT_INIT, .parts = 1};
    part.report.unused = unused;
    part.report.unused_count = COUNT_OF(unused);
    ck_assert_int_eq(report_queue_push(&queue, &part), DROP_TOO_LARGE);
    part.report.unused_count--;
    ck_assert_int_eq(report_queue_push(&queue, &part), DROP_NONE);
    ck_assert(report_queue_pop(&queue, &part.report));
    ck_assert_uint_eq(part.report.unused_count, REPORT_MAX_STATIONS);
    report_queue_free(&queue);
}

START_TEST(a_long_stop_leaves_nothing_stale)
{
    struct rig *saved = run_traffic(ON_EARTH, &(struct traffic){0}, 43);
    rig_budget(saved, (struct budget){1, true, 60000});
    rig_frame(saved);
    rig_beacon(saved, GATEWAY, car_at(99, 0, 10));
    rig_deliver_all(saved);
    struct rig *rig = rig_new(ON_EARTH);
    ck_assert_int_eq(transfer_state(saved, rig, &(struct transfer){0}), CMASS_OK);
    rig->frame += 36000;
    rig->time_us += 36000 * PERIOD_US;
    rig_frame(rig);
    ck_assert(rig_number(rig, report_status, "vehicles") == 0 &&
              rig_number(rig, report_status, "objects") == 0);
    ck_assert_uint_eq(rig->schedule.budget_hz, 8000000);
    rig_free(rig);
    rig_free(saved);
}

TCase *state_cases(void)
{
    TCase *cases = tcase_create("state");
    tcase_add_loop_test(cases, restarts_at_any_moment_change_no_datagram, 0, COUNT_OF(sites));
    tcase_add_test(cases, state_from_elsewhere_or_with_a_table_missing_is_refused);
    tcase_add_test(cases, an_altered_value_is_refused_or_does_no_harm);
    tcase_add_loop_test(cases, smaller_tables_keep_what_they_have_room_for, 0, COUNT_OF(sites));
    tcase_add_test(cases, a_station_moves_to_a_free_slot_unless_its_source_has_no_room);
    tcase_add_test(cases, a_stored_report_meets_the_limits_in_its_first_part);
    tcase_add_test(cases, a_long_stop_leaves_nothing_stale);
    return cases;
}
