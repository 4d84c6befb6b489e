exampledir = $(docdir)/examples
dist_example_DATA = etc/cmass.yaml etc/ideal.yaml etc/ip.yaml etc/its-g5.yaml etc/obu.yaml \
	etc/sidelink.yaml

config_folder = $(DESTDIR)$(sysconfdir)/cmass

# A site's own configuration is neither overwritten nor removed.
install-data-local:
	$(MKDIR_P) '$(config_folder)'
	for file in cmass.yaml obu.yaml; do \
		test -e '$(config_folder)'/$$file || \
			$(INSTALL_DATA) $(srcdir)/etc/$$file '$(config_folder)' || exit; \
	done

uninstall-local:
	for file in cmass.yaml obu.yaml; do \
		if cmp -s $(srcdir)/etc/$$file '$(config_folder)'/$$file; then rm '$(config_folder)'/$$file; fi; \
	done
