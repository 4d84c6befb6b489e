"""The junctions of a SUMO network or an OpenStreetMap extract."""

import itertools
import math
import re
import xml.sax
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pyproj

from files import Fault, elements, kind_of, osmium, reading

STREETS = ("motorway,trunk,primary,secondary,tertiary,motorway_link,trunk_link,primary_link,"
           "secondary_link,tertiary_link,unclassified,residential,living_street,busway,road")
VEHICLE_CLASSES = ("passenger", "bus", "delivery", "truck", "tram")
JOIN_M = 30  # Nodes this near are one junction, as where dual carriageways cross,
WIDEST_M = 60  # unless that would make it wider than this.
SIGNAL_M = 30  # OpenStreetMap has signals at the stop lines.

Point = complex  # Metres on the map's grid.


class Grid:
    """A projection and an offset, as in SUMO's <location>."""

    def __init__(self, parameters: str, offset: Point = 0j) -> None:
        self.parameters, self.offset = parameters, offset
        try:
            crs = pyproj.CRS(parameters)
            self.transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise Fault(f"the map's projection is of no use: {error}") from error
        if not crs.is_projected:
            raise Fault("the map is in degrees; let netconvert project it, with --proj.utm")

    @classmethod
    def around(cls, latitude: float, longitude: float) -> "Grid":
        return cls(f"+proj=tmerc +lat_0={latitude} +lon_0={longitude} +ellps=WGS84 +units=m")

    @classmethod
    def of_location(cls, location: dict[str, str]) -> "Grid | None":
        parameters = location.get("projParameter", "!")
        if parameters in ("!", "-", ".", ""):
            return None
        return cls(parameters, point_of(location.get("netOffset", "0,0")))

    def point(self, latitude: float, longitude: float) -> Point:
        return complex(*self.transformer.transform(longitude, latitude)) + self.offset

    def degrees(self, point: Point) -> tuple[float, float]:
        """The latitude and the longitude."""
        point -= self.offset
        longitude, latitude = self.transformer.transform(point.real, point.imag,
                                                         direction="INVERSE")
        if not math.isfinite(latitude + longitude):
            raise Fault(f"the map's projection has no place for {point.real},{point.imag}")
        return latitude, longitude


def point_of(text: str) -> Point:
    x, y = text.split(",")[:2]
    return complex(float(x), float(y))


@dataclass(eq=False)
class Junction:
    nodes: dict[str, Point]
    streets: set[str] = field(default_factory=set)
    signals: bool = False

    @property
    def name(self) -> str:
        """netconvert names a cluster after all its nodes, of which the first is enough."""
        shortest = min(self.nodes, key=lambda node: (len(node), node))
        return re.sub(r"^(cluster_\d+)_\d+_.+", r"\1", shortest)

    @property
    def place(self) -> Point:
        return sum(self.nodes.values()) / len(self.nodes)


@dataclass
class Town:
    junctions: list[Junction]
    grid: Grid | None
    is_sumos: bool
    forks: list[Junction]  # Nodes where fewer than three streets meet, in a SUMO network.


def near_pairs(points: list[Point], reach_m: float) -> Iterator[tuple[float, int, int]]:
    """The distance, and the indices with the lower first."""
    cells: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index, point in enumerate(points):
        x, y = math.floor(point.real / reach_m), math.floor(point.imag / reach_m)
        for cell in itertools.product((x - 1, x, x + 1), (y - 1, y, y + 1)):
            for other in cells.get(cell, ()):
                if (distance_m := abs(point - points[other])) <= reach_m:
                    yield distance_m, other, index
        cells[x, y].append(index)


def joined(nodes: list[Junction]) -> list[Junction]:
    """The nearest are joined first."""
    owners = {next(iter(node.nodes)): node for node in nodes}
    names = list(owners)
    for _, first, second in sorted(near_pairs([owners[name].place for name in names], JOIN_M)):
        one, other = owners[names[first]], owners[names[second]]
        if one is not other and all(abs(a - b) <= WIDEST_M for a in one.nodes.values()
                                    for b in other.nodes.values()):
            one.nodes |= other.nodes
            one.streets |= other.streets
            one.signals |= other.signals
            owners |= dict.fromkeys(other.nodes, one)
    return list(dict.fromkeys(owners.values()))


