bin_PROGRAMS += daemon/cmass-obu
daemon_cmass_obu_SOURCES = \
	daemon/obu/cmass-obu.c daemon/obu/driver.c daemon/obu/obu.h \
	daemon/obu/receiver.c daemon/obu/receiver.h daemon/obu/status.c
daemon_cmass_obu_CPPFLAGS = $(AM_CPPFLAGS) -DDEFAULT_CONFIG='"$(sysconfdir)/cmass/obu.yaml"'
daemon_cmass_obu_LDADD = $(LIDAR_LIBS) daemon/libcommon.la daemon/libcontrol.la $(AGENT_LIBS) \
	$(BASE_LIBS) $(GPS_LIBS)
