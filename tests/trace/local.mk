check_PROGRAMS += tests/trace/trace_test
TESTS += tests/trace/trace_test
tests_trace_trace_test_SOURCES = tests/trace/fixture.c tests/trace/fixture.h \
	tests/trace/csv_test.c tests/trace/fcd_test.c tests/trace/fit_test.c tests/trace/frames_test.c \
	tests/trace/layouts_test.c
tests_trace_trace_test_LDADD = sim/trace/libtrace.la config/libconfig.la lib/libcore.la $(TEST_LIBS)
