# What every daemon has. It knows no engine.
noinst_LTLIBRARIES += daemon/libcommon.la
daemon_libcommon_la_SOURCES = \
	daemon/common/control/settings_report.c daemon/common/control/settings_report.h \
	daemon/common/control/socket.c daemon/common/control/socket.h \
	daemon/common/loop/cadence.c daemon/common/loop/cadence.h \
	daemon/common/loop/frames.c daemon/common/loop/frames.h \
	daemon/common/loop/intake.c daemon/common/loop/intake.h \
	daemon/common/loop/loop.c daemon/common/loop/loop.h \
	daemon/common/loop/ports.c daemon/common/loop/ports.h \
	daemon/common/loop/worker.c daemon/common/loop/worker.h \
	daemon/common/os/clock.c daemon/common/os/clock.h \
	daemon/common/os/log.c daemon/common/os/log.h \
	daemon/common/os/thread.c daemon/common/os/thread.h \
	daemon/common/os/udp.c daemon/common/os/udp.h \
	daemon/common/service/changes.c daemon/common/service/changes.h \
	daemon/common/service/service.c daemon/common/service/service.h \
	daemon/common/service/site.c daemon/common/service/site.h \
	daemon/common/watch/http.c daemon/common/watch/http.h \
	daemon/common/watch/supervisor.c daemon/common/watch/supervisor.h \
	daemon/common/service/answers.c daemon/common/service/main.c daemon/common/service/program.h
daemon_libcommon_la_LIBADD = $(EVENT_LIBS) $(SYSTEMD_LIBS)

# The rest of cmassd but its main(), so that the tests can link its parts.
noinst_LTLIBRARIES += daemon/libdaemon.la
daemon_libdaemon_la_SOURCES = \
	daemon/scheduler/commands.c daemon/scheduler/commands.h \
	daemon/scheduler/driver.c daemon/scheduler/driver.h \
	daemon/scheduler/server.c daemon/scheduler/server.h \
	daemon/scheduler/turn.c daemon/scheduler/turn.h
include daemon/scheduler/store/local.mk
daemon_libdaemon_la_LIBADD = daemon/libcommon.la $(SQLITE_LIBS) $(ZLIB_LIBS)

# What both ends of the control socket need.
noinst_LTLIBRARIES += daemon/libcontrol.la
daemon_libcontrol_la_SOURCES = \
	daemon/common/control/client.c daemon/common/control/client.h \
	daemon/common/control/protocol.c daemon/common/control/protocol.h \
	daemon/common/os/folder.c daemon/common/os/folder.h \
	daemon/common/os/unix_socket.c daemon/common/os/unix_socket.h

BASE_LIBS = config/libconfig.la proto/libproto.la lib/libcore.la
DAEMON_LIBS = daemon/libdaemon.la daemon/libcontrol.la web/libweb.la engine/libengine.la $(BASE_LIBS)

bin_PROGRAMS += daemon/cmassd daemon/cmassctl
daemon_cmassd_SOURCES = daemon/scheduler/cmassd.c
daemon_cmassd_CPPFLAGS = $(AM_CPPFLAGS) -DDEFAULT_CONFIG='"$(sysconfdir)/cmass/cmass.yaml"'
daemon_cmassd_LDADD = $(DAEMON_LIBS)
daemon_cmassctl_SOURCES = daemon/ctl/cmassctl.c
daemon_cmassctl_LDADD = daemon/libcontrol.la $(BASE_LIBS)

noinst_LTLIBRARIES += daemon/libfusiond.la
daemon_libfusiond_la_SOURCES = \
	daemon/fusion/broker.c daemon/fusion/broker.h \
	daemon/fusion/detector.c daemon/fusion/detector.h \
	daemon/fusion/driver.c daemon/fusion/driver.h \
	daemon/fusion/keys.c daemon/fusion/keys.h \
	daemon/fusion/server.c daemon/fusion/server.h
daemon_libfusiond_la_LIBADD = $(MOSQUITTO_LIBS)

bin_PROGRAMS += daemon/cmass-fusion
daemon_cmass_fusion_SOURCES = daemon/fusion/cmass-fusion.c
daemon_cmass_fusion_CPPFLAGS = $(daemon_cmassd_CPPFLAGS)
daemon_cmass_fusion_LDADD = daemon/libfusiond.la $(LIDAR_LIBS) daemon/libcommon.la daemon/libcontrol.la \
	$(FUSION_LIBS) $(BASE_LIBS)

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = daemon/ctl/completion/cmassctl

alertsdir = $(pkgdatadir)/prometheus
dist_alerts_DATA = etc/prometheus/cmass.rules.yml

# Researchers run the daemons as ordinary users, and administrators look for them in sbin.
install-exec-hook:
	$(MKDIR_P) '$(DESTDIR)$(sbindir)'
	test '$(DESTDIR)$(sbindir)' -ef '$(DESTDIR)$(bindir)' || \
		ln -sfr '$(DESTDIR)$(bindir)/cmassd' '$(DESTDIR)$(bindir)/cmass-fusion' \
			'$(DESTDIR)$(bindir)/cmass-obu' '$(DESTDIR)$(sbindir)'

uninstall-hook:
	rm -f '$(DESTDIR)$(sbindir)/cmassd' '$(DESTDIR)$(sbindir)/cmass-fusion' \
		'$(DESTDIR)$(sbindir)/cmass-obu'
