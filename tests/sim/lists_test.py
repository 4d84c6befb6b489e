#!/usr/bin/env python3
"""Sweeps with object lists, a pole, mixed sensors, and a perception process without a replay."""

import sys
import unittest

sys.dont_write_bytecode = True
from programs import TOWN, SimTest  # noqa: E402

ROUGH = [*TOWN, "--world", "rough", "--frames", "150"]


class Lists(SimTest):
    def by_hand(self, *flags):
        """A car, a walker beside it, and a walker that nobody has in range."""
        rows = [f"{name},{ms},{kind},{x},{y},0,{length},{width}" for ms in range(0, 4000, 100)
                for name, kind, x, y, length, width in [("a", "car", 50, 0, 5, 1.8),
                                                        ("b", "pedestrian", 44, 0, 0.5, 0.5),
                                                        ("c", "pedestrian", -60, 0, 0.5, 0.5)]]
        (self.folder / "t.csv").write_text(
            "\n".join(["track_id,timestamp_ms,agent_type,x,y,psi_rad,length,width", *rows]))
        result = self.json("compare", "--trace", "t.csv", "--at", "0,0", "--cov-share", "1",
                           "--detector", "2.3,1000,3.9", "--steady-channel", "--mhz", "0.001,8",
                           "--policies", "cmass", *flags)
        return result["recall"]["cmass"], result["kept"]["cmass"]

    def test_a_vehicle_lists_uploads_does_both_or_neither(self):
        self.assertEqual(self.by_hand("--lists"), ([50, 50], [None, None]))
        self.assertEqual(self.by_hand("--lists", "--mute", "1"), ([50, 50], [None, None]))
        self.assertEqual(self.by_hand("--list-share", "0"), ([0, 50], [0, 100]))
        self.assertEqual(self.by_hand("--list-loss", "1"), ([0, 50], [0, 100]))
        self.assertEqual(self.by_hand("--list-share", "0", "--mute", "1")[0], [0, 0])

    def test_by_the_rules_a_lost_list_costs_a_standing_walker_half_a_second(self):
        recall = self.by_hand("--list-rules", "--list-loss", "0.5")[0][0]
        self.assertTrue(0 < recall < 50)
        self.assertEqual(recall % (50 * 5 / 40), 0)

    def test_kept_is_the_share_of_what_unlimited_uploads_add(self):
        result = self.json("compare", *ROUGH, "--lists", "--kb", "10,unlimited",
                           "--policies", "cpm,closest,optimal,tiles")
        self.assertEqual(result["budget_kb"], [10, "unlimited"])
        lists, unlimited = result["recall"]["cpm"][0], result["recall"]["closest"][1]
        self.assertGreater(unlimited, lists + 3)
        for policy, recall in result["recall"].items():
            self.assertEqual(result["recall_lists"][policy][0], lists)
            self.assertAlmostEqual(result["kept"][policy][0],
                                   100 * (recall[0] - lists) / (unlimited - lists), delta=0.01)
            self.assertLessEqual(result["kb_per_frame"][policy][0], 10)
        self.assertGreater(result["kb_per_frame"]["closest"][0], 9.5)
        self.assertGreater(result["kept"]["optimal"][0], result["kept"]["closest"][0])

    def test_lists_reach_a_real_daemon_as_they_do_its_engine(self):
        flags = ["compare", *ROUGH, "--frames", "40", "--policies", "cmass,tiles", "--mhz", "6"]
        here = self.json(*flags, "--list-rules")["schedule_digests"]
        self.assertEqual(self.json(*flags, "--list-rules", "--udp")["schedule_digests"], here)
        self.assertNotEqual(self.json(*flags)["schedule_digests"]["cmass"], here["cmass"])

    def test_without_a_replay_cmass_stays_above_closest_first(self):
        recall = self.json("compare", *TOWN, "--world", "rough", "--no-replay", "--mhz", "6",
                           "--policies", "closest,cmass")["recall"]
        self.assertGreater(recall["cmass"][0], recall["closest"][0] + 1)

    def test_heavy_loss_leaves_both_policies_within_a_point_of_closest_first(self):
        recall = self.json("compare", *TOWN, "--world", "rough", "--upload-loss", "0.7", "--mhz",
                           "12", "--policies", "closest,cmass,forecast")["recall"]
        for policy in "cmass", "forecast":
            self.assertGreater(recall[policy][0], recall["closest"][0] - 1, policy)

    def test_mixed_beams_change_what_is_seen(self):
        recalls = {self.json("compare", *ROUGH, "--frames", "20", "--policies", "cpm", *flags)
                   ["recall"]["cpm"][0] for flags in ([], ["--mixed-beams"])}
        self.assertEqual(len(recalls), 2)

    def test_size_tells_what_each_step_buys(self):
        flags = [*ROUGH, "--pole", "5", "--lists", "--policies", "closest"]
        steps = self.json("size", *flags, "--mhz", "5,10")["steps"]
        alone = self.json("compare", *flags, "--list-share", "0", "--mhz", "0.001")
        rest = self.json("compare", *flags, "--mhz", "0.001,unlimited")
        for measure in "recall", "recall_pedestrians":
            self.assertEqual([step[measure] for step in steps.values()],
                             alone[measure]["closest"] + rest[measure]["closest"])
        self.assertGreater(steps["own_sensor"]["recall_pedestrians"], 25)
        self.assertRegex(self.sim("size", *flags, "--frames", "10", "--mhz", "5,10"),
                         r"own sensor alone .*\n +With object lists .*\n +With unlimited uploads")

    def test_mistakes_are_named(self):
        self.refuses("--kb needs --profile ip", "compare", *TOWN, "--kb", "5",
                     "--profile", "its-g5")
        self.refuses("choose one of", "compare", *TOWN, "--kb", "5", "--mhz", "5")
        self.refuses("kilobytes", "compare", *TOWN, "--kb", "50000")


if __name__ == "__main__":
    unittest.main()
