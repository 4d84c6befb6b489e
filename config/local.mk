noinst_LTLIBRARIES += config/libconfig.la
config_libconfig_la_SOURCES = \
	config/text/fault.c config/text/fault.h \
	config/text/nearest.c config/text/nearest.h \
	config/text/number.c config/text/number.h \
	config/text/source.c config/text/source.h \
	config/text/unpack.c config/text/unpack.h \
	config/text/utf8.c config/text/utf8.h \
	config/text/xml.c config/text/xml.h
config_libconfig_la_LIBADD = $(YAML_LIBS) $(EXPAT_LIBS) $(JANSSON_LIBS) $(ZLIB_LIBS) -lm
