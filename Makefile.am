ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) -I$(top_builddir) -I$(top_srcdir)/lib/include
# No fused multiply-add, so that x86 and ARM round alike and give the same schedules.
AM_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno -pthread $(WARN_CFLAGS) $(SANITIZE_FLAGS)
AM_LDFLAGS = $(SANITIZE_FLAGS)

AM_TESTS_ENVIRONMENT = export CK_TIMEOUT_MULTIPLIER=$${CK_TIMEOUT_MULTIPLIER:-15} \
	SOURCE_DIR='$(abs_top_srcdir)' BUILD_DIR='$(abs_top_builddir)';

bin_PROGRAMS =
sbin_PROGRAMS =
check_PROGRAMS =
check_LTLIBRARIES =
noinst_LTLIBRARIES =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = LICENSE quickstart .ci/configure .ci/lint .ci/run .ci/stages \
	.clang-format .clang-tidy .flake8
TESTS =

# Fills the folders of this installation into a template.
SUBSTITUTE = $(SED) -e 's|@bindir[@]|$(bindir)|g' -e 's|@sysconfdir[@]|$(sysconfdir)|g'

.PHONY: bench built-sources tidy

# One after the other, also under -j: each needs the machine to itself.
bench:
	$(MAKE) $(AM_MAKEFLAGS) bench-frame
	$(MAKE) $(AM_MAKEFLAGS) bench-daemon
	$(MAKE) $(AM_MAKEFLAGS) bench-fusion
	$(MAKE) $(AM_MAKEFLAGS) bench-points
	$(MAKE) $(AM_MAKEFLAGS) bench-neighbours
	$(MAKE) $(AM_MAKEFLAGS) bench-packing

# Automake makes these before `all` and `check`, but not before a single program.
built-sources: $(BUILT_SOURCES)

# Runs clang-tidy on the files that are named on standard input, from the top of the tree.
tidy: $(BUILT_SOURCES)
	xargs -P "$$(nproc)" -I FILE clang-tidy --quiet $(top_srcdir)/FILE -- \
		-std=c11 -fno-caret-diagnostics $(DEFS) $(daemon_cmassd_CPPFLAGS)

include lib/local.mk
include proto/local.mk
include engine/local.mk
include perception/points/local.mk
include perception/detect/local.mk
include perception/agent/local.mk
include perception/tracker/local.mk
include perception/local.mk
include config/local.mk
include daemon/local.mk
include daemon/lidar/local.mk
include daemon/obu/local.mk
include sim/trace/local.mk
include sim/local.mk
include sim/lists/local.mk
include sim/points/local.mk
include sim/units/local.mk
include web/local.mk
include sites/local.mk
include scripts/local.mk
include examples/python/local.mk
include etc/local.mk
include systemd/local.mk
include man/local.mk
include docs/local.mk
include tests/support/local.mk
include tests/lib/local.mk
include tests/proto/local.mk
include tests/engine/local.mk
include tests/points/local.mk
include tests/tracker/local.mk
include tests/detect/local.mk
include tests/config/local.mk
include tests/daemon/local.mk
include tests/fusion/local.mk
include tests/trace/local.mk
include tests/sim/local.mk
include tests/lists/local.mk
include tests/web/local.mk
include tests/sites/local.mk
include tests/install/local.mk
include fuzz/local.mk
include bench/frame/local.mk
include bench/daemon/local.mk
include bench/detect/local.mk
include bench/fusion/local.mk
include bench/neighbours/local.mk
include bench/points/local.mk
