# The programs and tests link libcore, internals and all. The installed library exports only cmass_*.
noinst_LTLIBRARIES += lib/libcore.la
lib_libcore_la_SOURCES = lib/util.h
lib_libcore_la_LIBADD = -lm

lib_LTLIBRARIES = lib/libcmass.la
lib_libcmass_la_SOURCES =
lib_libcmass_la_LIBADD = lib/libcore.la
lib_libcmass_la_LDFLAGS = $(AM_LDFLAGS) -version-info 0:0:0 -export-symbols-regex '^cmass_'

pkginclude_HEADERS = lib/include/cmass/cmass.h lib/include/cmass/replay.h
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = lib/cmass.pc
