#!/usr/bin/env python3
"""The forecast's recall in seeded worlds. A change that moves one by a point must own up here."""

import sys
import unittest

sys.dont_write_bytecode = True
from programs import TOWN, SimTest  # noqa: E402

ROUGH = ["--world", "rough"]
LISTS = [*ROUGH, "--lists", "--kb", "5"]
# The policy, its world, and its recall in percent.
PINS = {
    "paper, regions": ("forecast", ["--mhz", "3"], 65.7),
    "paper, tiles": ("tiles", ["--mhz", "0.15"], 69.9),
    "rough, no map": ("tiles", [*ROUGH, "--hide-map", "--mhz", "1"], 59.8),
    "its-g5": ("tiles", [*ROUGH, "--profile", "its-g5", "--mhz", "10"], 54.3),
    "no replay": ("forecast", [*ROUGH, "--no-replay", "--mhz", "6"], 54.6),
    "lists": ("tiles", LISTS, 68.1),
    "lists, a vehicle": ("tiles", [*LISTS, "--role", "vehicle"], 79.5),
    "a mixed fleet": ("tiles", [*LISTS, "--list-share", "0.6", "--mute", "0.3", "--mute-honestly",
                                "--mixed-beams"], 49.7),
}


class Recall(SimTest):
    def test_it_is_within_a_point_of_its_pin(self):
        for name, (policy, world, pin) in PINS.items():
            with self.subTest(name, seed=1):
                result = self.json("compare", *TOWN, "--frames", "300", "--threads", "1",
                                   "--policies", policy, *world)
                self.assertAlmostEqual(result["recall"][policy][0], pin, delta=1)


if __name__ == "__main__":
    unittest.main()
