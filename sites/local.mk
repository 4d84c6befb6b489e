# Python finds the modules beside the file that the link leads to.
sitesdir = $(datadir)/cmass-sites
dist_sites_SCRIPTS = sites/cmass_sites.py
dist_sites_DATA = sites/buildings.py sites/files.py sites/streets.py sites/units.py

.PHONY: install-sites uninstall-sites
install-exec-hook: install-sites
install-sites:
	$(MKDIR_P) '$(DESTDIR)$(bindir)'
	ln -sfr '$(DESTDIR)$(sitesdir)/cmass_sites.py' '$(DESTDIR)$(bindir)/cmass-sites'

uninstall-hook: uninstall-sites
uninstall-sites:
	rm -f '$(DESTDIR)$(bindir)/cmass-sites'
