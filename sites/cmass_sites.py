#!/usr/bin/python3 -B
"""Lists the junctions of a map, and writes a configuration and a map for each chosen one."""

import argparse
import csv
import io
import ipaddress
import math
import re
import signal
import sys
import tempfile
from pathlib import Path

from buildings import Cut, cut_buildings
from files import Fault
from streets import Grid, Junction, Town, read_town
from units import Unit, configuration, id_at, map_reach_m, peers_of, printable, read_settings

NEAREST_M = 50
PAIR = re.compile(r"\s*(-?\d+(?:\.\d*)?)\s*,\s*(-?\d+(?:\.\d*)?)\s*")


def note(text: str) -> None:
    print(f"cmass-sites: {printable(text)}", file=sys.stderr)


def degrees_in(text: str) -> tuple[float, float]:
    pair = PAIR.fullmatch(text)
    if not pair or abs(float(pair[1])) > 90 or abs(float(pair[2])) > 180:
        raise Fault(f"'{text}' is no LATITUDE,LONGITUDE in decimal degrees")
    return float(pair[1]), float(pair[2])


def find(town: Town, text: str) -> Junction:
    for junction in town.junctions + town.forks:
        if text in junction.nodes or text == junction.name:
            return junction
    pair = PAIR.fullmatch(text)
    if not pair or not town.junctions:
        raise Fault(f"the map has no junction '{text}'; give an id from its list, or a place")
    place = (town.grid.point(*degrees_in(text)) if town.grid and not town.is_sumos
             else complex(float(pair[1]), float(pair[2])))
    nearest = min(town.junctions, key=lambda junction: abs(junction.place - place))
    if not (distance_m := abs(nearest.place - place)) <= NEAREST_M:
        raise Fault(f"the nearest junction to {text} is {distance_m:.0f} m from it; a place on "
                    f"this map is {'X,Y in metres' if town.is_sumos else 'LATITUDE,LONGITUDE'}")
    return nearest


def choose(town: Town, names: list[str], street: str | None) -> list[Junction]:
    """Those that are named, in that order; or else all, or a street's, along their longer way."""
    chosen = [find(town, name) for name in names]
    for index, junction in enumerate(chosen):
        if junction in chosen[:index]:
            raise Fault(f"{names[chosen.index(junction)]} and {names[index]} are one junction")
    if chosen:
        return chosen
    chosen = [junction for junction in town.junctions if street is None
              or any(street.casefold() in name.casefold() for name in junction.streets)]
    if not town.junctions:
        raise Fault("the map has no place where three streets meet")
    if not chosen:
        raise Fault(f"no junction is on '{street}'" + (
            "" if any(junction.streets for junction in town.junctions)
            else ": the map names no street; see netconvert --output.street-names"))
    xs, ys = zip(*((junction.place.real, junction.place.imag) for junction in chosen))
    turn = 1 if max(xs) - min(xs) >= max(ys) - min(ys) else -1j
    return sorted(chosen, key=lambda junction: ((junction.place * turn).real, junction.name))


def describe(town: Town, junction: Junction) -> dict[str, str]:
    row = {"junction": junction.name}
    if town.grid:
        row |= zip(("latitude", "longitude"),
                   (f"{angle:.6f}" for angle in town.grid.degrees(junction.place)))
    if town.is_sumos:
        row |= {"x": f"{junction.place.real:.1f}", "y": f"{junction.place.imag:.1f}"}
    return row | {"signals": "yes" if junction.signals else "no",
                  "streets": "; ".join(sorted(junction.streets))}


