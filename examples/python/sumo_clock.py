#!/usr/bin/python3
"""Steps a live SUMO through TraCI, and runs one frame of cmassd for each step.

cmassd needs `frame.clock: external`, and its site in SUMO's coordinates. Replace sees() with your
sensor model. The words after `--` are SUMO's command line.
"""

import argparse
import math
import socket
import zlib
from typing import Any

import cmass_pb2 as pb  # type: ignore[import]
import traci  # type: ignore[import]
import udp

SIGHT_M = 40
REPORT_PART_DETECTIONS = 100


def number_of(name: str) -> int:
    return zlib.crc32(name.encode())


def box_of(domain: Any, name: str) -> Any:
    """SUMO gives the middle of the front, and a box has its centre. The angles are alike."""
    x, y = domain.getPosition(name)
    heading_deg, length_m = domain.getAngle(name), domain.getLength(name)
    centre = pb.Position(east_m=x - math.sin(math.radians(heading_deg)) * length_m / 2,
                         north_m=y - math.cos(math.radians(heading_deg)) * length_m / 2)
    return pb.Box(centre=centre, heading_deg=heading_deg, length_m=length_m,
                  width_m=domain.getWidth(name))


def distance_m(a: Any, b: Any) -> float:
    return math.hypot(a.east_m - b.east_m, a.north_m - b.north_m)


def sees(cov: Any, thing: Any) -> bool:
    return distance_m(cov.box.centre, thing.box.centre) < SIGHT_M


def observe(site: Any, share: float) -> tuple[dict[int, Any], list[Any]]:
    """The beacons of the CoVs in radio range, and the other road users there."""
    covs, objects = {}, []
    walkers = [name for name in traci.person.getIDList() if not traci.person.getVehicle(name)]
    for domain, names in (traci.vehicle, traci.vehicle.getIDList()), (traci.person, walkers):
        for name in names:
            if math.dist(domain.getPosition(name), (site.east_m, site.north_m)) > 150:
                continue
            box, number = box_of(domain, name), number_of(name)
            if domain is traci.person:
                objects.append(pb.Detection(track_id=1 << 32 | number, kind="PEDESTRIAN", box=box))
            elif number % 1000 < share * 1000:
                covs[number] = pb.Beacon(station_id=number, box=box,
                                         speed_mps=domain.getSpeed(name))
            else:
                objects.append(pb.Detection(track_id=number, kind="VEHICLE", box=box))
    return covs, objects


def run_frame(link: socket.socket, frame: int, time_us: int) -> list[Any]:
    """The grants, from all parts of the Schedule that answers the Tick."""
    link.send(pb.Envelope(tick=pb.Tick(frame=frame, time_us=time_us)).SerializeToString())
    parts: dict[int, Any] = {}
    while True:
        schedule = pb.Envelope.FromString(link.recv(65535)).schedule
        if schedule.frame == frame:
            parts[schedule.part] = schedule.grants
            if len(parts) == schedule.parts:
                return [grant for grants in parts.values() for grant in grants]


def send_report(link: socket.socket, frame: int, delivered: list[int], found: list[Any]) -> None:
    starts = range(0, max(len(found), 1), REPORT_PART_DETECTIONS)
    for part, start in enumerate(starts):
        report = pb.ReplayReport(frame=frame, delivered=delivered, part=part, parts=len(starts),
                                 detections=found[start:start + REPORT_PART_DETECTIONS])
        link.send(pb.Envelope(report=report).SerializeToString())


def simulate(args: argparse.Namespace, radio: socket.socket, perception: socket.socket) -> None:
    site = pb.Position(east_m=args.at[0], north_m=args.at[1])
    grant_count = present = seen = 0
    for frame in range(args.frames):
        traci.simulationStep()
        covs, objects = observe(site, args.share)
        for beacon in covs.values():  # Without a time, it holds at the Tick's.
            radio.send(pb.Envelope(beacon=beacon).SerializeToString())
        grants = run_frame(perception, frame, round(traci.simulation.getTime() * 1e6))

        delivered = [grant.station_id for grant in grants if grant.station_id in covs]
        watched = [each for each in objects if distance_m(each.box.centre, site) <= args.radius]
        for thing in watched:
            thing.alone.extend(station for station in delivered if sees(covs[station], thing))
        found = [thing for thing in watched if thing.alone]
        send_report(perception, frame, delivered, found)
        grant_count += len(grants)
        present += len(watched)
        seen += len(found)
    print(f"{args.frames} frames, {grant_count} grants, recall {100 * seen / max(present, 1):.1f}%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--radio", default="127.0.0.1:4740")
    parser.add_argument("--perception", default="127.0.0.1:4741")
    parser.add_argument("--at", type=float, nargs=2, required=True, metavar=("EAST", "NORTH"))
    parser.add_argument("--radius", type=float, default=70, help="site.radius_m")
    parser.add_argument("--share", type=float, default=0.5, help="of vehicles that are CoVs")
    parser.add_argument("--frames", type=int, default=600)
    parser.add_argument("sumo", nargs="+")
    args = parser.parse_args()
    traci.start(args.sumo)
    try:
        with udp.connected_to(args.radio) as radio, udp.connected_to(args.perception) as perception:
            perception.settimeout(10)
            simulate(args, radio, perception)
    except (ConnectionRefusedError, TimeoutError):
        raise SystemExit("cmassd doesn't answer: is it running, with frame.clock: external?")
    finally:
        traci.close()


if __name__ == "__main__":
    main()
