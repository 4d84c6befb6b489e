noinst_LTLIBRARIES += perception/libfusion.la
perception_libfusion_la_SOURCES = \
	perception/fusion/fusion.h

FUSION_LIBS = perception/libfusion.la perception/tracker/libtracker.la
