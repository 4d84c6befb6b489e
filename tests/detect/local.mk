check_LTLIBRARIES += tests/detect/libcast.la
tests_detect_libcast_la_SOURCES = tests/detect/cast.c tests/detect/cast.h \
	tests/detect/sketch.c tests/detect/street.c

check_PROGRAMS += tests/detect/check_detect
TESTS += tests/detect/check_detect
tests_detect_check_detect_SOURCES = tests/detect/one_view.c tests/detect/rig.h tests/detect/views.c
tests_detect_check_detect_LDADD = tests/detect/libcast.la $(DETECT_LIBS) \
	perception/points/libpoints.la lib/libcore.la tests/support/liballocations.la $(TEST_LIBS)
tests_detect_check_detect_LDFLAGS = $(AM_LDFLAGS) $(WRAP_ALLOCATIONS)

TESTS += tests/detect/commands_test.py
EXTRA_DIST += tests/detect/commands_test.py
