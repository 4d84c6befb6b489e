noinst_LTLIBRARIES += perception/detect/libdetect.la
perception_detect_libdetect_la_SOURCES = \
	perception/detect/align.c perception/detect/align.h \
	perception/detect/background.c perception/detect/background.h \
	perception/detect/classify.c perception/detect/classify.h \
	perception/detect/clusters.c perception/detect/clusters.h \
	perception/detect/columns.c perception/detect/columns.h \
	perception/detect/core.h \
	perception/detect/cues.c perception/detect/cues.h \
	perception/detect/finds.c perception/detect/finds.h \
	perception/detect/merge.c \
	perception/detect/scene.c perception/detect/scene.h \
	perception/detect/weights.c

# This goes before $(POINTS_LIBS).
DETECT_LIBS = perception/detect/libdetect.la
