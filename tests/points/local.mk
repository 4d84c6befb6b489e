check_PROGRAMS += tests/points/test-points
tests_points_test_points_SOURCES = \
	tests/points/cases.c tests/points/cases.h \
	tests/points/agent.c tests/points/files.c tests/points/packing.c tests/points/velodyne.c
tests_points_test_points_LDADD = $(AGENT_LIBS) $(BASE_LIBS) $(TEST_LIBS)

TESTS += tests/points/test-points tests/points/obu_test.py
EXTRA_DIST += tests/points/obu_test.py tests/points/unpack.py
