# The programs and tests link libcore, internals and all. The installed library exports only cmass_*.
noinst_LTLIBRARIES += lib/libcore.la
lib_libcore_la_SOURCES = \
	lib/check.c lib/check.h lib/coverage.c lib/coverage.h \
	lib/inspect.c lib/inspect.h lib/params.c lib/params.h \
	lib/region.c lib/region.h lib/replay.c lib/scheduler.c \
	lib/scheduler.h lib/share.h lib/standing.h lib/study.h \
	lib/base/bits.h lib/base/pool.c lib/base/pool.h lib/base/random.h lib/base/sized.h \
	lib/base/sort.c lib/base/sort.h lib/base/util.h \
	lib/forecast/approx.h lib/forecast/constants.h lib/forecast/forecast.c lib/forecast/forecast.h \
	lib/forecast/objective.c lib/forecast/objective.h lib/forecast/search.c \
	lib/forecast/search.h lib/forecast/survey.c lib/forecast/survey.h \
	lib/forecast/buy/basket.c lib/forecast/buy/basket.h lib/forecast/buy/regions.c \
	lib/forecast/buy/regions.h lib/forecast/buy/tiles.c lib/forecast/buy/tiles.h \
	lib/forecast/learn/beliefs.c lib/forecast/learn/beliefs.h lib/forecast/learn/cost.h \
	lib/forecast/learn/detection.c lib/forecast/learn/detection.h \
	lib/forecast/learn/free_space.c lib/forecast/learn/free_space.h \
	lib/forecast/learn/undetected.c lib/forecast/learn/undetected.h \
	lib/forecast/learn/update.c lib/forecast/learn/update.h \
	lib/forecast/see/horizon.c lib/forecast/see/horizon.h lib/forecast/see/projection.c \
	lib/forecast/see/projection.h \
	lib/geo/earth.c lib/geo/earth.h lib/geo/plane.c lib/geo/plane.h lib/geo/walls.c \
	lib/geo/walls.h \
	lib/model/frames.c lib/model/frames.h lib/model/gauge.c lib/model/gauge.h \
	lib/model/link.c lib/model/link.h \
	lib/model/model.c lib/model/model.h lib/model/motion.c lib/model/motion.h \
	lib/model/slots.c lib/model/slots.h lib/model/station.c lib/model/station.h \
	lib/model/topology.c lib/model/topology.h lib/model/track.c lib/model/track.h \
	lib/model/zones.c lib/model/zones.h \
	lib/model/update/advance.c lib/model/update/advance.h lib/model/update/beacons.c \
	lib/model/update/beacons.h lib/model/update/reports.c lib/model/update/reports.h \
	lib/model/update/twins.c lib/model/update/twins.h lib/model/update/uploads.c \
	lib/model/update/uploads.h lib/model/update/lists.c lib/model/update/lists.h \
	lib/policy/greedy.c lib/policy/greedy.h lib/policy/plan.c lib/policy/plan.h \
	lib/policy/published.c lib/policy/published.h \
	lib/policy/portion.c lib/policy/portion.h lib/policy/presumed.c lib/policy/presumed.h \
	lib/radio/ideal.c lib/radio/ip.c lib/radio/its_g5.c lib/radio/profile.h lib/radio/radio.c \
	lib/radio/radio.h lib/radio/sidelink.c \
	lib/sight/bearings.c lib/sight/bearings.h lib/sight/boxes.c lib/sight/boxes.h \
	lib/sight/lineup.c lib/sight/lineup.h lib/sight/shadows.c lib/sight/shadows.h \
	lib/sight/sight.c lib/sight/sight.h \
	lib/state/beliefs.c lib/state/ground.c lib/state/parts.c lib/state/road_users.c \
	lib/state/sightings.c lib/state/site.c lib/state/state.h lib/state/tables.h \
	lib/state/track_beliefs.c
# Without traps to preserve, the compiler may turn the branches of geometry loops into vector code.
lib_libcore_la_CFLAGS = $(AM_CFLAGS) -fno-trapping-math
lib_libcore_la_LIBADD = -lm

lib_LTLIBRARIES = lib/libcmass.la
lib_libcmass_la_SOURCES =
lib_libcmass_la_LIBADD = lib/libcore.la
lib_libcmass_la_LDFLAGS = $(AM_LDFLAGS) -version-info 1:0:1 -export-symbols-regex '^cmass_'

pkginclude_HEADERS = lib/include/cmass/cmass.h lib/include/cmass/replay.h
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = lib/cmass.pc
