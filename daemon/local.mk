# All of cmassd but its main(), so that the tests can link its parts.
noinst_LTLIBRARIES += daemon/libdaemon.la
daemon_libdaemon_la_SOURCES = \
	daemon/scheduler/commands.c daemon/scheduler/commands.h \
	daemon/scheduler/control/changes.c daemon/scheduler/control/changes.h \
	daemon/scheduler/control/settings_report.c daemon/scheduler/control/settings_report.h \
	daemon/common/control/socket.c daemon/common/control/socket.h \
	daemon/scheduler/loop/cadence.c daemon/scheduler/loop/cadence.h \
	daemon/scheduler/loop/frames.c daemon/scheduler/loop/frames.h \
	daemon/scheduler/loop/intake.c daemon/scheduler/loop/intake.h \
	daemon/scheduler/loop/loop.c daemon/scheduler/loop/loop.h \
	daemon/scheduler/loop/ports.c daemon/scheduler/loop/ports.h \
	daemon/scheduler/loop/worker.c daemon/scheduler/loop/worker.h \
	daemon/common/os/clock.c daemon/common/os/clock.h \
	daemon/common/os/log.c daemon/common/os/log.h \
	daemon/common/os/thread.c daemon/common/os/thread.h \
	daemon/common/os/udp.c daemon/common/os/udp.h \
	daemon/scheduler/server.c daemon/scheduler/server.h \
	daemon/scheduler/site.c daemon/scheduler/site.h \
	daemon/common/watch/http.c daemon/common/watch/http.h \
	daemon/common/watch/supervisor.c daemon/common/watch/supervisor.h
include daemon/scheduler/store/local.mk
daemon_libdaemon_la_LIBADD = $(EVENT_LIBS) $(SQLITE_LIBS) $(SYSTEMD_LIBS) $(ZLIB_LIBS)

# What both ends of the control socket need.
noinst_LTLIBRARIES += daemon/libcontrol.la
daemon_libcontrol_la_SOURCES = \
	daemon/common/control/client.c daemon/common/control/client.h \
	daemon/common/control/protocol.c daemon/common/control/protocol.h \
	daemon/common/os/folder.c daemon/common/os/folder.h \
	daemon/common/os/unix_socket.c daemon/common/os/unix_socket.h

CONTROL_LIBS = daemon/libcontrol.la engine/libengine.la config/libconfig.la proto/libproto.la \
	lib/libcore.la
DAEMON_LIBS = daemon/libdaemon.la web/libweb.la $(CONTROL_LIBS)

bin_PROGRAMS += daemon/cmassd daemon/cmassctl
daemon_cmassd_SOURCES = daemon/scheduler/cmassd.c
daemon_cmassd_CPPFLAGS = $(AM_CPPFLAGS) -DDEFAULT_CONFIG='"$(sysconfdir)/cmass/cmass.yaml"'
daemon_cmassd_LDADD = $(DAEMON_LIBS)
daemon_cmassctl_SOURCES = daemon/ctl/cmassctl.c
daemon_cmassctl_LDADD = $(CONTROL_LIBS)

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = daemon/ctl/completion/cmassctl

alertsdir = $(pkgdatadir)/prometheus
dist_alerts_DATA = etc/prometheus/cmass.rules.yml

# Researchers run cmassd as ordinary users, and administrators look for it among the daemons.
install-exec-hook:
	$(MKDIR_P) '$(DESTDIR)$(sbindir)'
	test '$(DESTDIR)$(sbindir)' -ef '$(DESTDIR)$(bindir)' || \
		ln -sfr '$(DESTDIR)$(bindir)/cmassd' '$(DESTDIR)$(sbindir)/cmassd'

uninstall-hook:
	rm -f '$(DESTDIR)$(sbindir)/cmassd'
