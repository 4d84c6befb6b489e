#!/usr/bin/python3
"""A perception process: fuses the uploads of vehicle.py, detects, replays, and reports to cmassd.

Replace detect() and Tracker with your own. The stand-in detects any 12 points that lie together.
"""

import argparse
import collections
import contextlib
import itertools
import math
import select
import struct
import time
from typing import Any

import cmass_pb2 as pb  # type: ignore[import]
import udp
from google.protobuf.message import DecodeError  # type: ignore[import]

POINT = struct.Struct("<3f")
MIN_POINTS = 12
OBJECT_M = 1.5
REPORT_PART_DETECTIONS = 50

Point = complex  # East is real, and north imaginary.


def cloud_of(uploads: list[Any]) -> list[Point] | None:
    """One station's points in the local frame, from a level sensor. None if a part is lost."""
    parts = {upload.part: upload for upload in uploads}
    if 0 not in parts or len(parts) != parts[0].parts:
        return None
    data = b"".join(parts[part].data for part in sorted(parts))
    if len(data) % POINT.size:
        return None
    pose = parts[0].sensor_pose
    place = complex(pose.position.east_m, pose.position.north_m)
    turn = 1j ** (1 - pose.heading_deg / 90)
    return [place + complex(forward, left) * turn for forward, left, _ in POINT.iter_unpack(data)]


def detect(points: list[Point]) -> list[Point]:
    found = []
    while points:
        seed, *rest = points
        near = [seed] + [point for point in rest if abs(point - seed) < OBJECT_M]
        points = [point for point in rest if abs(point - seed) >= OBJECT_M]
        if len(near) >= MIN_POINTS:
            found.append(sum(near) / len(near))
    return found


def replay(centre: Point, clouds: dict[int, list[Point]]) -> tuple[list[int], list[Any]]:
    """Runs the detector again around one detection: for each station, then for the pairs left."""
    crops = {station: [point for point in cloud if abs(point - centre) < OBJECT_M]
             for station, cloud in clouds.items()}
    alone = [station for station, crop in crops.items() if detect(crop)]
    others = [station for station, crop in crops.items() if crop and station not in alone]
    return alone, [pb.Detection.Pair(first=a, second=b)
                   for a, b in itertools.combinations(others, 2) if detect(crops[a] + crops[b])]


class Tracker:
    def __init__(self) -> None:
        self.epoch = time.time_ns()  # Tells cmassd that the ids start afresh.
        self.new_ids = itertools.count(1)
        self.tracks: dict[int, tuple[Point, int]] = {}

    def name(self, centre: Point, frame: int) -> int:
        self.tracks = {key: track for key, track in self.tracks.items() if frame - track[1] < 20}
        gap_m, track_id = min(((abs(place - centre), key) for key, (place, seen)
                               in self.tracks.items() if seen != frame), default=(math.inf, 0))
        if gap_m > 2 * OBJECT_M:
            track_id = next(self.new_ids)
        self.tracks[track_id] = centre, frame
        return track_id


def reports_on(frame: int, grants: list[Any], uploads: list[Any], tracker: Tracker) -> list[Any]:
    clouds = {}
    for grant in grants:
        cloud = cloud_of([upload for upload in uploads
                          if (upload.requester_id, upload.frame, upload.station_id)
                          == (grant.requester_id, frame, grant.station_id)])
        if cloud is not None:
            clouds[grant.station_id] = cloud

    detections = []
    for centre in detect([point for cloud in clouds.values() for point in cloud]):
        alone, jointly = replay(centre, clouds)
        box = pb.Box(centre=pb.Position(east_m=centre.real, north_m=centre.imag))
        detections.append(pb.Detection(track_id=tracker.name(centre, frame), kind="PEDESTRIAN",
                                       box=box, alone=alone, jointly=jointly))
    starts = range(0, max(len(detections), 1), REPORT_PART_DETECTIONS)
    return [pb.ReplayReport(frame=frame, delivered=list(clouds), tracker_epoch=tracker.epoch,
                            detections=detections[start:start + REPORT_PART_DETECTIONS],
                            part=part, parts=len(starts)) for part, start in enumerate(starts)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--daemon", default="127.0.0.1:4741", help="perception.listen")
    parser.add_argument("--schedules", default="127.0.0.1:4742", help="perception.announce")
    parser.add_argument("--uploads", default="127.0.0.1:4743", help="perception.upload_to")
    args = parser.parse_args()

    daemon = udp.connected_to(args.daemon)
    schedules, radio = udp.bound_to(args.schedules), udp.bound_to(args.uploads)
    tracker = Tracker()
    uploads: collections.deque[Any] = collections.deque(maxlen=4096)  # They may beat the Schedule.
    frame, grants = None, []
    while True:
        ready = select.select([radio, schedules], [], [])[0]
        if radio in ready:
            with contextlib.suppress(DecodeError):
                uploads.append(pb.Envelope.FromString(radio.recv(65535)).upload)
            continue
        schedule = pb.Envelope.FromString(schedules.recv(65535)).schedule
        if schedule.frame == frame:
            grants += schedule.grants
            continue
        if frame is not None:  # A new frame has begun, so the last one's deadline has passed.
            for report in reports_on(frame, grants, list(uploads), tracker):
                with contextlib.suppress(ConnectionRefusedError):
                    daemon.send(pb.Envelope(report=report).SerializeToString())
        frame, grants = schedule.frame, list(schedule.grants)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
