"""A real cmassd under the external clock, with just enough of cmass.proto to give it traffic."""

import json
import os
import re
import socket
import struct
import subprocess
import tempfile
from pathlib import Path

BUILD = Path(os.environ["BUILD_DIR"])
START_US = 1_700_000_000_000_000  # 22:13:20 UTC on 14 November 2023.


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def field(number, value):
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    if isinstance(value, float):
        return varint(number << 3 | 1) + struct.pack("<d", value)
    return varint(number << 3 | 2) + varint(len(value)) + value


def box(east_m, north_m):
    return field(1, field(3, float(east_m)) + field(4, float(north_m)))


class Unit:
    def __init__(self, test, site="", radio="", scheduler="", block=(9, 9), more=""):
        """`block` is the south-western corner of the one building, of 50 by 50 m."""
        self.folder = Path(test.enterContext(tempfile.TemporaryDirectory()))
        corners = " ".join(f"{block[0] + east},{block[1] + north}"
                           for east, north in ((0, 0), (50, 0), (50, 50), (0, 50)))
        (self.folder / "map.poly.xml").write_text(
            f'<additional><poly id="a" type="building" shape="{corners}"/></additional>')
        self.config = self.folder / "cmass.yaml"
        self.config.write_text(f"""
            site: {{id: 7, buildings: map.poly.xml, {site}}}
            radio: {{listen: "127.0.0.1:0", {radio}}}
            scheduler: {{{scheduler}}}
            frame: {{clock: external}}
            perception: {{listen: "127.0.0.1:0"}}
            state: {{path: state.db}}
            control: {{socket: control.sock}}
            http: {{listen: "127.0.0.1:0"}}
            {more}""")
        self.process = test.enterContext(subprocess.Popen(
            [BUILD / "daemon/cmassd", "-c", self.config], stderr=subprocess.PIPE, text=True))
        test.addCleanup(self.stop)
        log = ""
        while "ready:" not in log:
            line = self.process.stderr.readline()
            test.assertTrue(line, log)
            log += line
        self.url = re.search(r"http://\S+", log)[0]
        self.radio, self.perception = (test.enterContext(self.connect(name, log))
                                       for name in ("radio", "perception"))
        self.frame = -1

    @staticmethod
    def connect(name, log):
        udp = socket.socket(type=socket.SOCK_DGRAM)
        udp.settimeout(60)
        udp.connect(("127.0.0.1", int(re.search(rf"{name} on 127.0.0.1:(\d+)", log)[1])))
        return udp

    def stop(self):
        self.process.terminate()
        self.process.wait()

    def ask(self, *words):
        return json.loads(subprocess.run(
            [BUILD / "daemon/cmassctl", "-s", self.folder / "control.sock", "--json", *words],
            capture_output=True).stdout or "null")

    def play(self, stations=None, objects=None, lists=None, lost=()):
        """
        One frame. The first two map ids to places, and without `objects` there is no report.
        `lists` maps stations to their tracks, and the uploads of the `lost` stations don't come.
        """
        lists = lists or {}
        self.frame += 1
        for station, place in (stations or {}).items():
            self.radio.send(field(1, field(1, station) + field(3, box(*place)) + field(8, 1)))
        tick = field(1, self.frame) + field(2, START_US + 100_000 * self.frame)
        self.perception.send(field(6, tick))
        self.perception.recv(65536)
        if objects is not None:
            self.perception.send(field(4, b"".join([
                field(1, self.frame), *(field(9, station) for station in lists),
                *(field(2, station) for station in stations or {} if station not in lost),
                *(field(3, field(1, track) + field(2, 1) + field(3, box(*place)) + b"".join(
                    field(6, station) for station in lists if track in lists[station]))
                  for track, place in objects.items())])))
