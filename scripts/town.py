#!/usr/bin/env python3
"""Builds the paper's town with SUMO, and writes its network, routes, buildings and trace.

The town has 4 by 4 blocks of 200 m, with junctions at the multiples of 200 from 0,0 to 800,800.
Each street has two lanes each way and two sidewalks. The same seed gives the same trace.
"""

import argparse
import itertools
import random
import resource
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path

BLOCKS = 4
BLOCK_M = 200
SETBACK_M = 9
SPEED_LIMIT_MPS = 50 / 3.6
VEHICLES = 200
WALKERS_PER_S = 0.02  # On each sidewalk.
WALK_MPS = 1.2
STEP_S = 0.1
# A walk along one block takes 155 s, so by now as many walkers leave as arrive.
WARM_UP_S = 200

Junction = tuple[int, int]
Street = tuple[Junction, Junction]


def neighbours(junction: Junction) -> list[Junction]:
    x, y = junction
    around = [(x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)]
    return [(a, b) for a, b in around if 0 <= a <= BLOCKS and 0 <= b <= BLOCKS]


def streets() -> list[Street]:
    """Each direction counts as a street of its own, and has one sidewalk."""
    junctions = itertools.product(range(BLOCKS + 1), range(BLOCKS + 1))
    return [(start, end) for start in junctions for end in neighbours(start)]


def edge_id(street: Street) -> str:
    """The name that netgenerate gives, such as A0B0."""
    return "".join(f"{chr(ord('A') + x)}{y}" for x, y in street)


def wander(street: Street, count: int, rng: random.Random) -> Iterator[Street]:
    """Goes straight on twice as often as it turns either way, and never turns back."""
    for _ in range(count):
        yield street
        behind, here = street
        ahead = (2 * here[0] - behind[0], 2 * here[1] - behind[1])
        ways = [way for way in neighbours(here) if way != behind]
        street = (here, rng.choices(ways, [2 if way == ahead else 1 for way in ways])[0])


def add_vehicles(routes: ET.Element, end_s: float, rng: random.Random) -> None:
    """All start at once, on routes that outlast the trace, so that their number never changes."""
    route_length = int(end_s * SPEED_LIMIT_MPS / (BLOCK_M - 30)) + 2
    starts = rng.sample(list(itertools.product(streets(), range(20, 170, 30))), VEHICLES)
    for number, (street, along_m) in enumerate(starts):
        vehicle = ET.SubElement(routes, "vehicle", id=f"v{number}", type="car", depart="0",
                                departPos=str(along_m), departLane="best")
        edges = " ".join(map(edge_id, wander(street, route_length, rng)))
        ET.SubElement(vehicle, "route", edges=edges)


def add_walkers(routes: ET.Element, end_s: float, rng: random.Random) -> None:
    """Poisson arrivals at either end of each sidewalk, who walk to its other end."""
    sidewalks = streets()
    time_s = 0.0
    for number in itertools.count():
        time_s += rng.expovariate(WALKERS_PER_S * len(sidewalks))
        if time_s > end_s:
            return
        start, end = rng.choice([("0.1", "-0.1"), ("-0.1", "0.1")])
        person = ET.SubElement(routes, "person", id=f"p{number}", type="walker",
                               depart=f"{time_s:.1f}", departPos=start)
        ET.SubElement(person, "walk", edges=edge_id(rng.choice(sidewalks)), arrivalPos=end)


def write_xml(root: ET.Element, path: Path) -> None:
    ET.indent(root, "    ")
    path.write_text(ET.tostring(root, encoding="unicode") + "\n")


def write_routes(path: Path, end_s: float, seed: int) -> None:
    routes = ET.Element("routes")
    ET.SubElement(routes, "vType", id="car", maxSpeed=f"{SPEED_LIMIT_MPS:.2f}")
    ET.SubElement(routes, "vType", id="walker", vClass="pedestrian", maxSpeed=str(WALK_MPS),
                  speedDev="0")
    add_vehicles(routes, end_s, random.Random(f"vehicles {seed}"))
    add_walkers(routes, end_s, random.Random(f"walkers {seed}"))
    write_xml(routes, path)


