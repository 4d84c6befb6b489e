#!/usr/bin/python3 -B
"""The bench of docs/corridor.md: four cmassd, each with its cmass-fusion, on real streets."""

import contextlib
import importlib.util
import itertools
import json
import os
import random
import socket
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

SOURCE, BUILD = (Path(os.environ[name]).resolve() for name in ("SOURCE_DIR", "BUILD_DIR"))
MAP = Path("/usr/share/sumo/tools/game/DRT/osm.net.xml")
JUNCTIONS = [1702 + 956j, 1627 + 882j, 1560 + 974j, 1479 + 1043j]
CARS = [12, 3, 2, 2]
PULLS_EACH = 20
PATIENCE_S = 240

if not MAP.exists() or not all(map(importlib.util.find_spec, ["pyproj", "yaml", "google"])):
    sys.exit(77)


def write_trace(path):
    """Cars and walkers circle each junction, most of them the first."""
    with path.open("w") as out:
        out.write("<fcd-export>\n")
        for step in range(PATIENCE_S):
            out.write(f'<timestep time="{step}">\n')
            for number, (middle, cars) in enumerate(zip(JUNCTIONS, CARS)):
                for index, (tag, radius_m, turn) in itertools.product(
                        range(cars), [("vehicle", 20, 0.1), ("person", 28, -0.02)]):
                    quarters = 4 * index / cars + turn * step
                    place = middle + radius_m * 1j ** quarters
                    out.write(f'<{tag} id="{tag}{number}.{index}" x="{place.real:.2f}" '
                              f'y="{place.imag:.2f}"/>\n')
            out.write("</timestep>\n")
        out.write("</fcd-export>\n")


class Corridor(unittest.TestCase):
    def start(self, program, *arguments):
        process = subprocess.Popen([BUILD / program, *arguments], stdout=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        self.processes.append(process)

    def ask(self, path, command):
        done = subprocess.run([BUILD / "daemon/cmassctl", "-s", path, "--json", command],
                              capture_output=True, check=False)
        return json.loads(done.stdout or "{}")

    def wait_for(self, condition):
        while not condition():
            self.assertLess(time.monotonic(), self.deadline, self.states())
            self.assertEqual({process.poll() for process in self.processes}, {None})
            time.sleep(0.3)

    def states(self):
        return [self.ask(unit / "control.sock", "status").get("neighbours") for unit in self.units]

    def hear_pulls(self):
        """Whether each unit has asked often enough."""
        for radio, bursts in zip(self.radios, self.bursts):
            with contextlib.suppress(BlockingIOError):
                while True:
                    pulls = self.pb.Envelope.FromString(radio.recv(2048)).pulls.pulls
                    # All but the first may leave out the frame's time.
                    bursts += [(pulls[0].time_us + burst.start_us, burst.duration_us,
                                pull.station_id)
                               for pull in pulls for burst in pull.bursts]
        return all(len(bursts) >= PULLS_EACH for bursts in self.bursts)

    def setUp(self):
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        self.processes, self.deadline = [], time.monotonic() + PATIENCE_S
        subprocess.run(["protoc", "--python_out=.", f"-I{SOURCE}/proto", "cmass.proto"], check=True)
        sys.path.insert(0, os.getcwd())
        self.pb = importlib.import_module("cmass_pb2")

        # Addresses of our own, and ports below those that the system gives out.
        net = f"127.{random.randrange(1, 255)}.{random.randrange(256)}"
        port = random.randrange(10000, 30000)
        at = (f"127.0.0.1:{port + index}" for index in itertools.count(2))
        Path("base.yaml").write_text(json.dumps({
            "scheduler": {"policy": "forecast", "grants": "tiles"}, "state": {"path": "off"},
            "radio": {"profile": "its-g5", "bandwidth_mhz": 10, "pull_to": f"127.0.0.1:{port + 1}",
                      "listen": next(at), "cam_listen": next(at)},
            "perception": {"listen": next(at), "announce": next(at)},
            "fusion": {"listen": next(at), "send_to": next(at)}, "log": {"level": "error"}}))
        subprocess.run([SOURCE / "sites/cmass_sites.py", MAP, "-c", "base.yaml", "-o", "bench",
                        "--hosts", f"{net}.1", "--port", str(port),
                        *(f"{place.real},{place.imag}" for place in JUNCTIONS)], check=True)
        self.units = sorted(Path("bench").iterdir())
        self.radios = [self.enterContext(socket.socket(type=socket.SOCK_DGRAM)) for _ in self.units]
        self.bursts = [[] for _ in self.units]
        for number, radio in enumerate(self.radios, 1):
            radio.bind((f"{net}.{number}", port + 1))
            radio.setblocking(False)
        write_trace(Path("trace.xml"))

    def test_four_units_broadcast_and_share_one_channel(self):
        for unit in self.units:
            self.start("daemon/cmassd", "-c", unit / "cmass.yaml")
            self.start("daemon/cmass-fusion", "-c", unit / "cmass.yaml")
        self.wait_for(lambda: len(list(Path("bench").glob("*/*.sock"))) == 8)
        for unit in self.units:
            self.start("sim/cmass-sim", "fuse", "--attach", "-c", unit / "cmass.yaml", "--trace",
                       "trace.xml", "--cov-share", "1", "--quiet")
        self.wait_for(lambda: self.states()[0]["share"] > 0.3)  # An even split gives 0.25.
        self.wait_for(self.hear_pulls)
        for unit in self.units:
            self.wait_for(lambda: any(each["kind"] == "pedestrian" for each in
                                      self.ask(unit / "fusion.sock", "objects")["objects"]))
            self.wait_for(lambda: self.ask(unit / "control.sock", "status")["objects_listed"] > 0)
            self.wait_for(lambda: [peer["state"] for peer in self.ask(
                unit / "control.sock", "status")["neighbours"]["peers"]] == ["sharing"] * 3)

        self.hear_pulls()
        bursts = sorted(itertools.chain(*self.bursts))
        self.assertEqual([(first, second) for first, second in itertools.pairwise(bursts)
                          if first[0] + first[1] > second[0]], [])
        # Congestion control holds a vehicle for at least 25 ms, whichever unit asks it next.
        by_vehicle = sorted((station, start_us) for start_us, _, station in bursts)
        self.assertEqual([(first, second) for first, second in itertools.pairwise(by_vehicle)
                          if first[0] == second[0] and second[1] - first[1] < 25000], [])
        print(len(bursts), "bursts, and none overlaps another")


if __name__ == "__main__":
    unittest.main()
