/* The manual keeps up with the code. */
#include "engine/health.h"
#include "engine/state/state.h"
#include "tests/daemon/rig/rig.h"

#include <string.h>

static void assert_names(const char *page, const char *before, const char *name, const char *after)
{
    ck_assert_int_eq(rig_run("cat", rig_source(page)), 0);
    char entry[128];
    snprintf(entry, sizeof(entry), "%s%s%s", before, name, after);
    ck_assert_msg(strstr(rig_read("out"), entry), "%s lacks %s", page, name);
}

START_TEST(every_warning_has_an_entry)
{
    for (enum warning warning = 0; warning < WARNING_COUNT; warning++) {
        assert_names("man/cmassctl.8", "\n.It Cm ", warning_name(warning), "\n");
        assert_names("docs/operating.md", "\n| `", warning_name(warning), "` |");
    }
}
END_TEST

START_TEST(every_state_table_has_a_row)
{
    for (size_t i = 0; engine_state_table_at(i); i++)
        assert_names("docs/state.md", "\n| `", engine_state_table_at(i)->name, "` |");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("manual");
    TCase *tests = rig_case(suite, "manual");
    tcase_add_test(tests, every_warning_has_an_entry);
    tcase_add_test(tests, every_state_table_has_a_row);
    return suite;
}
