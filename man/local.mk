dist_man_MANS = man/libcmass.3 man/cmass.yaml.5
