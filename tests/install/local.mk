INSTALL_TESTS = tests/install/guides_test.py tests/install/examples.sh tests/install/limits_test.py \
	tests/install/manuals.sh tests/install/unit.sh
TESTS += $(INSTALL_TESTS)
EXTRA_DIST += $(INSTALL_TESTS)
