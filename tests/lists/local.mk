check_PROGRAMS += tests/lists/lists_test
tests_lists_lists_test_SOURCES = tests/lists/air_test.c tests/lists/caster_test.c \
	tests/lists/fixture.c tests/lists/fixture.h \
	tests/lists/pole_test.c tests/lists/scorer_test.c tests/lists/senders_test.c
tests_lists_lists_test_LDADD = $(SIM_LIBS) $(TEST_LIBS)

TESTS += tests/lists/lists_test tests/lists/fuse_test.py
EXTRA_DIST += tests/lists/fuse_test.py
