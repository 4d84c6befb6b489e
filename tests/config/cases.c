#include "tests/config/cases.h"

struct settings settings_of(const char *text)
{
    struct settings settings;
    struct fault fault;
    ck_assert_msg(config_parse(&settings, text, strlen(text), "/cmass.yaml", &fault), "%s in:\n%s",
                  fault.text, text);
    return settings;
}

char *printed(const struct settings *settings)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    config_print(settings, out);
    ck_assert_int_eq(fclose(out), 0);
    return text;
}

void take_note(void *context, const char *text)
{
    struct notes *notes = context;
    size_t used = strlen(notes->text);
    snprintf(notes->text + used, sizeof notes->text - used, "%s\n", text);
}

const char *project_file(const char *name)
{
    static char path[SETTINGS_PATH_SIZE];
    const char *root = getenv("SOURCE_DIR");
    snprintf(path, sizeof path, "%s/%s", root ? root : ".", name);
    return path;
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("config");
    suite_add_tcase(suite, text_cases());
    suite_add_tcase(suite, reading_cases());
    suite_add_tcase(suite, changing_cases());
    suite_add_tcase(suite, buildings_cases());
    suite_add_tcase(suite, makers_cases());
    suite_add_tcase(suite, shipped_cases());
    return suite;
}
