#!/usr/bin/python3
"""A detector for cmass-fusion, which connects to it at fusion.detector. See docs/points.md.

Replace detect() with your network. The stand-in takes what stands alone on the road for a road
user, and tells its kind by its size.
"""

import argparse
import collections
import contextlib
import os
import pathlib
import socket
import struct
from typing import BinaryIO, NamedTuple

WORD = struct.Struct("<I")
POINT = struct.Struct("<4f")  # East and north of the unit, height above the ground, intensity.
BOX = struct.Struct("<2I7f")
UNKNOWN, VEHICLE, PEDESTRIAN, CYCLIST = range(4)
CELL_M = 0.5


class Box(NamedTuple):
    kind: int
    east_m: float
    north_m: float
    heading_deg: float  # Clockwise from north.
    length_m: float
    width_m: float
    height_m: float
    score: float  # The chance that it is real.


def detect(cloud: bytes) -> list[Box]:
    """With NumPy, the points are numpy.frombuffer(cloud, "<f4").reshape(-1, 4)."""
    cells = collections.defaultdict(list)
    for east, north, height, _ in POINT.iter_unpack(cloud):
        if 0.3 < height < 3:
            cells[east // CELL_M, north // CELL_M].append((east, north, height))
    boxes = []
    while cells:
        cell, points = cells.popitem()
        edge = [cell]
        for column, row in edge:
            for near in ((column + i, row + j) for i in (-1, 0, 1) for j in (-1, 0, 1)):
                if near in cells:
                    points += cells.pop(near)
                    edge.append(near)
        low, high = ([bound(axis) for axis in zip(*points)] for bound in (min, max))
        wide, deep = high[0] - low[0], high[1] - low[1]
        if len(points) >= 12 and max(wide, deep) < 6:
            boxes.append(Box(VEHICLE if max(wide, deep) > 1.2 else PEDESTRIAN,
                             low[0] + wide / 2, low[1] + deep / 2, 90 if wide > deep else 0,
                             max(wide, deep), min(wide, deep), high[2], 0.9))
    return boxes


def take(stream: BinaryIO, size: int) -> bytes:
    data = stream.read(size)
    if len(data) < size:
        raise ConnectionError
    return data


def serve(link: socket.socket, stream: BinaryIO) -> None:
    _, version, cloud_count = struct.unpack("<3I", take(stream, 12))
    if version != 1:
        raise SystemExit(f"the request has version {version}, not 1")
    clouds = [take(stream, POINT.size * WORD.unpack(take(stream, 4))[0])
              for _ in range(cloud_count)]
    reply = b"".join(BOX.pack(index, *box)
                     for index, cloud in enumerate(clouds) for box in detect(cloud))
    link.sendall(WORD.pack(len(reply)) + reply)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("socket", help="fusion.detector")
    path = parser.parse_args().socket

    if pathlib.Path(path).is_socket():  # From an earlier run.
        os.unlink(path)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(path)
        os.chmod(path, 0o660)
        listener.listen(0)  # A request that has waited is of no use.
        while True:
            link = listener.accept()[0]
            # cmass-fusion hangs up when a reply is late, and calls again.
            with link, link.makefile("rb") as stream, contextlib.suppress(ConnectionError):
                while True:
                    serve(link, stream)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
