#!/usr/bin/env python3
"""cmass-sim against a real cmassd on loopback: runs and recordings."""

import json
import socket
import subprocess
import sys
import time
import unittest

sys.dont_write_bytecode = True
from programs import BUILD, BUILDINGS, SOURCE, TOWN, TRACE, SimTest  # noqa: E402


def free_ports(count):
    sockets = [socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(count)]
    for each in sockets:
        each.bind(("127.0.0.1", 0))
    ports = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


class WireTest(SimTest):
    def configure(self, clock):
        radio, cam, perception, announce = (f"127.0.0.1:{port}" for port in free_ports(4))
        (self.folder / "c.yaml").write_text(json.dumps({
            "frame": {"clock": clock},
            "radio": {"listen": radio, "cam_listen": cam, "link_adaptation": "off"},
            "perception": {"listen": perception, "announce": announce},
            "site": {"east_m": 400, "north_m": 400, "latitude": 49, "longitude": 8.4,
                     "buildings": str(BUILDINGS[1])},
            "state": {"path": "off"}, "control": {"socket": "s"}}))

    def start_daemon(self, clock):
        self.configure(clock)
        daemon = subprocess.Popen([BUILD / "daemon/cmassd", "-c", "c.yaml"], cwd=self.folder,
                                  stderr=subprocess.DEVNULL)
        self.addCleanup(daemon.wait)
        self.addCleanup(daemon.terminate)
        deadline = time.monotonic() + 60
        while not (self.folder / "s").exists():
            self.assertIsNone(daemon.poll())
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.005)

    def ask(self, command):
        return json.loads(self.call("daemon/cmassctl", "-s", "s", "--json", command).stdout)


class Runs(WireTest):
    def test_in_process_and_over_udp_the_schedules_are_the_same(self):
        for flags in [
            ["cmass", "--budget-cycle", "1,0.4", "--budget-hold", "2"],
            ["cmass,tiles", "--role", "vehicle", "--world", "rough", "--stale-channel",
             "--id-change", "5"],
            ["cmass,forecast", "--cams", "ethernet", "--set", "radio.sharing=time", "--mute", "0.2",
             "--hide-map"],
        ]:
            with self.subTest(flags):
                sweep = ["compare", *TOWN, "--frames", "150", "--mhz", "6", "--policies", *flags]
                here = self.json(*sweep)
                self.assertGreater(here["grants"]["cmass"][0], 0.5)
                self.assertEqual(self.json(*sweep, "--udp"), here)

    def test_the_demo_prints_both_recalls(self):
        text = subprocess.run([SOURCE / "sim/demo", BUILD], capture_output=True, text=True,
                              check=True).stdout
        for policy in "tiles", "forecast", "cmass", "closest":
            self.assertRegex(text, rf"\n{policy} .* [4-9]\d\.\d\d ")
        self.assertRegex(text, r"only car to have listed the pedestrian .*\n.* the broadcast held")

    def test_a_running_daemon_starts_afresh_for_each_run(self):
        self.start_daemon("external")
        run = ["run", "--attach", "-c", "c.yaml", *TRACE, "--frames", "100", "--mhz", "3"]
        first = self.json(*run)
        self.assertEqual(self.ask("status")["frame"], 100)
        self.assertEqual(self.json(*run), first)
        self.assertEqual(self.json("compare", *TOWN, "--frames", "100", "--mhz", "3", "--policies",
                                   "cmass,closest")["recall"], first["recall"])
        self.refuses("scheduler.alpha is '0.1' here", *run, "--set", "scheduler.alpha=1")
        self.refuses("with one seed", *run, "--seeds", "2")

    def test_in_real_time(self):
        self.start_daemon("system")
        for flags in ["--attach", "-c", "c.yaml", *TRACE], ["--real-time", *TOWN]:
            start = time.monotonic()
            result = self.call("sim/cmass-sim", "run", *flags, "--frames", "8", "--cov-share",
                               "0.8", "--json")
            self.assertEqual(result.returncode, 0, result.stderr)
            # Whether frames are missed is up to the machine.
            self.assertNotRegex(result.stderr, "warning(?!: frames missed)")
            self.assertGreater(time.monotonic() - start, 0.7)
            self.assertGreater(json.loads(result.stdout)["recall"]["cmass"][0], 0)

    def test_a_missing_daemon_is_named(self):
        self.configure("external")
        self.refuses("no cmassd listens there", "run", "--attach", "-c", "c.yaml", *TRACE)
        self.refuses("./none: can't be run", "run", *TOWN, "--cmassd", "./none")

    def test_cams_come_less_often_and_tell_as_much(self):
        self.start_daemon("external")
        world = [*TRACE, "-c", "c.yaml", "--frames", "200", "--steady-channel", "--no-gain"]
        covs = self.json("run", "--attach", *world, "--cams", "bare")["covs"]["cmass"][0]
        self.assertTrue(0.1 < self.ask("status")["cams"] / (200 * covs) < 0.6)
        priced = ["compare", *world, "--mhz", "3", "--policies", "cmass", "--set",
                  "radio.link_margin_db=2", "--set", "radio.link_adaptation=off"]
        self.assertAlmostEqual(self.json(*priced, "--cams", "btp")["recall"]["cmass"][0],
                               self.json(*priced)["recall"]["cmass"][0], delta=1.5)


