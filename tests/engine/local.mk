check_PROGRAMS += tests/engine/test-engine
tests_engine_test_engine_SOURCES = \
	tests/engine/rig.c tests/engine/rig.h tests/engine/traffic.c tests/engine/traffic.h \
	tests/engine/cams.c tests/engine/doubts.c tests/engine/floods.c tests/engine/frames.c \
	tests/engine/health.c tests/engine/input.c tests/engine/memory.c tests/engine/recording.c \
	tests/engine/neighbours.c tests/engine/street.c tests/engine/street.h \
	tests/engine/state.c tests/engine/views.c tests/engine/writer.c
tests_engine_test_engine_LDADD = \
	engine/libengine.la config/libconfig.la proto/libproto.la lib/libcore.la \
	tests/support/liballocations.la $(JANSSON_LIBS) $(TEST_LIBS)
tests_engine_test_engine_LDFLAGS = $(AM_LDFLAGS) $(WRAP_ALLOCATIONS)

TESTS += tests/engine/test-engine
