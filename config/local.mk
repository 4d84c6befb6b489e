noinst_LTLIBRARIES += config/libconfig.la
config_libconfig_la_SOURCES = \
	config/buildings.c config/buildings.h \
	config/config.c config/config.h \
	config/zones.c config/zones.h \
	config/map/geojson.c config/map/geojson.h \
	config/map/grid.c config/map/grid.h \
	config/map/nearness.c config/map/nearness.h \
	config/map/poly.c config/map/poly.h \
	config/map/rings.c config/map/rings.h \
	config/map/tags.c config/map/tags.h \
	config/settings/keys.c config/settings/keys.h \
	config/settings/print.c \
	config/settings/reader.c config/settings/reader.h \
	config/settings/rules.c config/settings/rules.h \
	config/settings/syntax.c config/settings/syntax.h \
	config/settings/value.c config/settings/value.h \
	config/settings/warnings.c \
	config/text/fault.c config/text/fault.h \
	config/text/foreign.c config/text/foreign.h \
	config/text/nearest.c config/text/nearest.h \
	config/text/number.c config/text/number.h \
	config/text/source.c config/text/source.h \
	config/text/xml.c config/text/xml.h \
	proto/settings.h
config_libconfig_la_LIBADD = $(YAML_LIBS) $(EXPAT_LIBS) $(JANSSON_LIBS) $(ZLIB_LIBS) \
	$(UNISTRING_LIBS) -lm

noinst_LTLIBRARIES += config/libcapture.la
config_libcapture_la_SOURCES = \
	config/capture/fragments.c config/capture/fragments.h \
	config/capture/layers.c config/capture/layers.h \
	config/capture/packets.c config/capture/packets.h \
	config/capture/pcap_file.c config/capture/pcap_file.h
config_libcapture_la_LIBADD = $(PCAP_LIBS) $(ZLIB_LIBS)
