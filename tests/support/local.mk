# A Check program is one or more test files, one of which defines test_suite(), and $(TEST_LIBS).
check_LTLIBRARIES += tests/support/libmain.la
tests_support_libmain_la_SOURCES = tests/support/main.c tests/support/suite.h
TEST_LIBS = tests/support/libmain.la $(CHECK_LIBS)

check_LTLIBRARIES += tests/support/liballocations.la
tests_support_liballocations_la_SOURCES = tests/support/allocations.c tests/support/allocations.h
WRAP_ALLOCATIONS = -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc
