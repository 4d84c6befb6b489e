# All of cmassd but its main(), so that the tests can link its parts.
noinst_LTLIBRARIES += daemon/libdaemon.la
daemon_libdaemon_la_SOURCES = \
	daemon/commands.c daemon/commands.h \
	daemon/control/changes.c daemon/control/changes.h \
	daemon/control/settings_report.c daemon/control/settings_report.h \
	daemon/control/socket.c daemon/control/socket.h \
	daemon/loop/cadence.c daemon/loop/cadence.h \
	daemon/loop/frames.c daemon/loop/frames.h \
	daemon/loop/intake.c daemon/loop/intake.h \
	daemon/loop/loop.c daemon/loop/loop.h \
	daemon/loop/ports.c daemon/loop/ports.h \
	daemon/loop/worker.c daemon/loop/worker.h \
	daemon/os/clock.c daemon/os/clock.h \
	daemon/os/log.c daemon/os/log.h \
	daemon/os/thread.c daemon/os/thread.h \
	daemon/os/udp.c daemon/os/udp.h \
	daemon/server.c daemon/server.h \
	daemon/site.c daemon/site.h \
	daemon/store/bytes.h \
	daemon/store/database.c daemon/store/database.h \
	daemon/store/flight_recorder.c daemon/store/flight_recorder.h \
	daemon/store/history.c daemon/store/history.h \
	daemon/store/keeper.c daemon/store/keeper.h \
	daemon/store/rows.c daemon/store/rows.h \
	daemon/store/schema.c daemon/store/schema.h \
	daemon/store/snapshot.c daemon/store/snapshot.h \
	daemon/store/store.c daemon/store/store.h \
	daemon/watch/http.c daemon/watch/http.h \
	daemon/watch/supervisor.c daemon/watch/supervisor.h
daemon_libdaemon_la_LIBADD = $(EVENT_LIBS) $(SQLITE_LIBS) $(SYSTEMD_LIBS) $(ZLIB_LIBS)

# What both ends of the control socket need.
noinst_LTLIBRARIES += daemon/libcontrol.la
daemon_libcontrol_la_SOURCES = \
	daemon/control/client.c daemon/control/client.h \
	daemon/control/protocol.c daemon/control/protocol.h \
	daemon/os/folder.c daemon/os/folder.h \
	daemon/os/unix_socket.c daemon/os/unix_socket.h

CONTROL_LIBS = daemon/libcontrol.la engine/libengine.la config/libconfig.la proto/libproto.la \
	lib/libcore.la
DAEMON_LIBS = daemon/libdaemon.la web/libweb.la $(CONTROL_LIBS)

bin_PROGRAMS += daemon/cmassd daemon/cmassctl
daemon_cmassd_SOURCES = daemon/cmassd.c
daemon_cmassd_CPPFLAGS = $(AM_CPPFLAGS) -DDEFAULT_CONFIG='"$(sysconfdir)/cmass/cmass.yaml"'
daemon_cmassd_LDADD = $(DAEMON_LIBS)
daemon_cmassctl_SOURCES = daemon/cmassctl.c
daemon_cmassctl_LDADD = $(CONTROL_LIBS)

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = daemon/completion/cmassctl

alertsdir = $(pkgdatadir)/prometheus
dist_alerts_DATA = etc/prometheus/cmass.rules.yml

# Researchers run cmassd as ordinary users, and administrators look for it among the daemons.
install-exec-hook:
	$(MKDIR_P) '$(DESTDIR)$(sbindir)'
	test '$(DESTDIR)$(sbindir)' -ef '$(DESTDIR)$(bindir)' || \
		ln -sfr '$(DESTDIR)$(bindir)/cmassd' '$(DESTDIR)$(sbindir)/cmassd'

uninstall-hook:
	rm -f '$(DESTDIR)$(sbindir)/cmassd'
