#!/usr/bin/env python3
"""A file past a limit is refused quickly and clearly, under a cap on memory and CPU time."""
import gzip
import os
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["BUILD_DIR"])
MIB = 1 << 20
CAP_MIB = 400
CAP_CPU_S = 4 * int(os.environ.get("CK_TIMEOUT_MULTIPLIER", "15"))


def run(command, address_space_mib):
    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (CAP_CPU_S, CAP_CPU_S))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if address_space_mib:
            resource.setrlimit(resource.RLIMIT_AS, (address_space_mib * MIB,) * 2)

    asan = f"hard_rss_limit_mb={CAP_MIB}:quarantine_size_mb=16"
    return subprocess.run(command, preexec_fn=cap, capture_output=True, text=True,
                          env={**os.environ, "ASAN_OPTIONS": asan})


# ASan and qemu would take most of the cap for themselves. ASan then caps resident memory itself.
CAN_CAP = run([BUILD / "daemon/cmassd", "--version"], CAP_MIB // 4).returncode == 0


class Limits(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, head, piece="", count=0, tail=""):
        """A gzip file may be many members, so a huge one takes little disk and little time."""
        per_member = min(count, MIB // max(len(piece), 1)) or 1
        member = gzip.compress((piece * per_member).encode(), 1)
        (self.folder / name).write_bytes(
            gzip.compress(head.encode(), 1) + member * -(-count // per_member)
            + gzip.compress(tail.encode()))
        return self.folder / name

    def assert_refused(self, command, path, cause):
        result = run(command, CAP_MIB if CAN_CAP else None)
        self.assertEqual(result.returncode, 2, result.stderr)
        self.assertRegex(result.stderr, f"{path.name}:[0-9]+: .*{cause}")

    def assert_config_refused(self, cause, *content):
        path = self.write("cmass.yaml", *content)
        self.assert_refused([BUILD / "daemon/cmassd", "-c", path, "--check"], path, cause)

    def assert_map_refused(self, cause, *content, key="  buildings: map"):
        path = self.write("map", *content)
        config = self.write("cmass.yaml", f"site:\n  latitude: 0\n  longitude: 0\n{key}")
        self.assert_refused([BUILD / "daemon/cmassd", "-c", config, "--check"], path, cause)

    def assert_trace_refused(self, cause, *content):
        path = self.write("trace", *content)
        self.assert_refused([BUILD / "sim/cmass-sim", "compare", "--trace", path, "--mhz", "2",
                             "--threads", "1"], path, cause)

    def test_configuration(self):
        self.assert_config_refused("too large", "", "# remark\n", 10**9)
        self.assert_config_refused("not a list", "site:\n  id: ", "[", 500_000)
        self.assert_config_refused("list is too long", "radio:\n  allow: [", "any,", 100_000)
        self.assert_config_refused("too long", "site:\n  buildings: ", "a/", 1000, "b")
        self.assert_config_refused("too long", "control:\n  socket: /", "a", 107)
        self.assert_config_refused("too long", "perception:\n  upload_to: ", "a", 129)
        self.assert_config_refused("TAG", "", "%TAG !a! b\n", 50_000)
        hosts = ", ".join(f"10.0.0.{i}" for i in range(33))
        self.assert_config_refused("32", f"radio:\n  allow: [{hosts}]")

    def test_polygon_file(self):
        self.assert_map_refused("too deep", "", "<a>", 10**9)
        self.assert_map_refused("too long", '<a><poly shape="', "0,0 ", 10**9)
        self.assert_map_refused("DOCTYPE", '<!DOCTYPE a [<!ENTITY b "c">]><a>', "&b;", 10**9)
        building = '<poly type="building" shape="' + "0,0 9,0 9,9 0,9 " * 50 + '"/>\n'
        self.assert_map_refused("too many corners", "<a>", building, 10**6)

    def test_geojson(self):
        self.assert_map_refused("depth", '{"features": ', "[", 100_000)
        self.assert_map_refused("feature is too large", '{"features": [[', "{},", 10**6)
        self.assert_map_refused("file is too large", '{"features": [', " ", 10**10)

    def test_zones(self):
        zone = ('{"properties": {"weight": 2}, "geometry": {"type": "Polygon", '
                '"coordinates": [[[0, 0], [0, 0.001], [0.001, 0]]]}}\n')
        self.assert_map_refused("too many zones", "", zone, 257, key="weights: {zones: map}")

    def test_trace(self):
        header = "track_id,time,x,y\n"
        self.assert_trace_refused("too deep", "<fcd-export>", "<a>", 10**9)
        self.assert_trace_refused("65536", header + '1,0,"', "9", 10**9)
        self.assert_trace_refused("1024", header, ",", 10**9)
        self.assert_trace_refused("day", header + "1,0,0,0\n1,0.1,9,9\n2,9000000,50,50\n")
        crowd = "".join(f'<person id="{i}" x="{i % 50}" y="{i % 47}"/>' for i in range(100_001))
        self.assert_trace_refused("100000", f'<fcd-export><timestep time="0">{crowd}</timestep>')


if __name__ == "__main__":
    unittest.main()
