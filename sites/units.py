"""A configuration for each unit: the user's own, with a place, an id, a map and peers."""

import copy
import ipaddress
import re
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from files import Fault, reading
from streets import Junction, Point

Settings = dict[str, dict[str, Any]]

# What must be known here of the daemons' defaults. The tests hold them to `cmassd --check`.
DEFAULTS = {"radio.listen": "0.0.0.0:4740", "perception.listen": "127.0.0.1:4741",
            "perception.announce": "127.0.0.1:4742", "radio.range_m": "150",
            "fusion.reach_m": "500"}
RANGES_PER_REUSE = 3
MAX_PEERS = 128
ALLOWED = [ipaddress.ip_network(prefix) for prefix in (
    "10.0.0.0/8", "127.0.0.0/8", "169.254.0.0/16", "172.16.0.0/12", "192.168.0.0/16", "::1",
    "fc00::/7", "fe80::/10")]

ADDRESS = re.compile(r"(?:\[[^\]]+\]|[\w.-]+):(\d+)")
OWN_KEYS = ("id", "latitude", "longitude", "east_m", "north_m", "centre_east_m", "centre_north_m",
            "buildings", "sumo_frame")


@dataclass
class Unit:
    junction: Junction
    site_id: int
    degrees: tuple[float, float]
    host: ipaddress.IPv4Address | ipaddress.IPv6Address | None

    def address(self, port: int | str) -> str:
        return f"[{self.host}]:{port}" if ":" in str(self.host) else f"{self.host}:{port}"


class Loader(yaml.BaseLoader):
    """Every value stays text, so that `off` and `0.30` are written as they came."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        mapping = super().construct_mapping(node, deep)
        if len(mapping) < len(node.value):
            raise yaml.MarkedYAMLError(problem="a key comes twice", problem_mark=node.start_mark)
        return mapping


class Dumper(yaml.SafeDumper):
    yaml_implicit_resolvers: dict[Any, Any] = {}


def read_settings(path: Path) -> Settings:
    with reading(path) as file:
        try:
            sections = yaml.load(file, Loader) or {}
        except yaml.YAMLError as error:
            raise Fault(f"{path}: {' '.join(str(error).split())}") from error
    if not isinstance(sections, dict) or not all(
            isinstance(keys, dict) or keys == "" for keys in sections.values()):
        raise Fault(f"{path}: is no configuration, with keys in sections; see cmass.yaml(5)")
    return {name: keys for name, keys in sections.items() if keys}


def value_of(settings: Settings, key: str) -> str:
    section, name = key.split(".")
    value = str(settings.get(section, {}).get(name, ""))
    return DEFAULTS.get(key, "auto") if value in ("", "~", "null") else value


def metres_of(settings: Settings, key: str) -> float:
    try:
        return float(value_of(settings, key))
    except ValueError as error:
        raise Fault(f"{key}: '{value_of(settings, key)}' is no number") from error


def map_reach_m(settings: Settings) -> float:
    return max(metres_of(settings, "fusion.reach_m"), metres_of(settings, "radio.range_m"))


def peers_of(unit: Unit, units: list[Unit], settings: Settings) -> list[Unit]:
    """With a tenth to spare, since a pole will not stand in the middle of its junction."""
    reuse_m = (RANGES_PER_REUSE * metres_of(settings, "radio.range_m")
               if value_of(settings, "neighbours.reuse_m") == "auto"
               else metres_of(settings, "neighbours.reuse_m"))
    peers = [other for other in units if other is not unit
             and abs(other.junction.place - unit.junction.place) <= 1.1 * reuse_m]
    if len(peers) > MAX_PEERS:
        raise Fault(f"junction {unit.junction.name} would have over {MAX_PEERS} peers; choose "
                    "fewer, or lower neighbours.reuse_m")
    return peers


def id_at(degrees: tuple[float, float]) -> int:
    """The same in every run, and far from the small numbers that simulated vehicles have."""
    return zlib.crc32("{:.5f},{:.5f}".format(*degrees).encode()) | 1 << 31


def move_to_bench(settings: Settings, unit: Unit) -> None:
    """Gives it sockets and files of its own, and keeps it off any real radio."""
    for key, default in DEFAULTS.items():
        section, name = key.split(".")
        if ADDRESS.fullmatch(default):
            settings.setdefault(section, {})[name] = value_of(settings, key)
    for keys in settings.values():
        for name, value in keys.items():
            address = ADDRESS.fullmatch(str(value))
            if address or (name.endswith("listen") and str(value).isdigit()):
                keys[name] = unit.address(address[1] if address else value)
    settings["radio"].pop("cam_interface", None)
    settings.setdefault("control", {})["socket"] = "control.sock"
    settings.setdefault("fusion", {})["socket"] = "fusion.sock"
    if value_of(settings, "state.path") != "off":
        settings.setdefault("state", {})["path"] = "state.db"
    if value_of(settings, "recorder.path") not in ("auto", "off"):
        settings["recorder"]["path"] = "recording"


def configuration(base: Settings, unit: Unit, peers: list[Unit], port: int,
                  local_place: Point | None, buildings: str | None) -> str:
    site = {"id": str(unit.site_id), "latitude": f"{unit.degrees[0]:.7f}",
            "longitude": f"{unit.degrees[1]:.7f}"}
    if local_place is not None:
        site |= {"east_m": f"{local_place.real:.2f}", "north_m": f"{local_place.imag:.2f}"}
    if buildings:
        site["buildings"] = buildings
    settings: Settings = {"site": {}, **copy.deepcopy(base)}
    settings["site"] = site | {key: value for key, value in settings["site"].items()
                               if key not in OWN_KEYS}
    neighbours = {key: value for key, value in settings.pop("neighbours", {}).items()
                  if key not in ("listen", "known_as", "peers")}
    if unit.host and unit.host.is_loopback:
        move_to_bench(settings, unit)
    if unit.host:
        settings["neighbours"] = {"listen": unit.address(port),
                                  "peers": [peer.address(port) for peer in peers], **neighbours}
        if not all(any(peer.host in network for network in ALLOWED) for peer in peers
                   if peer.host):
            settings["neighbours"].setdefault("allow", [str(peer.host) for peer in peers])
    title = ", ".join([f"Junction {unit.junction.name}", *sorted(unit.junction.streets)])
    text: str = yaml.dump(settings, Dumper=Dumper, sort_keys=False, allow_unicode=True)
    return f"# {printable(title)}\n{text}"


def printable(text: str) -> str:
    """A map's names must not break a line, or steer a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
