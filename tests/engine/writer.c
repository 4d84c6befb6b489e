#include "tests/engine/rig.h"

static void write_row(struct writer *writer, const char *name, double weight, unsigned ids)
{
    write_object(writer, NULL);
    write_string(writer, "name", name);
    write_real(writer, "weight", weight, 1);
    write_list(writer, "ids");
    for (unsigned id = 0; id < ids; id++)
        write_uint(writer, NULL, id);
    write_end(writer);
    write_end(writer);
}

static char *sample(enum writer_format format)
{
    struct writer *writer = writer_new(format);
    write_counter(writer, "n", UINT64_MAX, "n_total", "A \\ and\na line.");
    write_metric(
        writer,
        &(struct metric){.name = "time_seconds", .help = "Time.", .label = "of", .scale = 1e-6});
    write_object(writer, "time_us");
    write_uint(writer, "a\"b", 250);
    write_null(writer, "rest");
    write_end(writer);
    write_list(writer, "rows");
    write_row(writer, "Köln", -0.01, 2);
    write_row(writer, "x", 1234567.25, 0);
    write_row(writer, NULL, NAN, 1);
    write_end(writer);
    write_list(writer, "empty");
    write_end(writer);
    write_metric(writer, &(struct metric){.name = "ok", .help = "Well."});
    write_bool(writer, "ok", true);
    return writer_finish(writer, NULL);
}

static const char *const outputs[] = {
    [WRITER_TEXT] = "n      18446744073709551615\n"
                    "time_us\n"
                    "  a\"b   250\n"
                    "  rest  -\n"
                    "rows\n"
                    "  name     weight  ids\n"
                    "  Köln        0.0  0 1\n"
                    "  x     1234567.2  none\n"
                    "  -             -  0\n"
                    "empty  none\n"
                    "ok     yes\n",
    [WRITER_JSON] =
        "{\"n\":18446744073709551615,\"time_us\":{\"a\\\"b\":250,\"rest\":null},\"rows\":["
        "{\"name\":\"Köln\",\"weight\":0.0,\"ids\":[0,1]},"
        "{\"name\":\"x\",\"weight\":1234567.2,\"ids\":[]},"
        "{\"name\":null,\"weight\":null,\"ids\":[0]}],\"empty\":[],\"ok\":true}\n",
    [WRITER_METRICS] = "# HELP n_total A \\\\ and\\na line.\n# TYPE n_total counter\n"
                       "n_total 18446744073709551615\n"
                       "# HELP time_seconds Time.\n# TYPE time_seconds gauge\n"
                       "time_seconds{of=\"a\\\"b\"} 0.00025\n"
                       "# HELP ok Well.\n# TYPE ok gauge\nok 1\n",
};

START_TEST(one_description_gives_three_outputs)
{
    char *output = sample((enum writer_format)_i);
    ck_assert_str_eq(output, outputs[_i]);
    free(output);
}

START_TEST(any_text_stays_text)
{
    /*
     * An escape, the one-character form of another, a stray byte, a surrogate and
     * a cut character.
     */
    struct writer *writer = writer_new((enum writer_format)_i);
    write_string(writer, "s", "\x1b[2J\xc2\x9b\xff\xed\xa0\x80\\\n\xe2\x82");
    char *output = writer_finish(writer, NULL);
    ck_assert_str_eq(output, _i == WRITER_TEXT
                                 ? "s  ?[2J?????\\???\n"
                                 : "{\"s\":\"\\u001b[2J\xc2\x9b????\\\\\\u000a??\"}\n");
    free(output);
}

START_TEST(a_missing_writer_is_harmless)
{
    struct rig *rig = rig_new(EXTERNAL);
    report_status(rig->engine, NULL);
    report_topology(rig->engine, NULL);
    ck_assert_ptr_null(writer_finish(NULL, NULL));
    rig_free(rig);
}

TCase *writer_cases(void)
{
    TCase *cases = tcase_create("writer");
    tcase_add_loop_test(cases, one_description_gives_three_outputs, 0, COUNT_OF(outputs));
    tcase_add_loop_test(cases, any_text_stays_text, 0, 2);
    tcase_add_test(cases, a_missing_writer_is_harmless);
    return cases;
}
