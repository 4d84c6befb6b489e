exampledir = $(docdir)/examples
dist_example_DATA = etc/cmass.yaml etc/ideal.yaml etc/ip.yaml etc/its-g5.yaml etc/sidelink.yaml

installed_config = $(DESTDIR)$(sysconfdir)/cmass/cmass.yaml

# A site's own configuration is neither overwritten nor removed.
install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(sysconfdir)/cmass'
	test -e '$(installed_config)' || $(INSTALL_DATA) $(srcdir)/etc/cmass.yaml '$(installed_config)'

uninstall-local:
	if cmp -s $(srcdir)/etc/cmass.yaml '$(installed_config)'; then rm '$(installed_config)'; fi
