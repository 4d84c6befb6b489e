systemdsystemunit_DATA = systemd/cmassd.service
sysusersdir = $(prefix)/lib/sysusers.d
dist_sysusers_DATA = systemd/cmass.conf
EXTRA_DIST += systemd/cmassd.service.in
CLEANFILES += systemd/cmassd.service

systemd/cmassd.service: systemd/cmassd.service.in Makefile
	$(AM_V_GEN)$(MKDIR_P) systemd && $(SUBSTITUTE) $(srcdir)/systemd/cmassd.service.in >$@
