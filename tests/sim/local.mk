check_PROGRAMS += tests/sim/sim_test
tests_sim_sim_test_SOURCES = tests/sim/fixture.c tests/sim/fixture.h tests/sim/lidar_test.c \
	tests/sim/play_test.c tests/sim/policy_test.c tests/sim/results_test.c tests/sim/world_test.c
tests_sim_sim_test_LDADD = $(SIM_LIBS) $(TEST_LIBS)

TESTS += tests/sim/sim_test tests/sim/commands_test.py tests/sim/wire_test.py
EXTRA_DIST += tests/sim/programs.py tests/sim/commands_test.py tests/sim/wire_test.py

TESTS += tests/sim/lists_test.py
EXTRA_DIST += tests/sim/lists_test.py

TESTS += tests/sim/captures_test.py tests/sim/maps_test.py
EXTRA_DIST += tests/sim/captures_test.py tests/sim/maps_test.py

TESTS += tests/sim/units_test.py
EXTRA_DIST += tests/sim/units_test.py

TESTS += tests/sim/forecast_test.py
EXTRA_DIST += tests/sim/forecast_test.py