class Recordings(WireTest):
    def setUp(self):
        super().setUp()
        self.recorded = self.json("run", *TOWN, "--frames", "200", "--mhz", "20", "--set",
                                  "recorder.path=r")

    def test_a_recording_replays_to_the_same_schedules(self):
        self.assertEqual(self.json("replay", "r"),
                         {"frames": 200, "first_frame": 0, "last_frame": 199, "differing": 0})
        schedules = self.sim("replay", "r", "--show", "schedule", "--json").splitlines()
        self.assertAlmostEqual(sum(len(json.loads(line)["grants"]) for line in schedules) / 200,
                               self.recorded["grants"]["cmass"][0])
        station = json.loads(schedules[50])["grants"][0]["station_id"]
        explained = self.json("replay", "r", "--frame", 50, "--explain", station)
        self.assertEqual(explained["station_id"], station)
        self.refuses("frame 200 did not run", "replay", "r", "--frame", "200")
        self.refuses("station 1 is not known", "replay", "r", "--explain", "1")

    def test_a_cut_recording_plays_up_to_the_cut(self):
        whole = (self.folder / "r").read_bytes()
        (self.folder / "cut").write_bytes(whole[:len(whole) // 2] + bytes(3))
        result = self.call("sim/cmass-sim", "replay", "cut", "--json")
        self.assertIn("no whole record", result.stderr)
        self.assertTrue(50 < json.loads(result.stdout)["frames"] < 150)
        self.refuses("recording", "replay", BUILDINGS[1])

    def test_its_tracks_are_a_trace(self):
        self.sim("replay", "r", "--tracks", "t.csv")
        exported = ["--trace", "t.csv", *BUILDINGS, "--at", "400,400"]
        # With no CoVs, the objects are all road users in the disc. The export lacks unseen ones.
        known, there = (self.json("compare", *trace, "--cov-share", "0", "--policies", "cpm")
                        for trace in (exported, [*TOWN, "--frames", "200"]))
        self.assertEqual(known["frames"], 200)
        self.assertTrue(0.6 < known["objects"]["cpm"][0] / there["objects"]["cpm"][0] <= 1)
        self.assertGreater(self.json("size", *exported, "--mhz", "1,30")["mhz"]["cmass"], 1)

    def test_its_tracks_keep_their_covs_under_any_seed(self):
        site = [*BUILDINGS, "--at", "400,400", "--frames", "100", "--mhz", "inf", "--mute", "0.3",
                "--mute-honestly", "--cov-share", "0.8", "--detect-covs"]
        there = self.json("run", *TRACE, *site, "--set", "recorder.path=few")
        self.sim("replay", "few", "--tracks", "t.csv")
        result = self.call("sim/cmass-sim", "compare", "--trace", "t.csv", *site[:8], "--seeds",
                           "7-7", "--policies", "closest", "--json", "--quiet")
        self.assertIn("can't know what that missed", result.stderr)
        known = json.loads(result.stdout)
        # Without a limit, Closest First grants every CoV that offers a sensor.
        self.assertAlmostEqual(known["grants"]["closest"][0], there["grants"]["closest"][0],
                               delta=0.3)
        self.assertLessEqual(known["objects"]["closest"][0], there["objects"]["closest"][0])


if __name__ == "__main__":
    unittest.main()
