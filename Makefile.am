ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) -I$(top_builddir) -I$(top_srcdir)/lib/include
# No fused multiply-add, so that x86 and ARM round alike and give the same schedules.
AM_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno -pthread $(WARN_CFLAGS) $(SANITIZE_FLAGS)
AM_LDFLAGS = $(SANITIZE_FLAGS)

AM_TESTS_ENVIRONMENT = export CK_TIMEOUT_MULTIPLIER=15 \
	SOURCE_DIR='$(abs_top_srcdir)' BUILD_DIR='$(abs_top_builddir)';

bin_PROGRAMS =
sbin_PROGRAMS =
check_PROGRAMS =
check_LTLIBRARIES =
noinst_LTLIBRARIES =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = LICENSE
TESTS =

include lib/local.mk
include proto/local.mk
include engine/local.mk
include config/local.mk
include daemon/local.mk
include sim/trace/local.mk
include sim/local.mk
include web/local.mk
include tests/support/local.mk
include tests/lib/local.mk
include tests/proto/local.mk
include tests/engine/local.mk
include tests/config/local.mk
include tests/daemon/local.mk
include tests/trace/local.mk
include tests/sim/local.mk
