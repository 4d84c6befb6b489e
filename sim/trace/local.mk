EXTRA_DIST += data/README.md data/town.fcd.xml.gz data/town.poly.xml scripts/town.py
