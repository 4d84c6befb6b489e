#!/usr/bin/env python3
"""Plays traffic on real streets with SUMO, and writes their network, buildings and trace.

The streets are 700 m square of Berlin-Adlershof, from the OpenStreetMap extract that Debian's
sumo-tools ships. It has no buildings, so houses are put up along the streets, with gaps and empty
lots. Junctions lie at 1702,956, 1627,882, 1560,974 and 1479,1043, about 110 m apart. The same seed
gives the same trace.
"""

import argparse
import itertools
import random
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path

from town import STEP_S, run, write_xml

MAP = Path("/usr/share/sumo/tools/game/DRT/osm.net.xml")
BOUNDS = (1230, 610, 1930, 1310)
VEHICLES_PER_S = 0.75
WALKERS_PER_S = 0.6
WARM_UP_S = 300
PLOT_M = 2  # Of the grid that keeps houses off the streets.
SETBACKS_M = (4, 9)  # From the middle of the sidewalk.
FRONTS_M = (14, 40)
DEPTH_M = 14
GAPS_M = (0, 10)
BUILT_SHARE = 0.8

Lane = list[complex]


def shape_of(lane: ET.Element) -> Lane:
    return [complex(*map(float, point.split(",")[:2])) for point in lane.attrib["shape"].split()]


def along(shape: Lane) -> Iterator[tuple[complex, complex]]:
    """A place and a direction for each metre."""
    for start, end in itertools.pairwise(shape):
        length = abs(end - start)
        for metre in range(round(length)):
            yield start + (end - start) * metre / length, (end - start) / length


def plot_of(place: complex) -> tuple[int, int]:
    return round(place.real / PLOT_M), round(place.imag / PLOT_M)


def edges_for(net: ET.Element, vehicle_class: str) -> list[ET.Element]:
    def admits(lane: ET.Element) -> bool:
        return (vehicle_class in lane.get("allow", vehicle_class).split()
                and vehicle_class not in lane.get("disallow", "").split())
    return [edge for edge in net.iter("edge")
            if "function" not in edge.attrib and any(map(admits, edge.iter("lane")))]


def houses(net: ET.Element) -> Iterator[list[complex]]:
    """To the right of each street, wherever no lane, path or other house is in the way."""
    rng = random.Random("houses")
    taken = {plot_of(place + ahead * side * 1j) for lane in net.iter("lane")
             for place, ahead in along(shape_of(lane)) for side in (-2, 0, 2)}
    for edge in edges_for(net, "passenger"):
        kerb = list(along(shape_of(next(edge.iter("lane")))))
        metre = 0
        while metre < len(kerb):
            place, ahead = kerb[metre]
            front, setback = rng.randint(*FRONTS_M), rng.randint(*SETBACKS_M)
            corner = place - 1j * ahead * setback
            plots = {plot_of(corner + ahead * complex(x, -y))
                     for x in range(front + 1) for y in range(DEPTH_M + 1)}
            if plots & taken:
                metre += PLOT_M
                continue
            taken |= plots
            metre += front + rng.randint(*GAPS_M)
            if rng.random() < BUILT_SHARE:
                yield [corner + ahead * complex(x, -y)
                       for x, y in [(0, 0), (front, 0), (front, DEPTH_M), (0, DEPTH_M), (0, 0)]]


def write_buildings(path: Path, net: ET.Element) -> None:
    root = ET.Element("additional")
    for number, ring in enumerate(houses(net)):
        ET.SubElement(root, "poly", id=f"house{number}", type="building", color="gray", fill="1",
                      shape=" ".join(f"{point.real:.2f},{point.imag:.2f}" for point in ring))
    write_xml(root, path)


def trips(edges: list[ET.Element], per_s: float, end_s: float,
          rng: random.Random) -> Iterator[tuple[float, dict[str, str]]]:
    """Poisson departures between two edges, each drawn by its length."""
    lengths = [float(next(edge.iter("lane")).attrib["length"]) for edge in edges]
    time_s = 0.0
    while (time_s := time_s + rng.expovariate(per_s)) < end_s:
        start, end = rng.choices(edges, lengths, k=2)
        yield time_s, {"from": start.attrib["id"], "to": end.attrib["id"]}


def write_routes(path: Path, net: ET.Element, end_s: float, seed: int) -> None:
    rng = random.Random(f"trips {seed}")
    routes = ET.Element("routes")
    for time_s, ends in trips(edges_for(net, "passenger"), VEHICLES_PER_S, end_s, rng):
        ET.SubElement(routes, "trip", ends, id=f"v{len(routes)}", depart=f"{time_s:.1f}")
    for time_s, ends in trips(edges_for(net, "pedestrian"), WALKERS_PER_S, end_s, rng):
        person = ET.SubElement(routes, "person", id=f"p{len(routes)}", depart=f"{time_s:.1f}",
                               departPos="random")
        ET.SubElement(person, "walk", ends, arrivalPos="random")
    routes[:] = sorted(routes, key=lambda trip: float(trip.attrib["depart"]))
    write_xml(routes, path)


def write_all(trace: Path, seed: int, frames: int) -> float:
    """Returns SUMO's CPU seconds. An interrupted run leaves no half of a trace."""
    end_s = WARM_UP_S + frames * STEP_S
    with tempfile.TemporaryDirectory(dir=trace.parent) as name:
        scratch = Path(name)
        run("netconvert", {
            "sumo-net-file": MAP, "xml-validation.net": "never", "no-warnings": True,
            "keep-edges.in-boundary": ",".join(map(str, BOUNDS)), "keep-edges.components": 1,
            "keep-edges.by-vclass": "passenger,pedestrian", "offset.disable-normalization": True,
            "output-file": "streets.net.xml"}, scratch)
        net = ET.parse(scratch / "streets.net.xml").getroot()
        write_buildings(scratch / "streets.poly.xml", net)
        write_routes(scratch / "streets.rou.xml", net, end_s, seed)
        cpu_s = run("sumo", {
            "net-file": "streets.net.xml", "route-files": "streets.rou.xml", "seed": seed,
            "xml-validation.net": "never", "xml-validation.routes": "never",
            "ignore-route-errors": True, "time-to-teleport": 60, "ignore-junction-blocker": 10,
            "step-length": STEP_S, "end": f"{end_s:.1f}",
            "no-step-log": True, "no-warnings": True, "device.fcd.begin": WARM_UP_S,
            "fcd-output": trace.name, "fcd-output.attributes": "x,y,angle,type,speed"}, scratch)
        for made in "streets.net.xml", "streets.poly.xml", trace.name:
            (scratch / made).replace(trace.with_name(made))
    return cpu_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the files go")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--frames", type=int, default=2400, help="of 0.1 s (default: 2400)")
    args = parser.parse_args()
    if args.frames < 1 or args.seed < 0:
        parser.error("--frames must be positive, and --seed not negative")
    if not MAP.exists():
        sys.exit(f"{MAP} is missing: install Debian's package sumo-tools")

    args.folder.mkdir(parents=True, exist_ok=True)
    trace = args.folder / f"streets-{args.seed}.fcd.xml.gz"
    cpu_s = write_all(trace, args.seed, args.frames)
    print(f"{trace}: {args.frames} frames; SUMO took {cpu_s:.1f} s of CPU time")


if __name__ == "__main__":
    main()
