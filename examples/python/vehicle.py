#!/usr/bin/python3
"""A parked vehicle that answers each pull request with features of its own making.

For LiDAR points, run cmass-obu instead. Replace encode() with your encoder. The stand-in's one
feature is how much it sees of a pedestrian at 0,10.
"""

import argparse
import contextlib
import math
import struct
import time
from typing import Any

import cmass_pb2 as pb  # type: ignore[import]
import udp

FEATURE_FORMAT = 1  # The unit's payload.feature_format.
BEACON_INTERVAL_S = 0.1


def now_us() -> int:
    return time.time_ns() // 1000


def encode(pose: Any, pull: Any) -> bytes:
    """A real one encodes pull.region, in the frame of pull.user, within pull.payload_bytes."""
    range_m = math.hypot(pose.position.east_m, pose.position.north_m - 10)
    return struct.pack("<f", 400 / max(range_m, 1))


def answer(pull: Any, pose: Any) -> None:
    upload = pb.Upload(requester_id=pull.requester_id, frame=pull.frame, station_id=pull.station_id,
                       capture_time_us=pull.time_us, sensor_pose=pose,
                       feature_format=FEATURE_FORMAT, data=encode(pose, pull))
    datagram = pb.Envelope(upload=upload).SerializeToString()
    time.sleep(min(max(pull.time_us + pull.start_us - now_us(), 0) / 1e6, 1))  # For our slot.
    if len(datagram) <= pull.payload_bytes and now_us() < pull.deadline_us:
        with udp.connected_to(pull.upload_to) as link:
            link.send(datagram)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--radio", default="127.0.0.1:4740", help="the unit's radio.listen")
    parser.add_argument("--station", type=int, default=1)
    parser.add_argument("--at", type=float, nargs=2, default=[-15, 0], metavar=("EAST", "NORTH"))
    args = parser.parse_args()

    place = pb.Position(east_m=args.at[0], north_m=args.at[1])
    radio = udp.connected_to(args.radio)  # Requests come back to the socket that beacons.
    while True:
        beacon = pb.Beacon(station_id=args.station, time_us=now_us(), box=pb.Box(centre=place),
                           feature_format=FEATURE_FORMAT)
        next_s = time.monotonic() + BEACON_INTERVAL_S
        with contextlib.suppress(ConnectionRefusedError):
            radio.send(pb.Envelope(beacon=beacon).SerializeToString())
        while (left_s := next_s - time.monotonic()) > 0:
            radio.settimeout(left_s)
            with contextlib.suppress(TimeoutError, ConnectionRefusedError):
                pull = pb.Envelope.FromString(radio.recv(1232)).pull
                if pull.station_id == args.station and pull.upload_to:
                    answer(pull, pb.Pose(position=place, height_m=1.9))


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
