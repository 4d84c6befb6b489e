noinst_LTLIBRARIES += perception/libfusion.la
perception_libfusion_la_SOURCES = \
	perception/fusion/core.h \
	perception/fusion/fusion.c perception/fusion/fusion.h \
	perception/fusion/health.c \
	perception/fusion/inclusion.c perception/fusion/inclusion.h \
	perception/fusion/intake.c \
	perception/fusion/output.c \
	perception/fusion/sensor_json.c perception/fusion/sensor_json.h \
	perception/fusion/status.c perception/fusion/status.h
perception_libfusion_la_LIBADD = $(JANSSON_LIBS)

FUSION_LIBS = perception/libfusion.la perception/tracker/libtracker.la
