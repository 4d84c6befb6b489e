noinst_LTLIBRARIES += perception/tracker/libtracker.la
perception_tracker_libtracker_la_SOURCES = \
	perception/tracker/tracker.h
