#!/usr/bin/env python3
"""cmass-sim detect and dair, on sweeps of two boxes that are cast here."""
import json
import math
import os
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

SIM = Path(os.environ["BUILD_DIR"]) / "sim" / "cmass-sim"
FRAMES = 12
# East, north, length, width and height. The vehicle drives north, towards the first.
CARS = [(1000, 2020, 1.8, 4.4, 1.5), (1025, 2001, 4.4, 1.8, 1.5)]
UNSEEN = (1005, 2050, 1.8, 4.4, 1.5)


def sweep(east, north, yaw, height):
    """A PCD file of the ground and the cars, in the axes of a sensor with 16 beams."""
    points = []
    for step in range(-130, 130):
        bearing = math.radians(step * 0.4)
        rates = (math.cos(yaw + bearing), math.sin(yaw + bearing))
        for beam in range(1, 17):
            slope = -0.011 * beam * height / 2
            reach = height / -slope
            for x, y, *size in CARS:
                spans = [sorted((middle + side * whole / 2) / (rate or 1e-9) for side in (-1, 1))
                         for middle, whole, rate in zip((x - east, y - north), size, rates)]
                enter = max(spans[0][0], spans[1][0], (size[2] - height) / slope)
                if 0 < enter < min(spans[0][1], spans[1][1]):
                    reach = min(reach, enter)
            points.append((reach * math.cos(bearing), reach * math.sin(bearing), reach * slope))
    return (f"FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH {len(points)}\nHEIGHT 1\n"
            f"POINTS {len(points)}\nDATA binary\n").encode() + b"".join(
                struct.pack("<3f", *point) for point in points)


def motion(east, north, yaw):
    cos, sin = math.cos(yaw), math.sin(yaw)
    return {"rotation": [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]],
            "translation": [[east], [north], [0]]}


def write_side(folder, is_pole):
    folder.mkdir()
    (folder / "mount.json").write_text(json.dumps({"transform": motion(0, 0, math.pi / 2)}))
    index = []
    for frame in range(FRAMES):
        east, north, yaw = (1000, 2000, 0) if is_pole else (996, 2000 + frame / 5, math.pi / 2)
        (folder / f"{frame}.pcd").write_bytes(sweep(east, north, yaw, 4 if is_pole else 2))
        (folder / f"{frame}.pose").write_text(json.dumps(motion(east, north, 0)))
        cos, sin = math.cos(yaw), math.sin(yaw)
        (folder / f"{frame}.json").write_text(json.dumps([
            {"type": "Car", "3d_location": {"x": str((x - east) * cos + (y - north) * sin),
                                            "y": (y - north) * cos - (x - east) * sin, "z": -1}}
            for x, y, *_ in CARS + [UNSEEN]]))
        index.append({"pointcloud_path": f"{frame}.pcd", "label_lidar_std_path": f"{frame}.json",
                      "pointcloud_timestamp": str(1600000000000000 + 100000 * frame),
                      "batch_id": "3", "calib_virtuallidar_to_world_path": f"{frame}.pose",
                      "calib_lidar_to_novatel_path": "mount.json",
                      "calib_novatel_to_world_path": f"{frame}.pose"})
    (folder / "data_info.json").write_text(json.dumps(index[::-1]))


class Commands(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        write_side(cls.folder / "vehicle-side", False)
        write_side(cls.folder / "infrastructure-side", True)

    def sim(self, *words, status=0):
        done = subprocess.run([SIM, *words, "--json"], capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr if status else json.loads(done.stdout)

    def test_detect_reads_a_sweep_and_what_pack_wrote(self):
        whole, packed = self.folder / "vehicle-side/0.pcd", self.folder / "packed.pcd"
        self.sim("pack", whole, packed, "--bytes", "12000")
        for path in whole, packed:
            [car] = self.sim("detect", path)["objects"]
            self.assertEqual(car["kind"], "vehicle")
            for key, value in {"x_m": 20, "y_m": -4, "length_m": 4.4, "width_m": 1.8}.items():
                self.assertAlmostEqual(car[key], value, delta=0.4)

    def test_detect_refuses_a_map_frame(self):
        path = self.folder / "far.bin"
        path.write_bytes(struct.pack("<4f", 5000, 3000, 20, 0) * 10)
        self.assertIn("in metres from the sensor", self.sim("detect", path, status=2))

    def second_halves(self, *flags):
        result = self.sim("dair", self.folder, *flags)
        self.assertGreater(result["upload_bytes"], 0)
        return [(row["cars"], row["found"], row["false"])
                for row in result["scores"] if row["half"] == 2]

    def test_dair_scores_each_field(self):
        # Six frames. The vehicle's field has a car and the unseen one, and the pole's has a car.
        self.assertEqual(self.second_halves(), [(12, 6, 0), (6, 6, 0)])
        self.assertEqual(self.second_halves("--no-pole"), [(12, 6, 0), (6, 0, 0)])

    def test_dair_starts_the_three_programs(self):
        self.assertGreater(self.sim("dair", self.folder, "--udp")["messages"], 0)

    def test_dair_names_what_is_wrong(self):
        self.assertIn("no batch 4", self.sim("dair", self.folder, "--batch", "4", status=2))
        for name, text, cause in [("mount.json", '{"rotation": [[1]]}', "3 by 3"),
                                  ("2.json", '[{"type": "Car"}]', "label 1 needs"),
                                  ("data_info.json", "[\n{]", ":2: bad JSON")]:
            path = self.folder / "vehicle-side" / name
            sound = path.read_text()
            path.write_text(text)
            message = self.sim("dair", self.folder, status=2)
            path.write_text(sound)
            self.assertIn(name, message)
            self.assertIn(cause, message)


if __name__ == "__main__":
    unittest.main()
