#!/usr/bin/env python3
"""cmass-sim fuse and points, in its own process and against both daemons."""

import os
import sys
import unittest
from xml.etree import ElementTree

sys.dont_write_bytecode = True
sys.path.insert(0, os.path.join(os.environ["SOURCE_DIR"], "tests/sim"))
from programs import TOWN, SimTest  # noqa: E402

ROUGH = ["fuse", *TOWN, "--world", "rough", "--frames", "100"]


class Fuse(SimTest):
    def crossing(self):
        """Ten seconds of a car that stands, a pedestrian in its sight, and one out of its range."""
        rows = ["track_id,timestamp_ms,agent_type,x,y,vx,vy,psi_rad,length,width"]
        for frame in range(100):
            rows += [f"car,{100 * frame},car,-60,0,0,0,0,4.5,1.8",
                     f"near,{100 * frame},pedestrian,{-55 + frame / 10},3,1,0,0,0.6,0.6",
                     f"far,{100 * frame},pedestrian,45,0,0,0,0,0.6,0.6"]
        (self.folder / "crossing.csv").write_text("\n".join(rows) + "\n")
        return ["--trace", "crossing.csv", "--at", "40,10", "--set", "site.radius_m=120", "--set",
                "radio.range_m=150", "--cov-share", "1", "--detector", "2,100,3"]

    def test_one_of_two_pedestrians_is_listed_and_broadcast(self):
        for heard, sent in ("vanetza", "sdsm"), ("ros", "cpm"), ("oscar", "cpm"), ("sdsm", "cpm"):
            with self.subTest(heard):
                result = self.json("fuse", *self.crossing(), "--list-formats", heard, "--set",
                                   f"fusion.format={sent}")
                self.assertEqual((result["lists"], result["true_per_list"]), (100, 1))
                union = result["union"]
                self.assertEqual((union["recall"], union["precision"]), (50, 100))
                broadcast = result["broadcast"]
                self.assertTrue(48 <= broadcast["recall"] <= 50, broadcast)
                self.assertEqual((broadcast["precision"], broadcast["id_switches"]), (100, 0))
                self.assertLess(broadcast["error_m"], 0.2)
                self.assertEqual(result["example"]["pedestrian"], "near")

    def test_a_pole_sees_the_other_if_its_beams_point_down(self):
        flags = [*self.crossing(), "--pole", "8"]
        level = ["--pole-beams", "32,-5,15"]
        self.assertEqual(self.json("fuse", *flags, *level)["union"]["recall"], 50)
        result = self.json("fuse", *flags)
        self.assertEqual(result["union"]["recall"], 100)
        self.assertGreater(result["broadcast"]["recall"], 96)
        self.assertEqual(self.json("compare", *flags, "--policies", "closest", "--mhz",
                                   "unlimited")["recall"], {"closest": [100]})

    def test_a_seed_gives_its_figures_on_any_thread(self):
        both = self.json(*ROUGH, "--seeds", "2")
        second = self.json(*ROUGH, "--seeds", "2-2", "--threads", "1")
        self.assertEqual(both["by_seed"][1], second["by_seed"][0])
        self.assertNotEqual(*both["by_seed"])
        # The mean of a Rayleigh distribution with a deviation of 0.716 m is 0.90 m.
        self.assertAlmostEqual(both["list_error_m"], 0.9, delta=0.25)

    def test_the_daemons_broadcast_the_same_and_cmassd_hears_of_it(self):
        flags = [*ROUGH, "--list-formats", "cpm,sdsm", "--list-echoes", "0.5", "--list-rules"]
        here = self.json(*flags)
        self.assertGreater(here["echoes_per_list"], 0)
        self.assertEqual(self.json(*flags, "--udp", "--set", "log.level=error", "--set",
                                   f"recorder.path={self.folder}/flight"), here)
        pole = self.json(*ROUGH, "--udp", "--pole", "6", "--pole-beams", "128,-30,0")
        self.assertLess(pole["broadcast"]["error_m"], 0.3)
        known = self.json("replay", "flight", "--frame", "99", "--show", "objects")
        self.assertGreater(len(known["objects"]), 5)

    def test_the_rough_towns_broadcast_beats_its_lists(self):
        result = self.json("fuse", *TOWN, "--world", "rough", "--seeds", "3")
        broadcast = result["broadcast"]
        self.assertGreater(broadcast["recall"], result["union"]["recall"], broadcast)
        self.assertGreater(broadcast["precision"], 95, broadcast)
        self.assertLess(broadcast["error_m"], 0.5 * result["single"]["error_m"], broadcast)

    def test_a_pedestrian_reaches_the_broadcast_only_by_an_upload(self):
        flags = ["points", *self.crossing()[:-2], "--list-share", "0", "--frames", "30", "--kb",
                 "20", "--picture", "frame.svg"]
        alone, tiles = self.json(*flags)["runs"]
        self.assertEqual((alone["recall"], alone["sent_kb"]), (0, 0))
        self.assertTrue(30 < tiles["recall"] <= 50, tiles)
        self.assertTrue(0 < tiles["sent_kb"] <= 20 and tiles["used"] <= 100, tiles)
        self.assertLess(tiles["error_m"], 0.3)
        paths = ElementTree.parse(self.folder / "frame.svg").findall(".//{*}path")
        self.assertTrue(any(path.get("stroke") == "#d6191c" and path.get("d") for path in paths))
        remote = self.json(*flags, "--udp", "--set", "log.level=error")["runs"][1]
        self.assertTrue(30 < remote["recall"] <= 50, remote)

    def test_the_agents_lists_hold_it_too_and_are_sampled(self):
        flags = ["points", *self.crossing()[:-2], "--frames", "20", "--samples", "found.csv"]
        alone = self.json(*flags, "--mhz", "1")["runs"][0]
        self.assertTrue(30 < alone["recall"] <= 50 and alone["lists_kb"] > 0, alone)
        header, *rows = (self.folder / "found.csv").read_text().split()
        self.assertEqual((header, len(rows)), ("points_1,points_2,detected", 4))
        self.assertTrue(all(row.endswith(",0,1") for row in rows), rows)

    def test_refusals(self):
        self.refuses("policies of cmassd", "points", *TOWN, "--policies", "closest")
        self.refuses("with --udp", "points", *TOWN, "--udp", "--pole", "6")
        self.refuses("one share", *ROUGH, "--cov-share", "0.2,0.4")
        self.refuses("roadside", *ROUGH, "--set", "site.role=vehicle")
        self.refuses("not 'cam'", *ROUGH, "--list-formats", "cpm,cam")
        self.refuses("needs --pole", *ROUGH, "--pole-beams", "64,-30,0")
        self.refuses("1 to 255 beams", *ROUGH, "--pole", "5", "--pole-beams", "64,0,-30")
        self.refuses("need --udp", *ROUGH, "--cmass-fusion", "none")
        self.refuses("with --cmass-fusion", *ROUGH, "--udp", "--cmass-fusion", "./none")


if __name__ == "__main__":
    unittest.main()
