#include "tests/proto/cases.h"

Suite *test_suite(void)
{
    Suite *suite = suite_create("proto");
    suite_add_tcase(suite, address_cases());
    suite_add_tcase(suite, codec_cases());
    suite_add_tcase(suite, cam_cases());
    suite_add_tcase(suite, message_cases());
    return suite;
}
