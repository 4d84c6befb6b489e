/* The examples and the man page say what the table of keys says. */
#include "config/settings/keys.h"
#include "config/text/number.h"
#include "config/text/source.h"
#include "tests/config/cases.h"

START_TEST(the_example_holds_the_defaults)
{
    struct settings example;
    struct settings defaults = settings_of("");
    struct fault fault;
    ck_assert_msg(
        config_load(&example, project_file(_i ? "etc/obu.yaml" : "etc/cmass.yaml"), &fault), "%s",
        fault.text);
    char *got = printed(&example);
    char *wanted = printed(&defaults);
    ck_assert_str_eq(got, wanted);
    free(got);
    free(wanted);
}
END_TEST

START_TEST(each_profile_has_an_example_in_which_tiles_fit_and_a_whole_region_does_not)
{
    static const char *const FILES[] = {[CMASS_PROFILE_IDEAL] = "etc/ideal.yaml",
                                        [CMASS_PROFILE_IP] = "etc/ip.yaml",
                                        [CMASS_PROFILE_ITS_G5] = "etc/its-g5.yaml",
                                        [CMASS_PROFILE_SIDELINK] = "etc/sidelink.yaml"};
    struct settings settings;
    struct fault fault;
    struct notes notes = {""};
    ck_assert_msg(config_load(&settings, project_file(FILES[_i]), &fault), "%s", fault.text);
    ck_assert_int_eq(settings.params.profile, _i);
    config_warnings(&settings, take_note, &notes);
    ck_assert_str_eq(notes.text, "");

    ck_assert(config_set(&settings, "scheduler.grants", "region", &fault));
    config_warnings(&settings, take_note, &notes);
    assert_holds(notes.text,
                 _i == CMASS_PROFILE_IDEAL ? "no grant can ever fit" : "only a part of the region");
}
END_TEST

/* As the man page heads a key: its name, then its default, its range and "restart". */
static void write_heading(const struct key *key, FILE *out)
{
    fprintf(out, "\n.It Cm %s No \"(%s", key->name, key->fallback[0] ? key->fallback : "empty");
    char low[NUMBER_TEXT_SIZE];
    char high[NUMBER_TEXT_SIZE];
    if (key->high > key->low)
        fprintf(out, "; %s to %s", number_format(key->low, low), number_format(key->high, high));
    fprintf(out, "%s)\"\n", key->flags & KEY_RESTART ? "; restart" : "");
}

START_TEST(the_man_page_has_every_key_with_its_default_and_range)
{
    struct fault fault;
    size_t size = 0;
    struct source *source = source_open(project_file("man/cmass.yaml.5"), &fault);
    ck_assert_msg(source, "%s", fault.text);
    char *page = source_read_all(source, CONFIG_MAX_BYTES, &size, &fault);
    source_close(source);

    size_t keys = 0;
    for (; key_at(keys); keys++) {
        char heading[256];
        FILE *out = fmemopen(heading, sizeof heading, "w");
        write_heading(key_at(keys), out);
        fclose(out);
        ck_assert_msg(strstr(page, heading), "man/cmass.yaml.5 lacks the line:%s", heading);
    }
    size_t headings = 0;
    for (const char *at = page; (at = strstr(at, " No \"(")); at++)
        headings++;
    ck_assert_uint_eq(headings, keys);
    free(page);
}
END_TEST

TCase *shipped_cases(void)
{
    TCase *cases = tcase_create("shipped");
    tcase_add_loop_test(cases, the_example_holds_the_defaults, 0, 2);
    tcase_add_test(cases, the_man_page_has_every_key_with_its_default_and_range);
    tcase_add_loop_test(
        cases, each_profile_has_an_example_in_which_tiles_fit_and_a_whole_region_does_not, 0, 4);
    return cases;
}
