#include "config/text/nearest.h"
#include "config/text/number.h"
#include "config/text/xml.h"
#include "lib/base/random.h"
#include "tests/config/cases.h"

#include <zlib.h>

#define BYTES(literal) literal, sizeof(literal) - 1

/* The text, or the fault's, for the caller to free. */
static char *decoded(const void *bytes, size_t size)
{
    struct fault fault;
    struct source *source = source_open_bytes("f", bytes, size, &fault);
    char *text = source ? source_read_all(source, 1000000, &size, &fault) : NULL;
    source_close(source);
    return text ? text : strdup(fault.text);
}

static void assert_decodes(const void *bytes, size_t size, const char *expected)
{
    char *text = decoded(bytes, size);
    ck_assert_msg(strcmp(text, expected) == 0, "got \"%.200s\", not \"%.200s\"", text, expected);
    free(text);
}

START_TEST(encodings_and_line_ends_give_the_same_text)
{
    const char *clean = "a\xe2\x82\xac\nb";
    assert_decodes(BYTES("a\xe2\x82\xac\nb"), clean);
    assert_decodes(BYTES("\xef\xbb\xbf\x61\xe2\x82\xac\r\nb"), clean);
    assert_decodes(BYTES("a\x80\rb"), clean);
    assert_decodes(BYTES("\xff\xfe\x61\0\xac\x20\r\0\n\0b\0"), clean);
    assert_decodes(BYTES("\xfe\xff\0a\x20\xac\0\n\0b"), clean);
    assert_decodes(BYTES("a\0\xac\x20\n\0b\0"), clean);
    assert_decodes(BYTES("\xff\xfe\0\0a\0\0\0\xac\x20\0\0\n\0\0\0b\0\0\0"), clean);
    assert_decodes(BYTES("\0\0\0a\0\0\x20\xac\0\0\0\n\0\0\0b"), clean);
    assert_decodes(BYTES("\xff\xfe\x3d\xd8\x97\xde"), "\xf0\x9f\x9a\x97");
    assert_decodes(BYTES("caf\xe9"), "caf\xc3\xa9");
    assert_decodes(BYTES("\xc3\xa9\xe9\x81\xef\r\r\n\xef\xbb\xbf\n"),
                   "\u00e9\u00e9\uFFFD\u00ef\n\n\n");
    assert_decodes(BYTES(""), "");
}
END_TEST

START_TEST(what_is_no_text_is_named)
{
    assert_decodes(BYTES("ab\ncd\0e"), "f:2: a NUL byte: this is no text file");
    assert_decodes(BYTES("\xff\xfe\n\0\x3d\xd8\x61\0"),
                   "f:2: this line's encoding is not valid UTF-16; save the file as UTF-8");
    assert_decodes(BYTES("PK\3\4..."),
                   "f:1: this is a zip archive or a workbook; give plain text or gzip");
    assert_decodes(
        BYTES("\0\0\0\r\n\tOSMHeader\x18"),
        "f:1: this is OpenStreetMap's PBF; convert it: osmium export 'f' -o map.geojson");
    assert_decodes(
        BYTES("PAR1\x15\4"),
        "f:1: this is Parquet; convert a trace: duckdb -c \"COPY 'f' TO 'trace.csv'\"; or a map, "
        "with GDAL's Parquet driver: ogr2ogr -f GeoJSON -t_srs EPSG:4326 map.geojson 'f'");
    assert_decodes(BYTES("\0\0\x27\n\0\0\0\0"), "f:1: this is a shapefile; convert it: ogr2ogr -f "
                                                "GeoJSON -t_srs EPSG:4326 map.geojson 'f'");
    struct fault fault;
    ck_assert_ptr_null(source_open("/", &fault));
    ck_assert_str_eq(fault.text, "/: Is a directory");
}
END_TEST

START_TEST(characters_and_crlf_survive_the_edges_of_blocks)
{
    enum {
        REPEATS = 60000
    };
    static char file[5 * REPEATS + 1];
    static char clean[4 * REPEATS + 1];
    for (size_t i = 0; i < REPEATS; i++) {
        snprintf(file + 5 * i, 6, "\xe2\x82\xac\r\n");
        snprintf(clean + 4 * i, 5, "\xe2\x82\xac\n");
    }
    assert_decodes(file, sizeof file - 1, clean);

    /* In UTF-16 too, where the odd length of a line moves a pair of surrogates over each edge. */
    static char wide[6 * REPEATS];
    for (size_t i = 0; i < REPEATS; i++) {
        memcpy(wide + 6 * i, (char[]){'a', 0, '\x3d', '\xd8', '\x97', '\xde'}, 6);
        snprintf(file + 5 * i, 6, "a\U0001F697");
    }
    assert_decodes(wide, sizeof wide, file);

    /* Every byte grows threefold. */
    memset(wide, 0x80, REPEATS + 9000);
    for (size_t i = 0; i < REPEATS + 9000; i++)
        snprintf(file + 3 * i, 4, "\u20ac");
    assert_decodes(wide, REPEATS + 9000, file);
}
END_TEST

static size_t gzip(const char *text, uint8_t *out, uInt room)
{
    z_stream stream = {.next_in = (Bytef *)text, .avail_in = (uInt)strlen(text)};
    stream.next_out = out;
    stream.avail_out = room;
    ck_assert_int_eq(deflateInit2(&stream, 6, Z_DEFLATED, 31, 8, Z_DEFAULT_STRATEGY), Z_OK);
    ck_assert_int_eq(deflate(&stream, Z_FINISH), Z_STREAM_END);
    deflateEnd(&stream);
    return room - stream.avail_out;
}

