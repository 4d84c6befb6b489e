#!/usr/bin/env python3
"""Several units on one channel, in the simulator and as real daemons on loopback."""

import unittest

from programs import BUILDINGS, SOURCE, TRACE, SimTest

PAIR = ["units", *TRACE, *BUILDINGS, "--at", "400,400", "--at", "400,460", "--threads", "1"]
TILES = ["--policies", "tiles"]
RADIOS = {
    "its-g5": ["-c", SOURCE / "etc/its-g5.yaml", "--channel-share", "0.1"],
    "sidelink": [*TILES, "--profile", "sidelink", "--channel-share", "0.1"],
    "ip": [*TILES, "--profile", "ip", "--rate-mbit", "1"],
    "bands": ["--mhz", "6"],
    "slots": ["--mhz", "6", "--set", "radio.sharing=time"],
}
CLASHES = ("collided", "overtaxed", "overloaded", "illegal")


class Units(SimTest):
    def test_sharing_has_none_of_the_clashes_that_blind_units_have(self):
        for name, radio in RADIOS.items():
            with self.subTest(name):
                ways = self.json(*PAIR, *radio, "--frames", "30",
                                 "--arrangements", "shared,blind")["arrangements"]
                shared, blind = ways["shared"]["all"], ways["blind"]["all"]
                self.assertEqual([shared[clash] for clash in CLASHES], [0, 0, 0, 0])
                self.assertGreater(shared["packets"], 15)
                self.assertLessEqual(shared["share"], 1)
                self.assertGreater(blind["overtaxed"], 0)
                self.assertGreater(blind["overloaded" if name in ("ip", "sidelink")
                                         else "collided"], 0)

    def test_faults_cause_no_clash(self):
        shared = self.json(*PAIR, *RADIOS["its-g5"], "--lists", "--faults", "--seeds", "2",
                           "--frames", "120", "--arrangements", "shared")["arrangements"]["shared"]
        self.assertEqual([shared["all"][clash] for clash in CLASHES], [0, 0, 0, 0])
        self.assertGreater(min(unit["kb"] for unit in shared["units"]), 0)

    def test_a_unit_with_a_channel_of_its_own_is_one_that_compare_plays(self):
        flags = [*TRACE, *BUILDINGS, "--frames", "20", "--mhz", "3", "--policies", "cmass",
                 "--set", "site.radius_m=40", "--at", "400,400"]
        own = self.json("units", *flags, "--at", "400,490",
                        "--arrangements", "own")["arrangements"]["own"]
        alone = self.sim("compare", *flags, "--csv").splitlines()
        row = dict(zip(*(line.split(",") for line in alone)))
        self.assertAlmostEqual(own["units"][0]["recall"], float(row["recall"]), delta=0.06)
        self.assertAlmostEqual(own["all"]["objects"], sum(u["objects"] for u in own["units"]),
                               delta=0.11)

    def test_real_daemons_share_over_loopback(self):
        shared = self.json(*PAIR, "--at", "460,400", "--at", "340,400", *RADIOS["its-g5"], "--udp",
                           "--frames", "60", "--arrangements", "shared")["arrangements"]["shared"]
        self.assertEqual([shared["all"][clash] for clash in CLASHES], [0, 0, 0, 0])
        self.assertGreater(min(unit["kb"] for unit in shared["units"]), 0)

    def test_mistakes_are_named(self):
        self.refuses("two or more units", "units", *TRACE, "--at", "400,400")
        self.refuses("'fair' is none of", *PAIR, "--arrangements", "own,fair")
        self.refuses("one policy", *PAIR, "--mhz", "1,2")
        self.refuses("a policy that cmassd has", *PAIR, "--policies", "closest")
        self.refuses("--faults can't reach", *PAIR, "--udp", "--faults")


if __name__ == "__main__":
    unittest.main()
