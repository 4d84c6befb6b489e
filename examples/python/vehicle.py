#!/usr/bin/python3
"""A parked vehicle that beacons, and answers each pull request with an upload of LiDAR points.

Replace sweep() with your sensor. Its stand-in sees one pedestrian, who paces near 0,10.
"""

import argparse
import contextlib
import math
import random
import struct
import time
from typing import Any

import cmass_pb2 as pb  # type: ignore[import]
import udp

BEACON_INTERVAL_S = 0.1
SENSOR_HEIGHT_M = 1.9
POINT = struct.Struct("<3f")  # Forward, left and up from the sensor, in metres.
PART_BYTES = 1100
HEADER_BYTES = 80  # The most that the other fields of a part take.

Point = tuple[float, float, float]  # East, north, and up from the road.


def now_us() -> int:
    return time.time_ns() // 1000


def sweep(place: Any, time_us: int) -> list[Point]:
    east_m, north_m = 3 * math.sin(time_us / 3e6), 10
    range_m = math.hypot(east_m - place.east_m, north_m - place.north_m)
    return [(east_m + random.uniform(-0.2, 0.2), north_m + random.uniform(-0.2, 0.2),
             random.uniform(0, 1.7)) for _ in range(round(400 / max(range_m, 1)))]


def seen_from(place: Any, heading_deg: float, point: Point) -> tuple[float, float]:
    """Forward and left."""
    east_m, north_m = point[0] - place.east_m, point[1] - place.north_m
    sin, cos = math.sin(math.radians(heading_deg)), math.cos(math.radians(heading_deg))
    return east_m * sin + north_m * cos, north_m * sin - east_m * cos


def is_asked(region: Any, point: Point) -> bool:
    if region.HasField("disc"):
        return bool(math.hypot(*seen_from(region.disc.centre, 0, point)) <= region.disc.radius_m)
    if region.HasField("box"):
        forward, left = seen_from(region.box.centre, region.box.heading_deg, point)
        return bool(abs(forward) <= region.box.length_m / 2 and abs(left) <= region.box.width_m / 2)
    tiles = region.tiles
    column = math.floor((point[0] - tiles.south_west.east_m) / tiles.size_m)
    row = math.floor((point[1] - tiles.south_west.north_m) / tiles.size_m)
    bit = row * tiles.columns + column
    return bool(0 <= column < tiles.columns and 0 <= row < tiles.rows
                and tiles.mask[bit // 8] >> bit % 8 & 1)


def answer(pull: Any, pose: Any) -> None:
    points = [point for point in sweep(pose.position, pull.time_us) if is_asked(pull.region, point)]
    headers_bytes = HEADER_BYTES * math.ceil(pull.payload_bytes / (PART_BYTES + HEADER_BYTES))
    room = (pull.payload_bytes - headers_bytes) // POINT.size
    if room < 0:
        return
    data = b"".join(POINT.pack(*seen_from(pose.position, pose.heading_deg, point),
                               point[2] - pose.height_m)
                    for point in random.sample(points, min(len(points), room)))

    time.sleep(min(max(pull.time_us + pull.start_us - now_us(), 0) / 1e6, 1))  # For our slot.
    starts = range(0, max(len(data), 1), PART_BYTES)  # Empty ground is an answer too.
    with udp.connected_to(pull.upload_to) as link:
        for part, start in enumerate(starts):
            if now_us() > pull.deadline_us:
                return
            upload = pb.Upload(requester_id=pull.requester_id, frame=pull.frame,
                               station_id=pull.station_id, capture_time_us=pull.time_us,
                               sensor_pose=pose, part=part, parts=len(starts),
                               data=data[start:start + PART_BYTES])
            link.send(pb.Envelope(upload=upload).SerializeToString())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--radio", default="127.0.0.1:4740", help="the unit's radio.listen")
    parser.add_argument("--station", type=int, default=1)
    parser.add_argument("--at", type=float, nargs=2, default=[-15, 0], metavar=("EAST", "NORTH"))
    parser.add_argument("--heading", type=float, default=90, help="degrees clockwise from north")
    args = parser.parse_args()

    place = pb.Position(east_m=args.at[0], north_m=args.at[1])
    pose = pb.Pose(position=place, height_m=SENSOR_HEIGHT_M, heading_deg=args.heading)
    box = pb.Box(centre=place, heading_deg=args.heading, length_m=4.5, width_m=1.8, height_m=1.5)
    radio = udp.connected_to(args.radio)  # Requests come back to the socket that beacons.
    while True:
        beacon = pb.Beacon(station_id=args.station, time_us=now_us(), box=box, speed_mps=0,
                           accepts_tiles=True)
        next_s = time.monotonic() + BEACON_INTERVAL_S
        with contextlib.suppress(ConnectionRefusedError):
            radio.send(pb.Envelope(beacon=beacon).SerializeToString())
        while (left_s := next_s - time.monotonic()) > 0:
            radio.settimeout(left_s)
            with contextlib.suppress(TimeoutError, ConnectionRefusedError):
                pull = pb.Envelope.FromString(radio.recv(1232)).pull
                known_shape = pull.region.WhichOneof("shape") in ("disc", "box", "tiles")
                if pull.station_id == args.station and pull.upload_to and known_shape:
                    answer(pull, pose)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