def read_network(path: Path) -> Town:
    try:
        import sumolib  # type: ignore[import]
    except ImportError as error:
        raise Fault("SUMO's networks need sumolib: install the package sumo-tools") from error
    reader = sumolib.net.NetReader(withConnections=False, withFoes=False)
    with reading(path) as file:
        xml.sax.parse(file, reader)
        location = next(elements(path, "location"), None)
        grid = None if location is None else Grid.of_location(location.attrib)
        nodes: list[Junction] = []
        forks: list[Junction] = []
        for node in reader.getNet().getNodes():
            edges = [edge for edge in node.getIncoming() + node.getOutgoing()
                     if any(map(edge.allows, VEHICLE_CLASSES))]
            arms = {end for edge in edges for end in (edge.getFromNode(), edge.getToNode())}
            (nodes if len(arms - {node}) >= 3 else forks).append(Junction(
                {node.getID(): complex(*node.getCoord())},
                {edge.getName() for edge in edges} - {""}, "traffic_light" in node.getType()))
        return Town(joined(nodes), grid, True, forks)


def read_extract(path: Path, scratch: Path) -> Town:
    ways = osmium(path, scratch, [f"w/highway={STREETS}", "n/highway=traffic_signals"],
                  ["add-locations-to-ways", "--ignore-missing-nodes", "-f", "osm"])
    arms: dict[str, set[str]] = defaultdict(set)
    streets: dict[str, set[str]] = defaultdict(set)
    degrees: dict[str, tuple[float, float]] = {}
    signals = []
    for element in elements(ways, "node", "way"):
        tags = {tag.get("k"): tag.get("v", "") for tag in element.iter("tag")}
        if tags.get("highway") == "traffic_signals" and "lat" in element.attrib:
            signals.append((float(element.attrib["lat"]), float(element.attrib["lon"])))
        if tags.get("area") == "yes":
            continue
        nodes = [node.attrib for node in element.iter("nd")]
        for one, other in itertools.pairwise(node["ref"] for node in nodes):
            arms[one].add(other)
            arms[other].add(one)
        for node in nodes:
            streets[node["ref"]].add(tags.get("name", tags.get("ref", "")))
            if "lat" in node:
                degrees[node["ref"]] = float(node["lat"]), float(node["lon"])
    if len(degrees) <= len(streets) / 10:  # Some are missing at any extract's rim.
        raise Fault(f"{path}: holds no street with its nodes; from Overpass, ask for "
                    "'(way[highway](BOX); way[building](BOX);); (._;>;); out;'")

    grid = Grid.around(*next(iter(degrees.values())))
    found = [Junction({node: grid.point(*place)}, streets[node] - {""})
             for node, place in degrees.items() if len(arms[node] - {node}) >= 3]
    points = [node.place for node in found] + [grid.point(*place) for place in signals]
    if not all(math.isfinite(abs(point)) for point in points):
        raise Fault(f"{path}: spans too much of the earth; cut a town out with osmium extract")
    for _, first, second in near_pairs(points, SIGNAL_M):
        if first < len(found) <= second:
            found[first].signals = True
    return Town(joined(found), grid, False, [])


def read_town(path: Path, scratch: Path) -> Town:
    kind = kind_of(path)
    if kind in ("pbf", "osm"):
        return read_extract(path, scratch)
    if kind == "net":
        return read_network(path)
    hints = {"json": "; from Overpass, ask for XML, and give GeoJSON as --buildings",
             "additional": "; give polygons as --buildings",
             "configuration": "; name its net-file"}
    raise Fault(f"{path}: is neither a SUMO network nor an OpenStreetMap extract"
                + hints.get(kind, ""))
