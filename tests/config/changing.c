#include "tests/config/cases.h"

START_TEST(set_changes_a_live_key)
{
    struct settings settings = settings_of("scheduler: {lambda: 0.5, beta: 2}");
    struct fault fault;
    ck_assert(config_set(&settings, "Scheduler.Alpha", "0.3", &fault));
    ck_assert(config_set(&settings, "scheduler.lambda", "auto", &fault));
    ck_assert(config_set(&settings, "radio.bandwidth_mhz", "\"2.5\"", &fault));
    ck_assert(config_set(&settings, "radio.pull_to", "[::1]:4750", &fault));
    ck_assert(config_set(&settings, "radio.allow", "[loopback, 10.0.0.0/8]", &fault));
    ck_assert(config_set(&settings, "perception.allow", "::1,10.0.0.1", &fault));
    ck_assert(settings.params.alpha == 0.3 && settings.params.beta == 2);
    ck_assert(isnan(settings.params.lambda));
    ck_assert_uint_eq(settings.radio.bandwidth_hz, 2500000);
    ck_assert_uint_eq(settings.radio.pull_to.port, 4750);
    ck_assert_uint_eq(settings.radio.allow.prefix_count, 1);
    ck_assert_uint_eq(settings.perception.allow.prefix_count, 2);
}
END_TEST

START_TEST(a_refused_set_changes_nothing)
{
    static const char *const tries[][3] = {
        {"scheduler.alpha", "0,3", "scheduler.alpha: '0,3' has a comma"},
        {"scheduler.alpha", "-1", "out of range"},
        {"scheduler.alpha", "1\n---\n2", "second document"},
        {"scheduler.alpha", "", "needs a value"},
        {"alpha", "1", "did you mean 'scheduler.alpha'?"},
        {"radio.listen", "127.0.0.1:1", "radio.listen needs a restart"},
        {"site.buildings", "town.xml", "full path"},
        {"payload.bytes_per_m2", "0", "needs payload.overhead_bytes"},
    };
    struct settings settings = settings_of("scheduler: {alpha: 0.7}");
    char *before = printed(&settings);
    for (size_t i = 0; i < COUNT_OF(tries); i++) {
        struct fault fault;
        ck_assert(!config_set(&settings, tries[i][0], tries[i][1], &fault));
        assert_holds(fault.text, tries[i][2]);
    }
    char *after = printed(&settings);
    ck_assert_str_eq(after, before);
    free(before);
    free(after);
}
END_TEST

START_TEST(overrides_take_any_key_and_are_checked_at_the_end)
{
    struct settings settings = settings_of("");
    struct fault fault;
    ck_assert(config_override(&settings, "site.role", "vehicle", &fault));
    ck_assert(!config_check(&settings, &fault));
    ck_assert(config_override(&settings, "site.own_station_id", "9", &fault));
    ck_assert(config_check(&settings, &fault));
    ck_assert_uint_eq(settings.params.own_station_id, 9);
}
END_TEST

START_TEST(a_reload_keeps_and_names_the_keys_that_need_a_restart)
{
    struct settings running = settings_of("scheduler: {beta: 3}\nsite: {own_station_id: 0}");
    struct settings loaded = settings_of("scheduler: {alpha: 2}\nradio: {listen: '127.0.0.1:9'}");
    struct notes kept = {""};
    struct fault fault;
    ck_assert(config_reload(&running, &loaded, take_note, &kept, &fault));
    ck_assert_str_eq(kept.text, "radio.listen\nsite.own_station_id\n");
    ck_assert(running.params.alpha == 2 && running.params.beta == 0.1);
    ck_assert(running.params.has_own_station);
    ck_assert_uint_eq(running.radio.listen.port, 4740);
}
END_TEST

static struct notes warnings_of(const char *text)
{
    struct settings settings = settings_of(text);
    struct notes notes = {""};
    config_warnings(&settings, take_note, &notes);
    return notes;
}

/* 12.5 bytes on each of 15,394 m2 in 0.1 s are 15.394 Mbit/s: 7.697 MHz at 2 bit/s/Hz. */
START_TEST(a_budget_that_no_grant_fits_is_warned_of)
{
    struct notes notes = warnings_of("radio: {max_bits_per_hz: 2, bandwidth_mhz: 7.69}");
    assert_holds(notes.text, "no grant can ever fit");
    assert_holds(notes.text, "7.697 MHz");
    notes = warnings_of("radio: {granule_hz: 9000000}");
    assert_holds(notes.text, "no grant can ever fit");
    notes = warnings_of("radio: {max_bits_per_hz: 2, bandwidth_mhz: 7.7}");
    ck_assert_str_eq(notes.text, "");
    notes = warnings_of("radio: {sharing: time, granule_hz: 9000000}");
    ck_assert_str_eq(notes.text, "");
    notes = warnings_of("radio: {sharing: time, max_bits_per_hz: 2, bandwidth_mhz: 7.69}");
    assert_holds(notes.text, "9.055 MHz"); /* Slots wait 15 ms for their request. */
    notes = warnings_of("");
    ck_assert_str_eq(notes.text, "");
}
END_TEST

TCase *changing_cases(void)
{
    TCase *cases = tcase_create("changing");
    tcase_add_test(cases, set_changes_a_live_key);
    tcase_add_test(cases, a_refused_set_changes_nothing);
    tcase_add_test(cases, overrides_take_any_key_and_are_checked_at_the_end);
    tcase_add_test(cases, a_reload_keeps_and_names_the_keys_that_need_a_restart);
    tcase_add_test(cases, a_budget_that_no_grant_fits_is_warned_of);
    return cases;
}
