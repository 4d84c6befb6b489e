#!/usr/bin/env python3
"""In the simulator, a map on UTM's grid stays in line with the trace, whichever north that has."""

import sys
import unittest

sys.dont_write_bytecode = True
from programs import SimTest  # noqa: E402

# True north is 1.9 degrees off here. That moves the hut 2 m west, off the line from car to walker.
MAP = """<additional>
<location netOffset="-691928.09,-5335080.21" projParameter="+proj=utm +zone=32 +ellps=WGS84"/>
<poly type="building" shape="-0.9,58 0.9,58 0.9,62 -0.9,62"/></additional>"""
FCD = "<fcd-export>" + "".join(
    f'<timestep time="{time}"><vehicle id="car" x="0" y="50" angle="0"/>'
    '<person id="walker" x="0" y="68" angle="0"/></timestep>' for time in (0, 1)) + "</fcd-export>"
CSV = "track_id,time_s,agent_type,x,y\n" + "".join(
    f"car,{time},car,0,48\nwalker,{time},pedestrian,0,68\n" for time in (0, 1))
PLACE = ["--set", "site.latitude=48.14", "--set", "site.longitude=11.58"]


class Maps(SimTest):
    def recall(self, trace, *flags):
        (self.folder / "map").write_text(MAP)
        (self.folder / "trace").write_text(trace)
        return self.json("compare", "--trace", "trace", "--buildings", "map", "--at", "0,0",
                         "--cov-share", "1", "--mhz", "inf", "--policies", "closest",
                         *flags)["recall"]["closest"][0]

    def test_sumos_traffic_keeps_the_grid(self):
        self.assertEqual(self.recall(FCD), 0)
        self.assertEqual(self.recall(FCD, *PLACE), 0)

    def test_other_tracks_at_a_real_place_have_true_north(self):
        self.assertEqual(self.recall(CSV), 0)
        self.assertEqual(self.recall(CSV, *PLACE), 100)
        self.assertEqual(self.recall(CSV, *PLACE, "--set", "site.sumo_frame=on"), 0)


if __name__ == "__main__":
    unittest.main()
