SITES_TESTS = tests/sites/corridor_test.py tests/sites/sites_test.py
TESTS += $(SITES_TESTS)
EXTRA_DIST += $(SITES_TESTS)
