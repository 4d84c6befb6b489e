dist_man_MANS = man/cmass-protocol.7 man/cmass-sim.1 man/cmass.yaml.5 man/cmassctl.8 \
	man/cmassd.8 man/cmass-fusion.8 man/cmass-obu.8 man/cmass-sites.1 man/libcmass.3
