dist_man_MANS = man/cmass.yaml.5
