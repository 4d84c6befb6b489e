#include "config/settings/keys.h"
#include "config/settings/value.h"
#include "config/text/number.h"
#include "tests/config/cases.h"

static void assert_same(const struct settings *settings, const char *clean)
{
    struct settings expected = settings_of(clean);
    char *got = printed(settings);
    char *wanted = printed(&expected);
    ck_assert_str_eq(got, wanted);
    free(got);
    free(wanted);
}

START_TEST(the_defaults_are_the_librarys)
{
    struct settings settings = settings_of("");
    cmass_params_init(&settings.params);
    assert_same(&settings, "");
    ck_assert_uint_eq(settings.radio.bandwidth_hz, 8000000);
    ck_assert_uint_eq(settings.radio.listen.port, 4740);
    ck_assert_str_eq(settings.control.socket, "/run/cmass/control.sock");
}
END_TEST

START_TEST(values_reach_their_members_in_their_units)
{
    struct settings settings = settings_of(
        "scheduler: {alpha: 0.25, lambda: 0, max_grants: 5}\n"
        "frame: {period_ms: 50, upload_ms: 12.5, clock: external}\n"
        "radio: {listen: '[fe80::1%wave0]:4740', bandwidth_mhz: 2.3, max_bits_per_hz: 5.5}\n"
        "perception: {listen: '127.0.0.1:0', upload_to: 'udp://10.0.0.1:9'}\n"
        "site: {role: vehicle, own_station_id: 0, id: 4294967295, latitude: -33.9, longitude: 0}\n"
        "state: {path: off}\nhttp: {listen: 9100}\n");
    const struct cmass_params *params = &settings.params;
    ck_assert(params->alpha == 0.25 && params->lambda == 0 && params->max_grants == 5);
    ck_assert(params->period_us == 50000 && params->upload_us == 12500);
    ck_assert(params->role == CMASS_VEHICLE && params->has_own_station);
    ck_assert(params->latitude_deg == -33.9 && params->max_bits_per_hz == 5.5);
    ck_assert_int_eq(settings.frame.clock, FRAME_CLOCK_EXTERNAL);
    ck_assert_str_eq(settings.radio.listen.interface, "wave0");
    ck_assert_uint_eq(settings.radio.bandwidth_hz, 2300000);
    ck_assert_uint_eq(settings.perception.listen.port, 0);
    ck_assert_str_eq(settings.perception.upload_to, "udp://10.0.0.1:9");
    ck_assert_uint_eq(settings.site.id, UINT32_MAX);
    ck_assert_str_eq(settings.state.path, "");
    char text[ADDRESS_TEXT_SIZE];
    ck_assert_str_eq(address_print(&settings.http.listen, text), "127.0.0.1:9100");
}
END_TEST

START_TEST(files_as_people_save_them_read_like_the_clean_one)
{
    static const char *const variants[] = {
        "\xef\xbb\xbfscheduler:\r\n  alpha: 0.5\r\nframe:\r\n  clock: external\r\nstate:\r\n  "
        "path: off",
        "{scheduler: {alpha: .5}, frame: {clock: external}, state: {path: off}}",
        "{\n\t\"scheduler\": {\"alpha\": 5e-1, \"lambda\": null},\n\t\"frame\": {\"clock\": "
        "\"external\"},\n\t\"state\": {\"path\": false}\n}",
        "'scheduler':\n    \"alpha\": '0.50'\nframe: {clock: \"external\"}\nstate: {path: \"off\"}",
        "SCHEDULER:\n Alpha: 0.5\n LAMBDA: Auto\nFrame:\n Clock: EXTERNAL\nState:\n Path: Off\n",
        "---\nsite:\nradio: {}\npayload: ~\ncontrol: null\nstate:\n  path: no\n\t\n\t# remark\n"
        "frame:\n  upload_ms:\n  clock:\texternal  # so\nscheduler:\n  beta:\n  alpha: +0.5\n...\n",
        "scheduler:\n\xc2\xa0\xc2\xa0\x61lpha:\xc2\xa0!!float 0.5\nframe: {clock: external}\n"
        "state: {path: OFF}\nradio:\n  allow:\n  - Link-Local\n  - private\n  - loopback\n"
        "perception: {allow: loopback, upload_to: ''}",
    };
    const char *clean =
        "scheduler:\n  alpha: 0.5\nframe:\n  clock: external\nstate:\n  path: off\n";
    for (size_t i = 0; i < COUNT_OF(variants); i++) {
        struct settings settings = settings_of(variants[i]);
        assert_same(&settings, clean);
    }

    char wide[256] = "\xff\xfe";
    for (size_t i = 0; clean[i]; i++)
        wide[2 + 2 * i] = clean[i];
    struct settings settings;
    struct fault fault;
    ck_assert(config_parse(&settings, wide, 2 + 2 * strlen(clean), "/cmass.yaml", &fault));
    assert_same(&settings, clean);
}
END_TEST

