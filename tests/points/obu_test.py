#!/usr/bin/env python3
"""The real cmass-obu on loopback, with each source, gpsfake and cmassd; and cmass-sim pack."""

import functools
import json
import math
import operator
import os
import shutil
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

sys.dont_write_bytecode = True
from unpack import unpack  # noqa: E402

BUILD = Path(os.environ["BUILD_DIR"])
PATIENCE_S = 90
PACKED = 17232

ROAD = [(x + 0.5, y + 0.5, -1.9) for x in range(-20, 20) for y in range(-20, 20)]
CAR = [(10 + x / 7, y, z / 7 - 1.5) for x in range(30) for y in (3.02, 4.82) for z in range(8)]
FLOATS = b"".join(struct.pack("<4f", *point, 0.4) for point in ROAD + CAR)


def fields(message):
    """A protobuf message, as a dictionary by field number."""
    def varint():
        nonlocal message
        size = next(i for i, byte in enumerate(message) if byte < 128) + 1
        head, message = message[:size], message[size:]
        return sum((byte & 127) << 7 * i for i, byte in enumerate(head))

    found = {}
    while message:
        number, kind = divmod(varint(), 8)
        size = varint() if kind in (0, 2) else {1: 8, 5: 4}[kind]
        found[number], message = (size, message) if kind == 0 else (message[:size], message[size:])
    return found


def velodyne_packet(number):
    """Of a VLP-16 within a round wall of 10 m."""
    blocks = (struct.pack("<HH", 0xeeff, (12 * number + block) * 40 % 36000)
              + struct.pack("<HB", 5000, 9) * 32 for block in range(12))
    return b"".join(blocks) + struct.pack("<IBB", number * 1327, 0x37, 0x22)


def sentence(text):
    return f"${text}*{functools.reduce(operator.xor, text.encode()):02X}\r\n"


