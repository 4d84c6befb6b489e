check_LTLIBRARIES += tests/daemon/librig.la
tests_daemon_librig_la_SOURCES = \
	tests/daemon/rig/capped.c tests/daemon/rig/capped.h \
	tests/daemon/rig/flood.c tests/daemon/rig/flood.h \
	tests/daemon/rig/rig.c tests/daemon/rig/rig.h \
	tests/daemon/rig/sql.c tests/daemon/rig/sql.h \
	tests/daemon/rig/stream.c tests/daemon/rig/stream.h \
	tests/daemon/rig/traffic.c tests/daemon/rig/traffic.h \
	tests/daemon/rig/wire.c tests/daemon/rig/wire.h
RIG_LIBS = tests/daemon/librig.la $(DAEMON_LIBS) $(TEST_LIBS)

# cmassd with a clock, socket buffers and a disk that a test can upset.
check_PROGRAMS += tests/daemon/cmassd-faulty
tests_daemon_cmassd_faulty_SOURCES = daemon/scheduler/cmassd.c tests/daemon/rig/faults.c \
	tests/daemon/rig/faults.h
tests_daemon_cmassd_faulty_CPPFLAGS = $(daemon_cmassd_CPPFLAGS)
tests_daemon_cmassd_faulty_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=clock_wall_us \
	-Wl,--wrap=clock_read_both -Wl,--wrap=clock_alarm_set -Wl,--wrap=setsockopt \
	-Wl,--wrap=cadence_beat
tests_daemon_cmassd_faulty_LDADD = $(DAEMON_LIBS)

DAEMON_TESTS = \
	tests/daemon/cadence_test \
	tests/daemon/clock_test \
	tests/daemon/control_test \
	tests/daemon/disk_test \
	tests/daemon/faults_test \
	tests/daemon/format_test \
	tests/daemon/http_test \
	tests/daemon/limits_test \
	tests/daemon/manual_test \
	tests/daemon/programs_test \
	tests/daemon/recorder_test \
	tests/daemon/root_test \
	tests/daemon/state_test \
	tests/daemon/ticks_test \
	tests/daemon/watch_test
tests_daemon_cadence_test_LDADD = $(RIG_LIBS)
tests_daemon_clock_test_LDADD = $(RIG_LIBS)
tests_daemon_control_test_LDADD = $(RIG_LIBS)
tests_daemon_disk_test_LDADD = $(RIG_LIBS)
tests_daemon_faults_test_LDADD = $(RIG_LIBS)
tests_daemon_format_test_LDADD = $(RIG_LIBS)
tests_daemon_http_test_LDADD = $(RIG_LIBS)
tests_daemon_limits_test_LDADD = $(RIG_LIBS)
tests_daemon_manual_test_LDADD = $(RIG_LIBS)
tests_daemon_programs_test_LDADD = $(RIG_LIBS)
tests_daemon_recorder_test_LDADD = $(RIG_LIBS)
tests_daemon_root_test_LDADD = $(RIG_LIBS)
tests_daemon_state_test_LDADD = $(RIG_LIBS)
tests_daemon_ticks_test_LDADD = $(RIG_LIBS)
tests_daemon_watch_test_LDADD = $(RIG_LIBS)
check_PROGRAMS += $(DAEMON_TESTS)
DAEMON_SHELL_TESTS = tests/daemon/completion.sh tests/daemon/prometheus.sh
TESTS += $(DAEMON_TESTS) $(DAEMON_SHELL_TESTS)
EXTRA_DIST += $(DAEMON_SHELL_TESTS) tests/daemon/alerts.yml tests/daemon/formats tests/daemon/rig/rig.sh

.PHONY: check-kills
check-kills: daemon/cmassd$(EXEEXT) tests/daemon/disk_test$(EXEEXT) tests/daemon/format_test$(EXEEXT)
	$(AM_TESTS_ENVIRONMENT) export CMASS_KILLS=200 CMASS_TEST_FOLDER=/var/tmp CK_RUN_CASE=kills; \
		tests/daemon/disk_test$(EXEEXT) && tests/daemon/format_test$(EXEEXT)
