EXTRA_DIST += examples/python/cmass.yaml examples/python/detector.py \
	examples/python/perception.py examples/python/sumo.yaml \
	examples/python/sumo_clock.py examples/python/udp.py examples/python/vehicle.py

TESTS += tests/examples/python_test.py
EXTRA_DIST += tests/examples/python_test.py