def free_port(kind=socket.SOCK_DGRAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class ObuTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def call(self, program, *arguments):
        return subprocess.run([BUILD / program, *arguments], cwd=self.folder, text=True,
                              capture_output=True, timeout=PATIENCE_S)

    def listener(self):
        listener = self.enterContext(socket.socket(type=socket.SOCK_DGRAM))
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(PATIENCE_S)
        return listener, f"127.0.0.1:{listener.getsockname()[1]}"

    def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not (found := condition()):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)
        return found

    def start(self, program, settings):
        (self.folder / f"{program}.yaml").write_text(json.dumps(settings))
        daemon = subprocess.Popen([BUILD / "daemon" / program, "-c", f"{program}.yaml"],
                                  cwd=self.folder)
        self.addCleanup(lambda: self.assertEqual(daemon.wait(), 0))
        self.addCleanup(daemon.terminate)
        self.wait_for((self.folder / f"{program}.sock").exists)

    def start_obu(self, lidar, obu, **sections):
        self.start("cmass-obu", {"lidar": lidar, **sections, "obu": {
            "station_id": 7, "gpsd": "off", "listen": "127.0.0.1:0", "socket": "cmass-obu.sock",
            **obu}})

    def ask(self, *command):
        return self.call("daemon/cmassctl", "-s", "cmass-obu.sock", *command).stdout

    def status(self):
        return json.loads(self.ask("--json", "status"))

    def test_answers_cmassd_under_every_profile(self):
        for profile in ("ideal", "ip", "its-g5", "sidelink"):
            with self.subTest(profile):
                self.answer_cmassd(profile, {"policy": "forecast", "grants": "tiles"})
            self.doCleanups()
            self.setUp()

    def test_uploads_the_documented_format(self):
        points = list(unpack(self.answer_cmassd("ideal", {})))
        self.assertEqual(len(points), len(CAR))
        for *point, intensity in points:
            self.assertLess(min(math.dist(point, sent) for sent in CAR), 0.09)
            self.assertEqual(intensity, 6)

    def answer_cmassd(self, profile, scheduler):
        (self.folder / "1.bin").write_bytes(FLOATS)
        (self.folder / "1.bin.json").write_text('{"east_m": 5, "north_m": 9, "heading_deg": 90}')
        uploads, upload_to = self.listener()
        schedules, announce = self.listener()
        unit = f"127.0.0.1:{free_port()}"
        self.start("cmassd", {
            "scheduler": scheduler,
            "frame": {"period_ms": 200, "lead_ms": 50},
            "radio": {"listen": unit, "profile": profile, "bandwidth_mhz": 10},
            "payload": {"feature_format": PACKED, "overhead_bytes": 100},
            "perception": {"listen": "127.0.0.1:0", "announce": announce, "upload_to": upload_to},
            "state": {"path": "off"}, "control": {"socket": "cmassd.sock"}})
        self.start_obu({"source": "files", "path": "."},
                       {"beacon_to": unit, "allow_uploads": "loopback", "late_ms": 50,
                        "intensity": "on"}, radio={"profile": profile})
        datagram = uploads.recv(2000)
        upload = fields(fields(datagram)[7])
        self.assertEqual((upload[3], upload[8]), (7, PACKED))
        self.assertEqual(fields(fields(upload[5])[1]),
                         {3: struct.pack("<d", 5), 4: struct.pack("<d", 9)})
        while (schedule := fields(fields(schedules.recv(65000))[3]))[1] != upload[2]:
            pass
        self.assertLessEqual(len(datagram), fields(schedule[4])[5])
        self.assertRegex(self.ask("metrics"), "\ncmass_obu_answers_total [1-9]")
        return upload[9]

    def test_takes_a_drivers_sweeps_and_sends_a_cpm(self):
        radio, list_to = self.listener()
        self.start_obu({"source": "socket", "path": "lidar.sock"}, {"list_to": list_to})
        header = struct.pack("<4sIQIIdd4f", b"CSW1", len(FLOATS) // 16, 0, 0, 2, 49, 8.4, 1.9, 0, 0,
                             0)
        for stream, cause in ((b"x" * 56, "must start with CSW1"), (header, "left within a sweep"),
                              (header + FLOATS + header + FLOATS, None)):
            with socket.socket(socket.AF_UNIX) as driver:
                driver.connect(str(self.folder / "lidar.sock"))
                driver.sendall(stream)
            if cause:
                self.wait_for(lambda: cause in str(self.status()["lidar"]["last_fault"]))
        self.assertEqual(radio.recv(2000)[:2], struct.pack(">H", 2009))
        self.wait_for(lambda: self.status()["lidar"]["sweeps"] == 2)
        self.assertEqual(self.status()["lidar"]["points"], len(ROAD + CAR))

    def test_plays_a_capture_once_and_says_what_it_lacks(self):
        capture = struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 101)
        for number in range(160):
            frame = struct.pack(">BBHIBBH8x4H", 0x45, 0, 1234, 0, 64, 17, 0, 2368, 2368, 1214, 0)
            capture += struct.pack("<4I", 1, number * 1327, 1234, 1234)
            capture += frame + velodyne_packet(number)
        (self.folder / "v.pcap").write_bytes(capture)
        absent, gpsd = self.listener()
        with socket.socket() as deaf:
            deaf.bind(absent.getsockname())
            self.start_obu({"source": "capture", "path": "v.pcap", "repeat": "off"}, {"gpsd": gpsd})
            self.wait_for(lambda: self.status()["unused_sweeps"] == 2)
            self.wait_for(lambda: "can't connect" in self.ask("status"))
        self.assertEqual(self.status()["lidar"]["points"], 28800)

    @unittest.skipUnless(shutil.which("gpsfake"), "needs gpsfake")
    def test_follows_gpsd_with_a_live_sensor(self):
        unit, beacon_to = self.listener()
        gpsd, lidar = free_port(socket.SOCK_STREAM), free_port()
        self.start_obu({"source": "velodyne", "listen": f"127.0.0.1:{lidar}"},
                       {"gpsd": f"127.0.0.1:{gpsd}", "beacon_to": beacon_to})
        # At 49 N, 8.4 E, towards the east at 19.44 knots, which is 10 m/s.
        (self.folder / "drive.log").write_text("".join(
            sentence(f"GPRMC,1200{second:02}.00,A,4900.000,N,00824.000,E,19.44,90.0,010624,,,A")
            for second in range(60)))
        # Through a pty, which is the one kind of source whose time gpsd never offers to NTP.
        fake = subprocess.Popen(["gpsfake", "-q", "-c", "0.1", "-P", str(gpsd), "drive.log"],
                                cwd=self.folder, start_new_session=True,
                                env={**os.environ, "TMPDIR": str(self.folder),
                                     "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={self.folder}/none"})
        self.addCleanup(fake.wait)
        self.addCleanup(os.killpg, fake.pid, signal.SIGTERM)
        unit.recv(2000)

        def shares():
            for number in range(75):
                unit.sendto(velodyne_packet(number), ("127.0.0.1", lidar))
            beacon = fields(fields(unit.recv(2000))[1])
            return beacon.get(6, 1) and beacon

        beacon = self.wait_for(shares)
        box = fields(beacon[3])
        latitude, longitude = (fields(box[1])[number] / 2e7 for number in (1, 2))
        self.assertAlmostEqual(latitude, 49, 6)
        self.assertTrue(8.4 <= longitude < 8.4003, longitude)
        self.assertEqual(struct.unpack("<f", box[2])[0], 90)
        self.assertAlmostEqual(struct.unpack("<f", beacon[4])[0], 10, 2)

    def test_refuses_settings_that_make_no_sense(self):
        for text, cause in (("lidar: {source: files}", "needs lidar.path"),
                            ("lidar: {source: velodyne}\nobu: {gpsd: off}", "can't be off")):
            (self.folder / "c.yaml").write_text(text)
            result = self.call("daemon/cmass-obu", "-c", "c.yaml", "--check")
            self.assertEqual(result.returncode, 2)
            self.assertIn(cause, result.stderr)

    def pack(self, *flags, rise_m=0):
        (self.folder / "in.bin").write_bytes(b"".join(
            struct.pack("<4f", x, y, z + rise_m, 0) for x, y, z in [*ROAD, *CAR, (71, 0, -1)]))
        said = json.loads(self.call("sim/cmass-sim", "pack", "in.bin", "o.pcd", "--json",
                                    *flags).stdout)
        data = (self.folder / "o.pcd").read_bytes().split(b"DATA binary\n")[1]
        points = [point[:3] for point in struct.iter_unpack("<4f", data)]
        self.assertEqual(said["points"], len(points))
        return said["bytes"], points

    def test_pack_writes_what_the_unit_would_get(self):
        size, points = self.pack()
        self.assertEqual(len(points), len(CAR))
        for point in points[::7]:
            self.assertLess(min(math.dist(point, sent) for sent in CAR), 0.09)
        fewer_bytes, fewer = self.pack("--bytes", str(size - 40))
        self.assertTrue(fewer_bytes <= size - 40 and 0 < len(fewer) < len(points))
        self.assertEqual(len(self.pack("--ground")[1]), len(ROAD + CAR))
        self.assertAlmostEqual(max(z for _, _, z in self.pack(rise_m=500)[1]), 499.5, delta=0.06)
        self.assertEqual(self.pack("--bytes", "10"), (0, []))


if __name__ == "__main__":
    unittest.main()
