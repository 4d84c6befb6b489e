# The benchmarks use the reference code too.
check_LTLIBRARIES += tests/lib/libreference.la
tests_lib_libreference_la_SOURCES = \
	tests/lib/reference/crowd.c tests/lib/reference/crowd.h \
	tests/lib/reference/plain_frame.c tests/lib/reference/plain_frame.h \
	tests/lib/reference/plain_greedy.c tests/lib/reference/plain_greedy.h \
	tests/lib/reference/plain_sight.c tests/lib/reference/plain_sight.h

check_PROGRAMS += tests/lib/test-lib
tests_lib_test_lib_SOURCES = \
	tests/lib/cases.c tests/lib/cases.h tests/lib/unit.c tests/lib/unit.h \
	tests/lib/crowds.c tests/lib/geometry.c tests/lib/grants.c tests/lib/greedy.c \
	tests/lib/links.c tests/lib/lists.c \
	tests/lib/radios.c tests/lib/replay.c tests/lib/reports.c tests/lib/stations.c \
	tests/lib/filter.c tests/lib/forecast.c tests/lib/tiles.c
tests_lib_test_lib_LDADD = tests/lib/libreference.la tests/support/liballocations.la \
	lib/libcore.la $(TEST_LIBS)
tests_lib_test_lib_LDFLAGS = $(AM_LDFLAGS) $(WRAP_ALLOCATIONS)

TESTS += tests/lib/test-lib tests/lib/installed.sh
AM_TESTS_ENVIRONMENT += export EXAMPLE_CC='$(CC) $(SANITIZE_FLAGS)';
EXTRA_DIST += tests/lib/installed.sh examples/c/junction.c
