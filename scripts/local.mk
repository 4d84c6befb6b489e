EXTRA_DIST += scripts/browser.py scripts/results.py scripts/streets.py scripts/town.py \
	scripts/report/__init__.py scripts/report/figures.py scripts/report/radios.py \
	scripts/report/paper.py scripts/report/plots.py scripts/report/points.py \
	scripts/report/roads.py scripts/report/runs.py \
	scripts/ns3/replay.cc scripts/ns3/run \
	data/README.md data/town.fcd.xml.gz data/town.poly.xml

TESTS += tests/scripts/figures_test.py
EXTRA_DIST += tests/scripts/figures_test.py

.PHONY: results
results: all
	$(srcdir)/scripts/results.py --build .
