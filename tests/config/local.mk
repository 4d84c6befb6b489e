check_PROGRAMS += tests/config/check_config
TESTS += tests/config/check_config
tests_config_check_config_SOURCES = \
	tests/config/buildings.c \
	tests/config/cases.c tests/config/cases.h \
	tests/config/changing.c \
	tests/config/makers.c tests/config/maps.h \
	tests/config/reading.c \
	tests/config/shipped.c \
	tests/config/text.c
tests_config_check_config_LDADD = config/libconfig.la proto/libproto.la lib/libcore.la $(TEST_LIBS)