static const struct {
    const char *text;
    int line;
    const char *cause;
} refusals[] = {
    {"scheduler:\n  alpha: 0,5\n", 2, "write a decimal point"},
    {"\nscheduler: {alpha: 0,5}\n", 2, "decimal comma"},
    {"scheduler:\n\talpha: 0.5\n", 2, "a tab"},
    {"scheduler:\n  alpha: 0.5\n\tbeta: 1\n", 3, "a tab"},
    {"scheduler:\n  alpha: 0.5\n  \t beta: 1\n", 3, "a tab"},
    {"radio:\n  listen: [::]:4740\n", 2, "IPv6 address needs quotes"},
    {"radio:\n  listen: [::1]:4740\n  range_m: 5\n", 2, "IPv6 address needs quotes"},
    {"radio:\n  listen: [fe80::1%wave0]:4740\n", 2, "IPv6 address needs quotes"},
    {"radio:\n  listen: [2001:db8:0:0:0:0:0:1]:4740\n", 2, "IPv6 address needs quotes"},
    {"radio:\n  listen: ::1:4740\n", 2, "brackets and quotes"},
    {"radio:\n  allow: [::1]\n", 2, "IPv6 address needs quotes"},
    {"radio:\n  listen: 10.0.0.1\n", 2, "port"},
    {"radio:\n  listen: 10.0.0.1:65536\n", 2, "port"},
    {"radio:\n  pull_to: 10.0.0.1:0\n", 2, "port 0"},
    {"radio:\n  allow:\n  - loopback\n  - 10.0.0.0/33\n", 4, "10.0.0.0/33"},
    {"radio:\n  allow: []\n", 2, "nobody"},
    {"scheduler:\n  alpha: 1\n  Alpha: 1\n", 3,
     "repeated key 'scheduler.alpha': it is already on line 2"},
    {"site:\nradio:\nsite:\n", 3, "repeated section 'site'"},
    {"scheduler:\n  alhpa: 1\n", 2,
     "unknown key 'scheduler.alhpa'; did you mean 'scheduler.alpha'?"},
    {"radio:\n  bandwidth: 1\n", 2, "'radio.bandwidth_mhz'"},
    {"radio:\n  radius_m: 1\n", 2, "'site.radius_m'"},
    {"perception:\n  lissen: 1\n", 2, "'perception.listen'"},
    {"sheduler:\n  alpha: 1\n", 1, "did you mean 'scheduler'?"},
    {"scheduler:\nalpha: 1\n", 2, "indent 'alpha:' under 'scheduler:'"},
    {"site:\n  radio:\n    range_m: 1\n", 2, "must not be indented"},
    {"scheduler:\n  lambda: 1.5\n", 2, "out of range; give a number from 0 to 1, or auto"},
    {"scheduler:\n  alpha: -1\n", 2, "out of range"},
    {"scheduler:\n  alpha: 0x1\n", 2, "not a number"},
    {"scheduler:\n  alpha: .inf\n", 2, "not a number"},
    {"scheduler:\n  alpha: nan\n", 2, "not a number"},
    {"scheduler:\n  alpha: off\n", 2, "not a number"},
    {"radio:\n  bandwidth_mhz: 8 MHz\n", 2, "not a number"},
    {"scheduler:\n  max_grants: 2.5\n", 2, "not a whole number"},
    {"frame:\n  clock: extern\n", 2, "did you mean 'external'?"},
    {"scheduler:\n  alpha: [1]\n", 2, "not a list"},
    {"scheduler:\n  alpha:\n    beta: 1\n", 3, "not keys"},
    {"scheduler:\n  alpha:0.5\n", 2, "a space must follow the colon"},
    {"scheduler:\n  beta: 1\n  alpha = 0.5\n\nsite:\n", 3, "with a colon"},
    {"site:\n  buildings: 'a\n\nradio:\n", 2, "begins here"},
    {"```yaml\nsite:\n```\n", 1, "Markdown"},
    {"scheduler: 5\n", 1, "must hold lines"},
    {"- scheduler\n", 1, "must hold lines"},
    {"scheduler:\n  alpha: &a 1\n  beta: *a\n", 3, "alias"},
    {"scheduler:\n  alpha: !env A\n", 2, "tag"},
    {"site:\n---\nradio:\n", 2, "second document"},
    {"site:\n\n# caf\xe9\n", 3, "not valid UTF-8"},
    {"site:\n\n\x01\n", 3, "control characters"},
    {"perception:\n  upload_to: \"a\\nb\"\n", 2, "control character"},
    {"perception:\n  upload_to: \"a\\0b\"\n", 2, "NUL"},
    {"perception:\n  upload_to: \xe2\x80\x9cx\xe2\x80\x9d\n", 2, "typographic quotes"},
    {"control:\n  socket: off\n", 2, "can't be off"},
    {"site:\n  id: 1\n  latitude: 49\n", 3, "needs site.longitude"},
    {"neighbours:\n  peers: [10.0.0.1:1]\n", 2, "needs neighbours.listen"},
    {"neighbours:\n  listen: 0.0.0.0:1\n  peers: [10.0.0.1:1]\n", 2, "neighbours.known_as"},
    {"neighbours:\n  peers:\n  - 10.0.0.1:1\n  - 10.0.0.1:1\n", 4, "is there twice"},
    {"neighbours:\n  peers: [10.0.0.1]\n", 2, "is no ADDRESS:PORT"},
    {"neighbours:\n  peers: [0.0.0.0:1]\n", 2, "no one unit's address"},
    {"scheduler:\n  grants: tiles\n", 2, "needs scheduler.policy: forecast"},
    {"site:\n  role: vehicle\n", 2, "needs site.own_station_id"},
};

