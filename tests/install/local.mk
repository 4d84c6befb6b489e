TESTS += tests/install/limits_test.py tests/install/manuals.sh tests/install/unit.sh
EXTRA_DIST += tests/install/limits_test.py tests/install/manuals.sh tests/install/unit.sh
