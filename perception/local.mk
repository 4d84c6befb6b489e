noinst_LTLIBRARIES += perception/libfusion.la
perception_libfusion_la_SOURCES = \
	perception/fusion/core.h \
	perception/fusion/frames.c \
	perception/fusion/fusion.c perception/fusion/fusion.h \
	perception/fusion/health.c \
	perception/fusion/inclusion.c perception/fusion/inclusion.h \
	perception/fusion/intake.c \
	perception/fusion/output.c \
	perception/fusion/points/movers.c perception/fusion/points/movers.h \
	perception/fusion/points/network.c perception/fusion/points/network.h \
	perception/fusion/points/points.c perception/fusion/points/points.h \
	perception/fusion/points/uploads.c perception/fusion/points/uploads.h \
	perception/fusion/points/views.c perception/fusion/points/views.h \
	perception/fusion/sensor_json.c perception/fusion/sensor_json.h \
	perception/fusion/status.c perception/fusion/status.h \
	perception/objects.h
perception_libfusion_la_LIBADD = $(JANSSON_LIBS)

FUSION_LIBS = perception/libfusion.la perception/tracker/libtracker.la $(DETECT_LIBS) \
	$(POINTS_LIBS)
