#!/usr/bin/env python3
"""Why the replay page says that a pedestrian was missed, with one CoV 20 m from the unit."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SIMULATOR = Path(os.environ["BUILD_DIR"], "sim/cmass-sim")
WALL = '<additional><poly id="a" type="building" shape="9,9 11,9 11,30 9,30"/></additional>'


class Missed(unittest.TestCase):
    def why(self, east_m, north_m, *flags, policy="cmass", mhz="20"):
        """In the last frame. None if the pedestrian is seen."""
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "map.poly.xml").write_text(WALL)
        (folder / "t.csv").write_text("track_id,time_s,agent_type,x,y\n" + "".join(
            f"taxi,{time_s},car,0,20\nann,{time_s},pedestrian,{east_m},{north_m}\n"
            for time_s in (0, 0.1)))
        subprocess.run([SIMULATOR, "compare", "--trace", "t.csv",
                        "--buildings", "map.poly.xml", "--at", "0,0", "--cov-share", "1",
                        "--policies", policy, "--mhz", mhz, "--frames", "1", "--quiet",
                        "--replay", "r.html", *flags],
                       cwd=folder, stdout=subprocess.DEVNULL, check=True)
        frames = [line for line in (folder / "r.html").read_text().splitlines()
                  if line.startswith('{"frame"')]
        ann, = (actor for actor in json.loads(frames[-1])["actors"] if actor[8] == "ann")
        return ann[9] if len(ann) > 9 else None

    def test_what_is_seen_has_no_reason(self):
        self.assertIsNone(self.why(0, 26))

    def test_behind_a_wall(self):
        self.assertEqual(self.why(15, 20), "no sensor sees it")

    def test_too_far(self):
        self.assertEqual(self.why(0, -69), "all sensors together have too few points on it")

    def test_no_grant_with_the_schedulers_reason(self):
        self.assertEqual(self.why(0, 26, mhz="0.1"), "taxi sees it, but was not granted: "
                         "its upload costs more than the whole budget")

    def test_no_grant_from_a_baseline(self):
        self.assertEqual(self.why(0, 26, policy="closest", mhz="0.1"),
                         "taxi sees it, but was not granted")

    def test_a_lost_upload(self):
        self.assertEqual(self.why(0, 26, "--upload-loss", "1"),
                         "taxi sees it, but its upload was lost")

    def test_too_few_tiles(self):
        """With the budget for a few tiles, one of these two is left out."""
        reasons = {self.why(east_m, 20, policy="tiles", mhz="0.03") for east_m in (-14, 7)}
        self.assertIn("taxi sees it, but its tiles did not hold all of it", reasons)


if __name__ == "__main__":
    unittest.main()