def print_table(rows: list[dict[str, str]], as_csv: bool) -> None:
    lines = [list(rows[0])] + [[printable(cell) for cell in row.values()] for row in rows]
    if as_csv:  # A spreadsheet would run a name that starts like a formula.
        csv.writer(sys.stdout, lineterminator="\n").writerows(
            [re.sub(r"^(?=[=+@]|-(?![\d.]+$))", "'", cell) for cell in line] for line in lines)
        return
    widths = [min(max(map(len, column)), 24) for column in zip(*lines)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def hosts_in(text: str | None,
             count: int) -> list[ipaddress.IPv4Address | ipaddress.IPv6Address | None]:
    if text is None:
        if count > 1:
            raise Fault("the units need each other's addresses: give --hosts, or to try them on "
                        "this machine --hosts 127.0.0.11")
        return [None]
    try:
        hosts = [ipaddress.ip_address(host) for host in text.replace(",", " ").split()]
        hosts = [hosts[0] + index for index in range(count)] if len(hosts) == 1 else hosts
    except ValueError as error:
        raise Fault(f"--hosts: {error}; give numbers, without ports") from error
    if len(hosts) != count or len(set(hosts)) != count:
        raise Fault(f"--hosts takes {count} different addresses, or the first alone")
    if (any(host.is_multicast or host.is_unspecified for host in hosts)
            or len({(host.version, host.is_loopback) for host in hosts}) > 1):
        raise Fault("--hosts must each name one machine, all by IPv4 or all by IPv6, and all or "
                    "none on loopback")
    return [*hosts]


def buildings_beside(network: Path) -> Path | None:
    """As SUMO's own tools name them."""
    stem = network.name.partition(".net.xml")[0]
    return next((path for ending in (".poly.xml", ".poly.xml.gz")
                 if (path := network.with_name(stem + ending)).exists()), None)


def write_units(town: Town, chosen: list[Junction], args: argparse.Namespace,
                scratch: Path) -> list[dict[str, str]]:
    if not (grid := town.grid):
        raise Fault(f"{args.map}: has no projection; say where its 0,0 lies, with "
                    "--origin LATITUDE,LONGITUDE")
    base = read_settings(args.config) if args.config else {}
    units = []
    for index, (junction, host) in enumerate(zip(chosen, hosts_in(args.hosts, len(chosen)))):
        degrees = grid.degrees(junction.place)
        site_id = id_at(degrees) if args.first_id is None else args.first_id + index
        units.append(Unit(junction, site_id, degrees, host))
    if len({unit.site_id for unit in units if 0 <= unit.site_id < 2**32}) < len(units):
        raise Fault("the ids must differ, and be from 0 to 4294967295: give another --first-id")

    source = args.buildings or (buildings_beside(args.map) if town.is_sumos else args.map)
    cuts = [Cut("", b"", 0)] * len(units)
    if source:
        cuts = cut_buildings(source, grid, [junction.place for junction in chosen],
                             map_reach_m(base), scratch)
    files: dict[Path, bytes] = {}
    rows = []
    digits = math.floor(math.log10(len(units))) + 1
    for number, (unit, cut) in enumerate(zip(units, cuts), 1):
        folder = args.output / f"unit-{number:0{digits}}"
        peers = peers_of(unit, units, base)
        files[folder / "cmass.yaml"] = configuration(
            base, unit, peers, args.port, unit.junction.place if town.is_sumos else None,
            cut.name if cut.outlines else None).encode()
        if cut.outlines:
            files[folder / cut.name] = cut.content
        rows.append({"folder": str(folder), "id": str(unit.site_id), "host": str(unit.host or ""),
                     "peers": str(len(peers)), "outlines": str(cut.outlines),
                     **describe(town, unit.junction)})

    if not args.force and (taken := next(filter(Path.exists, files), None)):
        raise Fault(f"{taken}: exists; give --force to replace it")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    if bare := [Path(row["folder"]).name for row in rows if row["outlines"] == "0"]:
        note(f"warning: no buildings near {', '.join(bare)}, so no map: sight lines will count "
             "as open; give --buildings")
    return rows


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="cmass-sites", description=__doc__, allow_abbrev=False,
                                     epilog="See cmass-sites(1).")
    # So that a place in the south or the west is not taken for a flag.
    parser._negative_number_matcher = re.compile(r"-\d")
    add = parser.add_argument
    add("map", type=Path, metavar="MAP", help="a SUMO network or an OpenStreetMap extract")
    add("junctions", nargs="*", metavar="JUNCTION", help="an id from the list, or a place")
    add("--street", metavar="TEXT", help="choose those on a street with this in its name")
    add("--csv", action="store_true", help="print CSV")
    add("-o", "--output", type=Path, metavar="FOLDER", help="write each unit's files there")
    add("-c", "--config", type=Path, metavar="FILE", help="the settings that all units share")
    add("--hosts", metavar="LIST", help="the units' IP addresses, or the first of a run")
    add("--port", type=int, default=4750, help="on which neighbours talk (4750)")
    add("--first-id", type=int, metavar="NUMBER", help="else ids follow from the places")
    add("--buildings", type=Path, metavar="FILE", help="SUMO polygons, GeoJSON or an extract")
    add("--origin", metavar="LAT,LON", help="where 0,0 lies in a network without a projection")
    add("--force", action="store_true", help="replace files that exist")
    args = parser.parse_intermixed_args()
    if args.junctions and args.street is not None:
        parser.error("give junctions or --street, not both")
    if args.output and not args.junctions and args.street is None:
        parser.error("choose junctions for --output: by their ids or places, or with --street")
    if not args.output and (args.config or args.hosts or args.buildings):
        parser.error("--config, --hosts and --buildings need --output")
    if not 1 <= args.port <= 65535:
        parser.error("--port is from 1 to 65535")
    return args


def main() -> int:
    args = parse_arguments()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            town = read_town(args.map, Path(scratch))
            if args.origin and town.grid:
                raise Fault(f"{args.map}: has a place on the earth already; leave --origin out")
            if args.origin:
                town.grid = Grid.around(*degrees_in(args.origin))
            chosen = choose(town, args.junctions, args.street)
            rows = (write_units(town, chosen, args, Path(scratch)) if args.output
                    else [describe(town, junction) for junction in chosen])
    except Fault as fault:
        note(str(fault))
        return 2
    except OSError as error:
        note(f"{error.filename or args.output}: {error.strerror}")
        return 2
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    print_table(rows, args.csv)
    return 0


if __name__ == "__main__":
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A street's name may not fit the locale.
    sys.exit(main())
