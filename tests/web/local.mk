check_PROGRAMS += tests/web/write_replay
tests_web_write_replay_SOURCES = tests/web/write_replay.c
tests_web_write_replay_LDADD = web/libweb.la lib/libcore.la

TESTS += tests/web/missed_test.py tests/web/pages_test.py
EXTRA_DIST += tests/web/missed_test.py tests/web/pages_test.py tests/web/live_map.py \
	tests/web/replay_page.py tests/web/unit.py tests/web/visitor.py
