noinst_LTLIBRARIES += perception/tracker/libtracker.la
perception_tracker_libtracker_la_SOURCES = \
	perception/tracker/associate.c perception/tracker/auction.c perception/tracker/auction.h \
	perception/tracker/births.c \
	perception/tracker/core.h perception/tracker/echo.c perception/tracker/follow.c \
	perception/tracker/fuse.c perception/tracker/groups.c \
	perception/tracker/judge.c \
	perception/tracker/lanes.c perception/tracker/likeness.h \
	perception/tracker/motion.h perception/tracker/offsets.c perception/tracker/tables.c \
	perception/tracker/tracker.c perception/tracker/tracker.h perception/tracker/witnesses.c
