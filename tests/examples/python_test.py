#!/usr/bin/python3
"""The Python examples, against a real cmassd on loopback."""

import importlib.util
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

SOURCE, BUILD = Path(os.environ["SOURCE_DIR"]), Path(os.environ["BUILD_DIR"])
EXAMPLES = SOURCE / "examples/python"
PATIENCE_S = 60


def free_endpoints(count):
    links = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(count)]
    for link in links:
        link.bind(("127.0.0.1", 0))
    endpoints = ["%s:%d" % link.getsockname() for link in links]
    for link in links:
        link.close()
    return endpoints


class Examples(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        generated = cls.enterClassContext(tempfile.TemporaryDirectory())
        subprocess.run(["protoc", f"--python_out={generated}", f"-I{SOURCE}/proto", "cmass.proto"],
                       check=True)
        os.environ.update(PYTHONPATH=generated, PYTHONDONTWRITEBYTECODE="1")

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.radio, self.reports, self.schedules, self.uploads = free_endpoints(4)

    def start(self, *command):
        process = self.enterContext(subprocess.Popen(command))
        self.addCleanup(process.terminate)

    def start_daemon(self, **sections):
        config = {"radio": {"listen": self.radio}, "state": {"path": "off"},
                  "perception": {"listen": self.reports, "announce": self.schedules,
                                 "upload_to": self.uploads},
                  "control": {"socket": "control.sock"}, "log": {"level": "error"}, **sections}
        (self.folder / "cmass.yaml").write_text(json.dumps(config))
        self.start(BUILD / "daemon/cmassd", "-c", self.folder / "cmass.yaml")
        self.wait_for((self.folder / "control.sock").exists)

    def start_vehicles(self, *poses):
        self.start(EXAMPLES / "perception.py", "--daemon", self.reports,
                   "--schedules", self.schedules, "--uploads", self.uploads)
        for station, (east, north) in enumerate(poses, 1):
            self.start(EXAMPLES / "vehicle.py", "--radio", self.radio, f"--station={station}",
                       "--at", str(east), str(north))

    def ask(self, command):
        return json.loads(subprocess.check_output(
            [BUILD / "daemon/cmassctl", "-s", self.folder / "control.sock", "--json", command]))

    def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not (value := condition()):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)
        return value

    def assert_pedestrian_is_in_place(self):
        found = self.wait_for(lambda: self.ask("objects")["objects"])[0]
        self.assertAlmostEqual(found["north_m"], 10, delta=2)
        self.assertAlmostEqual(found["east_m"], 0, delta=6)

    def test_a_near_vehicle_detects_alone(self):
        self.start_daemon(payload={"feature_format": 1})
        self.start_vehicles((-15, 0))
        self.wait_for(lambda: any(row["track_ids"] for row in self.ask("topology")["alone"]))
        self.assert_pedestrian_is_in_place()
        self.assertEqual(sum(self.ask("status")["rejected"].values()), 0)

    def test_two_far_vehicles_detect_only_together(self):
        """From 50 m, each has 8 of the 12 that it takes."""
        self.start_daemon(payload={"feature_format": 1})
        self.start_vehicles((0, -40), (0, 60))
        pair = self.wait_for(lambda: self.ask("topology")["jointly"])[0]
        self.assertEqual((pair["first"], pair["second"]), (1, 2))
        self.assertFalse(any(row["track_ids"] for row in self.ask("topology")["alone"]))
        self.assert_pedestrian_is_in_place()

    @unittest.skipUnless(shutil.which("sumo") and importlib.util.find_spec("libsumo"), "no sumo")
    def test_sumo_drives_the_clock(self):
        subprocess.run(["netgenerate", "-X", "never", "--grid", "--grid.number=2", "-o", "net.xml"],
                       cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        (self.folder / "routes.xml").write_text(
            '<routes><flow id="car" from="A0B0" to="B0B1" end="9" period="2"/></routes>')
        self.start_daemon(frame={"clock": "external"}, site={"east_m": 50})
        # libsumo has TraCI's calls, without its server, which would listen on every interface.
        printed = subprocess.check_output(
            [EXAMPLES / "sumo_clock.py", "--radio", self.radio, "--perception", self.reports,
             "--at", "50", "0", "--frames", "100", "--", "sumo", "-n", "net.xml", "-r",
             "routes.xml", "--step-length=0.1", "--no-step-log", "-X", "never",
             "--xml-validation.net=never", "--xml-validation.routes=never"],
            cwd=self.folder, text=True, env={**os.environ, "LIBSUMO_AS_TRACI": "quiet"})
        grants, recall = re.search(r"100 frames, (\d+) grants, recall ([\d.]+)%", printed).groups()
        self.assertGreater(int(grants), 50)
        self.assertGreater(float(recall), 50)
        status = self.ask("status")
        self.assertEqual((status["frames_run"], sum(status["rejected"].values())), (100, 0))
        self.assertGreater(status["objects"], 0)


if __name__ == "__main__":
    try:
        import google.protobuf  # noqa: F401
    except ImportError:
        sys.exit(77)
    if not shutil.which("protoc"):
        sys.exit(77)
    unittest.main()
