UNITS = systemd/cmassd.service systemd/cmass-fusion.service systemd/cmass-obu.service \
	systemd/cmass-runtime.service
systemdsystemunit_DATA = $(UNITS)
sysusersdir = $(prefix)/lib/sysusers.d
dist_sysusers_DATA = systemd/cmass.conf systemd/cmass-obu.conf
EXTRA_DIST += $(UNITS:=.in) systemd/sandbox.in
CLEANFILES += $(UNITS)

$(UNITS): %: %.in systemd/sandbox.in Makefile
	$(AM_V_GEN)$(MKDIR_P) systemd && $(SUBSTITUTE) \
		-e '/^@sandbox@$$/{r $(srcdir)/systemd/sandbox.in' -e 'd;}' $(srcdir)/$@.in >$@
