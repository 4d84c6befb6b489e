check_PROGRAMS += tests/tracker/check_tracker
TESTS += tests/tracker/check_tracker
tests_tracker_check_tracker_SOURCES = tests/tracker/fusing.c tests/tracker/scene.c \
	tests/tracker/scene.h tests/tracker/trust.c
tests_tracker_check_tracker_LDADD = perception/tracker/libtracker.la lib/libcore.la \
	tests/support/liballocations.la $(TEST_LIBS)
tests_tracker_check_tracker_LDFLAGS = $(AM_LDFLAGS) $(WRAP_ALLOCATIONS)
