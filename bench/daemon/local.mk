check_PROGRAMS += bench/daemon/bench
bench_daemon_bench_SOURCES = bench/daemon/bench.c bench/daemon/bench.h bench/daemon/hardship.c \
	bench/daemon/intake.c bench/daemon/main.c bench/daemon/memory.c bench/daemon/punctuality.c \
	bench/daemon/sections.h bench/daemon/stalls.c bench/daemon/stalls.h
bench_daemon_bench_LDADD = $(RIG_LIBS)

# On a real disk, where the kernel counts what is written.
.PHONY: bench-daemon
bench-daemon: bench/daemon/bench$(EXEEXT) daemon/cmassd$(EXEEXT) tests/daemon/cmassd-faulty$(EXEEXT)
	@$(AM_TESTS_ENVIRONMENT) CMASS_TEST_FOLDER=/var/tmp bench/daemon/bench$(EXEEXT)
