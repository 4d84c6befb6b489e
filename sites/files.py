"""Tells map files by their content, and runs osmium on those of OpenStreetMap."""

import bz2
import gzip
import shutil
import subprocess
import xml.etree.ElementTree as ET
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast
from xml.sax import SAXException

PACKINGS = {b"\x1f\x8b": ".gz", b"BZ": ".bz2"}


class Fault(Exception):
    """Something that the user can mend."""


def packing_of(path: Path) -> str:
    if path.exists() and not path.is_file():
        raise Fault(f"{path}: is no regular file, and a map is read more than once")
    with path.open("rb") as file:
        return PACKINGS.get(file.read(2), "")


@contextmanager
def reading(path: Path) -> Iterator[IO[bytes]]:
    """The unpacked bytes. What goes wrong with them becomes a fault that names the file."""
    packing = packing_of(path)
    try:
        with cast(IO[bytes], gzip.open(path) if packing == ".gz" else
                  bz2.open(path) if packing else path.open("rb")) as file:
            yield file
    except KeyError as error:
        raise Fault(f"{path}: an element lacks {error}") from error
    except (OSError, EOFError, zlib.error, ET.ParseError, SAXException, LookupError, ValueError,
            TypeError, AttributeError, RecursionError) as error:
        raise Fault(f"{path}: is damaged or cut short: {error}") from error


def kind_of(path: Path) -> str:
    """One of pbf and json, or the name of an XML file's root."""
    with reading(path) as file:
        head = file.read(256)
        if not head:
            raise Fault(f"{path}: is empty")
        if head[6:15] == b"OSMHeader":
            if packing_of(path):
                raise Fault(f"{path}: is a packed PBF file; unpack it")
            return "pbf"
        if head.startswith(b"PK"):
            raise Fault(f"{path}: is a ZIP archive; unpack it")
        text = head.translate(None, b"\xef\xbb\xbf\xff\xfe\0").lstrip()
        if not text.startswith(b"<"):
            return "json" if text.startswith(b"{") else "other"
        file.seek(0)
        return str(next(ET.iterparse(file, ["start"]))[1].tag)


def elements(path: Path, *tags: str) -> Iterator[ET.Element]:
    """Those with these tags, one at a time, since a town's don't fit in memory."""
    with reading(path) as file:
        events = ET.iterparse(file, ["start", "end"])
        _, root = next(events)
        for event, element in events:
            if event == "end" and element.tag in tags:
                yield element
                root.clear()


def osmium(source: Path, scratch: Path, wanted: list[str], last_step: list[str]) -> Path:
    """Filters an extract, puts it in order as Overpass does not, and runs a last step on that."""
    if not shutil.which("osmium"):
        raise Fault("OpenStreetMap files need osmium: install the package osmium-tool")
    form = "pbf" if kind_of(source) == "pbf" else "osm" + packing_of(source)
    first, second, result = (str(scratch / name) for name in ("1.pbf", "2.pbf", "result"))
    for step in (["tags-filter", "-F", form, "-o", first, str(source.absolute()), *wanted],
                 ["sort", "-o", second, first],
                 ["time-filter", "-o", first, second],  # Keeps the last of what comes twice.
                 [*last_step, "-o", result, first]):
        done = subprocess.run(["osmium", *step, "--overwrite"], capture_output=True, text=True,
                              errors="replace", check=False)
        if done.returncode:
            raise Fault(f"{source}: osmium {step[0]}: {' '.join(done.stderr.split())}")
    return Path(result)