START_TEST(gzip_is_read_whole_or_refused)
{
    uint8_t file[256] = {0};
    size_t size = gzip("one\r\n", file, 100);
    size += gzip("two", file + size, 100);
    assert_decodes(file, size, "one\ntwo");
    assert_decodes(file, sizeof file, "one\ntwo");
    assert_decodes(file, size - 3, "f: the gzip data is cut short");
    file[size - 6] ^= 1;
    assert_decodes(file, size, "f: the gzip data is damaged: incorrect data check");
}
END_TEST

START_TEST(numbers_are_strict)
{
    static const char *const bad[] = {"",    "-",   ".",     "1e",  "0x10", "inf", "nan",  "1,5",
                                      "1 2", "--1", "1e999", "1_0", "+-1",  "e5",  "1.2.3"};
    double value = 7;
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        ck_assert_msg(!number_parse(bad[i], &value) && value == 7, "took '%s'", bad[i]);
    ck_assert(number_parse(" +.5 ", &value) && value == 0.5);
    ck_assert(number_parse("2.E-3", &value) && value == 0.002);
    ck_assert(number_parse("\xe2\x88\x92\x31\x37\x34", &value) && value == -174);
    ck_assert(number_parse_span("-1,25;9", 5, ',', &value) && value == -1.25);
}
END_TEST

START_TEST(numbers_round_as_the_c_library_does)
{
    uint64_t seed = 1;
    for (int i = 0; i < 20000; i++) {
        double original = random_normal(&seed) * pow(10, random_between(&seed, -12, 18));
        char text[NUMBER_TEXT_SIZE];
        double value = 0;
        snprintf(text, sizeof text, "%.*g", 1 + i % 17, original);
        if (!number_parse(text, &value) || value != strtod(text, NULL) ||
            strtod(number_format(original, text), NULL) != original)
            ck_abort_msg("seed 1, draw %d: %s", i, text);
    }
    char text[NUMBER_TEXT_SIZE];
    ck_assert_str_eq(number_format(0.1, text), "0.1");
    ck_assert_str_eq(number_format(-0.0, text), "0");
    ck_assert_str_eq(number_format(1e-5, text), "1.0e-05");
}
END_TEST

START_TEST(the_nearest_word_allows_for_swaps_and_short_forms)
{
    static const char *const words[] = {"radio", "radius_m", "alpha", "lambda"};
    static const char *const pairs[][2] = {
        {"radius", "radius_m"}, {"RAIDO", "radio"}, {"lamda", "lambda"}, {"alfa", "alpha"}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        struct nearest nearest = {.typed = pairs[i][0]};
        for (size_t k = 0; k < COUNT_OF(words); k++)
            nearest_offer(&nearest, words[k]);
        ck_assert_str_eq(nearest.best, pairs[i][1]);
    }
}
END_TEST

START_TEST(a_fault_is_one_printable_line)
{
    struct fault fault;
    fault_at(&fault, "f", 3, "'%s'", "\x1b[2J\n\xc3\xa9\xc3");
    ck_assert_str_eq(fault.text, "f:3: '?[2J?\xc3\xa9?'");
}
END_TEST

struct pauser {
    struct xml *xml;
    struct notes notes;
};

static bool pause_at_each_step(void *context, const struct xml_tag *tag, struct fault *fault)
{
    struct pauser *pauser = context;
    if (xml_attribute(tag, "t")) {
        fault_at(fault, xml_attribute(tag, "t"), tag->line, "depth %u", tag->depth);
        take_note(&pauser->notes, fault->text);
        xml_pause(pauser->xml);
    }
    return true;
}

START_TEST(xml_pauses_and_goes_on)
{
    struct fault fault;
    struct pauser pauser = {0};
    struct source *source = source_open_bytes(
        "f", BYTES("\n <?xml version='1.0' encoding='UTF-16'?>\n<a><s t='x'/>\n<s t='y'/></a>"),
        &fault);
    pauser.xml = xml_open(source, pause_at_each_step, &pauser, &fault);
    ck_assert_int_eq(xml_run(pauser.xml, &fault), XML_RUN_PAUSED);
    ck_assert_str_eq(pauser.notes.text, "x:3: depth 1\n");
    ck_assert_int_eq(xml_run(pauser.xml, &fault), XML_RUN_PAUSED);
    ck_assert_int_eq(xml_run(pauser.xml, &fault), XML_RUN_DONE);
    ck_assert_str_eq(pauser.notes.text, "x:3: depth 1\ny:4: depth 1\n");
    xml_close(pauser.xml);
    source_close(source);
}
END_TEST

TCase *text_cases(void)
{
    TCase *cases = tcase_create("text");
    tcase_add_test(cases, encodings_and_line_ends_give_the_same_text);
    tcase_add_test(cases, what_is_no_text_is_named);
    tcase_add_test(cases, characters_and_crlf_survive_the_edges_of_blocks);
    tcase_add_test(cases, gzip_is_read_whole_or_refused);
    tcase_add_test(cases, numbers_are_strict);
    tcase_add_test(cases, numbers_round_as_the_c_library_does);
    tcase_add_test(cases, the_nearest_word_allows_for_swaps_and_short_forms);
    tcase_add_test(cases, a_fault_is_one_printable_line);
    tcase_add_test(cases, xml_pauses_and_goes_on);
    return cases;
}
