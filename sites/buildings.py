"""Cuts a map of buildings for each unit. The tags stay, so the daemons judge what blocks sight."""

import json
import math
import re
import xml.etree.ElementTree as ET
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from files import Fault, elements, kind_of, osmium, reading
from streets import Grid, Point, point_of


@dataclass
class Cut:
    name: str
    content: bytes
    outlines: int


def is_near(corners: list[Point], place: Point, reach_m: float) -> bool:
    """Whether the box around them meets the square around the place."""
    return bool(corners) and all(
        min(axis) <= reach_m and max(axis) >= -reach_m
        for axis in ([corner.real - place.real for corner in corners],
                     [corner.imag - place.imag for corner in corners]))


def positions(coordinates: list[Any]) -> Iterator[list[float]]:
    if coordinates and not isinstance(coordinates[0], list):
        yield coordinates
    else:
        for part in coordinates:
            yield from positions(part)


def cut_features(features: Iterable[Any], grid: Grid, places: list[Point],
                 reach_m: float) -> list[Cut]:
    kept: list[list[str]] = [[] for _ in places]
    for number, feature in enumerate(features, 1):
        geometry = feature.get("geometry") or {}
        found = [position for part in geometry.get("geometries", [geometry])
                 for position in positions(part.get("coordinates", []))]
        for position in found:
            if len(position) < 2 or not all(isinstance(angle, int | float) and math.isfinite(angle)
                                            for angle in position[:2]):
                raise Fault(f"building {number} has a corner that is no pair of numbers: "
                            f"{json.dumps(position):.60}")
        if any(abs(position[0]) > 180 or abs(position[1]) > 90 for position in found):
            raise Fault("the buildings are not in degrees; convert them: ogr2ogr -t_srs EPSG:4326")
        corners = [grid.point(*(end(position[axis] for position in found) for axis in (1, 0)))
                   for end in (min, max) if found]
        for lines, place in zip(kept, places):
            if is_near(corners, place, reach_m):
                lines.append(json.dumps(feature, separators=(",", ":")))
    return [Cut("buildings.geojson", ('{"type":"FeatureCollection","features":[\n'
                                      + ",\n".join(lines) + "\n]}\n").encode(), len(lines))
            for lines in kept]


def cut_polygons(path: Path, grid: Grid, places: list[Point], reach_m: float) -> list[Cut]:
    """In the network's metres, as its traces are, if the daemons know that grid; else degrees."""
    in_metres = bool(re.search(r"\+proj=(utm|tmerc)\b", grid.parameters)
                     and re.search(r"WGS84|GRS80|NAD83", grid.parameters))
    roots = [ET.Element("additional") for _ in places]
    for root, place in zip(roots, places):
        if in_metres:
            ET.SubElement(root, "location", netOffset=f"{grid.offset.real},{grid.offset.imag}",
                          convBoundary=",".join([f"{place.real:.2f},{place.imag:.2f}"] * 2),
                          origBoundary="0,0,0,0", projParameter=grid.parameters)
    own_grid = None
    for element in elements(path, "location", "poly"):
        if element.tag == "location":
            own_grid = Grid.of_location(element.attrib)
            continue
        corners = list(map(point_of, re.sub(r",\s+", ",", element.get("shape", "")).split()))
        if element.attrib.pop("geo", "").lower() in ("1", "true", "yes", "on", "x", "t"):
            corners = [grid.point(corner.imag, corner.real) for corner in corners]
        elif own_grid and (own_grid.parameters, own_grid.offset) != (grid.parameters, grid.offset):
            corners = [grid.point(*own_grid.degrees(corner)) for corner in corners]
        near = [root for root, place in zip(roots, places) if is_near(corners, place, reach_m)]
        if near and in_metres:
            element.set("shape", " ".join(f"{c.real:.2f},{c.imag:.2f}" for c in corners))
        elif near:
            element.set("shape", " ".join("{1:.7f},{0:.7f}".format(*grid.degrees(corner))
                                          for corner in corners))
            element.set("geo", "1")
        for root in near:
            root.append(element)
    for root in roots:
        ET.indent(root)
    return [Cut("buildings.poly.xml", ET.tostring(root, "utf-8") + b"\n", len(root.findall("poly")))
            for root in roots]


def cut_buildings(path: Path, grid: Grid, places: list[Point], reach_m: float,
                  scratch: Path) -> list[Cut]:
    kind = kind_of(path)
    if kind in ("pbf", "osm"):
        lines = osmium(path, scratch, ["wr/building"],
                       ["export", "--geometry-types=polygon", "-f", "geojsonseq",
                        "-x", "print_record_separator=false"])
        with lines.open("rb") as file:
            return cut_features((feature for feature in map(json.loads, file)
                                 if "building" in feature["properties"]), grid, places, reach_m)
    with reading(path) as opened:
        if kind in ("additional", "shapes", "polygons"):
            return cut_polygons(path, grid, places, reach_m)
        features = json.load(opened).get("features") if kind == "json" else None
        if not isinstance(features, list) or not all(isinstance(f, dict) for f in features):
            raise Fault(f"{path}: is no SUMO polygon file, GeoJSON FeatureCollection or "
                        "OpenStreetMap extract")
        return cut_features(features, grid, places, reach_m)
