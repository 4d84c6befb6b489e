check_PROGRAMS += tests/web/write_pages
tests_web_write_pages_SOURCES = tests/web/write_pages.c
tests_web_write_pages_LDADD = web/libweb.la lib/libcore.la

TESTS += tests/web/pages_test.py
EXTRA_DIST += tests/web/pages_test.py