def write_buildings(path: Path) -> None:
    root = ET.Element("additional")
    for x, y in itertools.product(range(BLOCKS), range(BLOCKS)):
        west, east = x * BLOCK_M + SETBACK_M, (x + 1) * BLOCK_M - SETBACK_M
        south, north = y * BLOCK_M + SETBACK_M, (y + 1) * BLOCK_M - SETBACK_M
        ring = [(west, south), (east, south), (east, north), (west, north), (west, south)]
        ET.SubElement(root, "poly", id=f"block{x}{y}", type="building", color="gray", fill="1",
                      shape=" ".join(f"{a},{b}" for a, b in ring))
    write_xml(root, path)


def run(program: str, options: dict[str, object], folder: Path) -> float:
    """Runs one of SUMO's programs, which then fetches no schema, and returns its CPU seconds."""
    command = [program, "--xml-validation=never"]
    command += [f"--{name}={value}" for name, value in options.items()]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    try:
        subprocess.run(command, check=True, cwd=folder, stdout=subprocess.DEVNULL)
    except FileNotFoundError:
        sys.exit(f"{program} is missing: install Debian's package sumo")
    except subprocess.CalledProcessError as error:
        sys.exit(f"{program} failed with status {error.returncode}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def write_network(path: Path) -> None:
    run("netgenerate", {
        "grid": True, "grid.number": BLOCKS + 1, "grid.length": BLOCK_M,
        "default.lanenumber": 2, "default.speed": f"{SPEED_LIMIT_MPS:.2f}",
        "sidewalks.guess": True, "sidewalks.guess.max-speed": 20, "no-turnarounds": True,
        "tls.set": ",".join(edge_id((start, start))[:2] for start in sorted(dict(streets()))
                            if len(neighbours(start)) > 2),
        "output-file": path.name}, path.parent)


def write_window(path: Path, reach_m: float) -> None:
    middle_m = BLOCKS * BLOCK_M / 2
    low, high = middle_m - reach_m, middle_m + reach_m
    root = ET.Element("additional")
    ET.SubElement(root, "poly", id="window", color="gray", fill="1",
                  shape=f"{low},{low} {high},{low} {high},{high} {low},{high} {low},{low}")
    write_xml(root, path)


def write_trace(path: Path, seed: int, frames: int, reach_m: float | None) -> float:
    """Returns SUMO's CPU seconds. An interrupted run leaves no half of a trace at `path`."""
    end_s = WARM_UP_S + frames * STEP_S
    routes = f"town-{seed}.rou.xml"
    with tempfile.TemporaryDirectory(dir=path.parent) as name:
        scratch = Path(name)
        write_network(scratch / "town.net.xml")
        write_routes(scratch / routes, end_s, seed)
        options: dict[str, object] = {
            "net-file": "town.net.xml", "route-files": routes,
            "xml-validation.net": "never", "xml-validation.routes": "never", "seed": seed,
            "step-length": STEP_S, "end": f"{end_s:.1f}", "pedestrian.striping.dawdling": 0,
            "no-step-log": True, "no-warnings": True, "device.fcd.begin": WARM_UP_S,
            "fcd-output": path.name, "fcd-output.attributes": "x,y,angle,type,speed"}
        if reach_m is not None:
            write_window(scratch / "window.xml", reach_m)
            options |= {"additional-files": "window.xml", "fcd-output.filter-shapes": "window"}
        cpu_s = run("sumo", options, scratch)
        for made in "town.net.xml", routes, path.name:
            (scratch / made).replace(path.with_name(made))
    return cpu_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the files go")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--frames", type=int, default=10000, help="of 0.1 s (default: 10000)")
    parser.add_argument("--plain", action="store_true", help="don't gzip the trace")
    parser.add_argument("--within", type=float, metavar="METRES",
                        help="record only a square of this half width around 400,400")
    args = parser.parse_args()
    if args.frames < 1 or args.seed < 0:
        parser.error("--frames must be positive, and --seed not negative")

    args.folder.mkdir(parents=True, exist_ok=True)
    write_buildings(args.folder / "town.poly.xml")
    trace = args.folder / f"town-{args.seed}.fcd.xml{'' if args.plain else '.gz'}"
    cpu_s = write_trace(trace, args.seed, args.frames, args.within)
    print(f"{trace}: {args.frames} frames; SUMO took {cpu_s:.1f} s of CPU time")


if __name__ == "__main__":
    main()