START_TEST(faults_name_the_file_the_line_and_the_cause)
{
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        const char *text = refusals[i].text;
        struct settings settings = {.site.id = 77};
        struct fault fault = {""};
        char place[32];
        snprintf(place, sizeof place, "c.yaml:%d: ", refusals[i].line);
        ck_assert_msg(!config_parse(&settings, text, strlen(text), "c.yaml", &fault) &&
                          strstr(fault.text, place) == fault.text &&
                          strstr(fault.text, refusals[i].cause),
                      "got \"%s\" for:\n%s", fault.text, text);
        ck_assert_uint_eq(settings.site.id, 77);
    }
}
END_TEST

START_TEST(the_printout_reads_back_the_same)
{
    static const char *const texts[] = {"'null'",
                                        "'~'",
                                        "'a: #b'",
                                        "'-'",
                                        "'12:30'",
                                        "'0.0.0.0:'",
                                        "\"\\\"\\\\\\_\\L\\ufeff\"",
                                        "' x '",
                                        "'\xc3\xa9'",
                                        "'[a'"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        char file[512];
        snprintf(
            file, sizeof file,
            "scheduler: {alpha: 1e-7, beta: 0.30000000000000004}\nperception: {upload_to: %s}\n"
            "radio: {listen: '[::]:1', allow: ['fd00::/8', 10.0.0.0/8], bandwidth_mhz: 0.123457}\n"
            "site: {own_station_id: 0, buildings: 'a b/#c.xml'}",
            texts[i]);
        struct settings settings = settings_of(file);
        char *text = printed(&settings);
        struct settings again = settings_of(text);
        assert_same(&again, file);
        ck_assert_str_ne(settings.perception.upload_to, "");
        ck_assert_str_eq(again.perception.upload_to, settings.perception.upload_to);
        ck_assert(again.params.beta == 0.30000000000000004 && again.params.has_own_station);
        assert_holds(text, "radio:\n  listen: \"[::]:1\"\n");
        free(text);
    }
}
END_TEST

START_TEST(paths_are_relative_to_the_file)
{
    const char *text = "site: {buildings: ./maps//a.xml}\nstate: {path: ../../x/../s.db}";
    struct settings settings;
    struct fault fault;
    ck_assert(config_parse(&settings, text, strlen(text), "/usr/../usr/share/c.yaml", &fault));
    ck_assert_str_eq(settings.site.buildings, "/usr/share/maps/a.xml");
    ck_assert_str_eq(settings.state.path, "/x/../s.db");
}
END_TEST

START_TEST(the_library_takes_both_ends_of_every_range)
{
    for (size_t i = 0; key_at(i); i++) {
        const struct key *key = key_at(i);
        for (int end = 0; end < 2 && key->high > key->low; end++) {
            struct settings settings =
                settings_of("site: {latitude: 0, longitude: 0}\nscheduler: "
                            "{max_stations: 4, max_tracks: 4}\nframe: {period_ms: 2000}");
            struct fault fault;
            char text[NUMBER_TEXT_SIZE];
            number_format(end ? key->high : key->low, text);
            ck_assert_msg(value_parse(key, text, NULL, &settings, &fault), "%s", fault.text);
            struct cmass *scheduler = NULL;
            ck_assert_msg(cmass_new(&settings.params, &scheduler) == CMASS_OK, "%s: %s", key->name,
                          text);
            cmass_free(scheduler);
        }
    }
}
END_TEST

TCase *reading_cases(void)
{
    TCase *cases = tcase_create("reading");
    tcase_add_test(cases, the_defaults_are_the_librarys);
    tcase_add_test(cases, values_reach_their_members_in_their_units);
    tcase_add_test(cases, files_as_people_save_them_read_like_the_clean_one);
    tcase_add_test(cases, faults_name_the_file_the_line_and_the_cause);
    tcase_add_test(cases, the_printout_reads_back_the_same);
    tcase_add_test(cases, paths_are_relative_to_the_file);
    tcase_add_test(cases, the_library_takes_both_ends_of_every_range);
    return cases;
}
