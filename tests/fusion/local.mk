check_LTLIBRARIES += tests/fusion/libair.la
tests_fusion_libair_la_SOURCES = tests/fusion/air.c tests/fusion/air.h
check_LTLIBRARIES += tests/fusion/libparts.la
tests_fusion_libparts_la_SOURCES = tests/fusion/parts.c tests/fusion/parts.h

FUSION_TESTS = tests/fusion/check_fusion tests/fusion/daemon_test tests/fusion/broker_test \
	tests/fusion/chain_test
check_PROGRAMS += $(FUSION_TESTS)
TESTS += $(FUSION_TESTS)

tests_fusion_check_fusion_SOURCES = tests/fusion/unit.c tests/fusion/unit.h \
	tests/fusion/frames.c tests/fusion/inclusion.c tests/fusion/intake.c tests/fusion/output.c \
	tests/fusion/points.c tests/fusion/sensor.c tests/fusion/uploads.c
tests_fusion_check_fusion_LDADD = tests/fusion/libair.la tests/fusion/libparts.la \
	tests/detect/libcast.la $(FUSION_LIBS) $(BASE_LIBS) tests/support/liballocations.la $(TEST_LIBS)
tests_fusion_check_fusion_LDFLAGS = $(AM_LDFLAGS) $(WRAP_ALLOCATIONS)

FUSION_RIG = tests/fusion/rig.c tests/fusion/rig.h
tests_fusion_daemon_test_SOURCES = tests/fusion/daemon_test.c $(FUSION_RIG)
tests_fusion_daemon_test_LDADD = tests/fusion/libair.la $(RIG_LIBS)
tests_fusion_broker_test_SOURCES = tests/fusion/broker_test.c $(FUSION_RIG)
tests_fusion_broker_test_LDADD = tests/fusion/libair.la $(RIG_LIBS)
tests_fusion_chain_test_SOURCES = tests/fusion/chain_test.c $(FUSION_RIG)
tests_fusion_chain_test_LDADD = tests/fusion/libair.la tests/detect/libcast.la $(POINTS_LIBS) $(RIG_LIBS)
