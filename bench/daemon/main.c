#include "bench/daemon/sections.h"

#include <stdio.h>

Suite *test_suite(void)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    Suite *suite = suite_create("cmassd");
    add_punctuality(suite);
    add_intake(suite);
    add_hardship(suite);
    add_memory(suite);
    return suite;
}
