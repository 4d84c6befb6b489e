#!/usr/bin/python3
"""A perception process for the features of vehicle.py: it fuses, replays, and reports to cmassd.

For object lists and LiDAR points, run cmass-fusion instead. Replace detects() with your network,
and the one pedestrian with your tracks.
"""

import argparse
import collections
import contextlib
import itertools
import select
import struct
from typing import Any, Iterable

import cmass_pb2 as pb  # type: ignore[import]
import udp
from google.protobuf.message import DecodeError  # type: ignore[import]


def detects(*features: bytes) -> bool:
    return bool(sum(struct.unpack("<f", feature)[0] for feature in features) >= 12)


def report_on(frame: int, grants: list[Any], uploads: Iterable[Any]) -> Any:
    granted = {(grant.requester_id, frame, grant.station_id) for grant in grants}
    features = {upload.station_id: upload.data for upload in uploads if len(upload.data) == 4
                and (upload.requester_id, upload.frame, upload.station_id) in granted}
    report = pb.ReplayReport(frame=frame, delivered=list(features))
    if detects(*features.values()):
        alone = [station for station in features if detects(features[station])]
        pairs = itertools.combinations(sorted(set(features) - set(alone)), 2)
        report.detections.add(track_id=1, kind="PEDESTRIAN", alone=alone,
                              box=pb.Box(centre=pb.Position(east_m=0, north_m=10)),
                              jointly=[pb.Detection.Pair(first=a, second=b) for a, b in pairs
                                       if detects(features[a], features[b])])
    return report


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--daemon", default="127.0.0.1:4741", help="perception.listen")
    parser.add_argument("--schedules", default="127.0.0.1:4742", help="perception.announce")
    parser.add_argument("--uploads", default="127.0.0.1:4743", help="perception.upload_to")
    args = parser.parse_args()

    daemon = udp.connected_to(args.daemon)
    schedules, radio = udp.bound_to(args.schedules), udp.bound_to(args.uploads)
    uploads: collections.deque[Any] = collections.deque(maxlen=4096)  # They may beat the Schedule.
    frame, grants = None, []
    while True:
        if radio in select.select([radio, schedules], [], [])[0]:
            with contextlib.suppress(DecodeError):
                uploads.append(pb.Envelope.FromString(radio.recv(65535)).upload)
            continue
        schedule = pb.Envelope.FromString(schedules.recv(65535)).schedule
        if schedule.frame == frame:
            grants += schedule.grants
            continue
        if frame is not None:  # A new frame has begun, so the last one's deadline has passed.
            report = report_on(frame, grants, uploads)
            with contextlib.suppress(ConnectionRefusedError):
                daemon.send(pb.Envelope(report=report).SerializeToString())
        frame, grants = schedule.frame, list(schedule.grants)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
