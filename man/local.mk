dist_man_MANS = man/libcmass.3 man/cmass.yaml.5 man/cmassctl.8 man/cmassd.8
