TESTS += tests/install/unit.sh
EXTRA_DIST += tests/install/manuals.sh tests/install/unit.sh
