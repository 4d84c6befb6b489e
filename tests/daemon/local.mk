check_LTLIBRARIES += tests/daemon/librig.la
tests_daemon_librig_la_SOURCES = \
	tests/daemon/rig/rig.c tests/daemon/rig/rig.h \
	tests/daemon/rig/traffic.c tests/daemon/rig/traffic.h \
	tests/daemon/rig/wire.c tests/daemon/rig/wire.h
RIG_LIBS = tests/daemon/librig.la $(DAEMON_LIBS) $(TEST_LIBS)

# cmassd with a clock, socket buffers and a disk that a test can upset.
check_PROGRAMS += tests/daemon/cmassd-faulty
tests_daemon_cmassd_faulty_SOURCES = daemon/cmassd.c tests/daemon/rig/faults.c \
	tests/daemon/rig/faults.h
tests_daemon_cmassd_faulty_CPPFLAGS = $(daemon_cmassd_CPPFLAGS)
tests_daemon_cmassd_faulty_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=clock_wall_us \
	-Wl,--wrap=clock_read_both -Wl,--wrap=clock_alarm_set -Wl,--wrap=setsockopt
tests_daemon_cmassd_faulty_LDADD = $(DAEMON_LIBS) $(SQLITE_LIBS)

DAEMON_TESTS = \
	tests/daemon/cadence_test \
	tests/daemon/clock_test \
	tests/daemon/control_test \
	tests/daemon/programs_test \
	tests/daemon/ticks_test
tests_daemon_cadence_test_LDADD = $(RIG_LIBS)
tests_daemon_clock_test_LDADD = $(RIG_LIBS)
tests_daemon_control_test_LDADD = $(RIG_LIBS)
tests_daemon_programs_test_LDADD = $(RIG_LIBS)
tests_daemon_ticks_test_LDADD = $(RIG_LIBS)
check_PROGRAMS += $(DAEMON_TESTS)
TESTS += $(DAEMON_TESTS)
