#!/usr/bin/python3 -B
"""cmass-sites on small maps, whose places are worked out by hand, and cmassd on what it writes."""

import bz2
import contextlib
import csv
import gzip
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

SOURCE, BUILD = (Path(os.environ[name]).resolve() for name in ("SOURCE_DIR", "BUILD_DIR"))
sys.path.insert(0, str(SOURCE / "sites"))
try:
    import cmass_sites
    import sumolib  # noqa: F401
    import units
    import yaml
except ModuleNotFoundError:
    sys.exit(77)
if not shutil.which("osmium"):
    sys.exit(77)


def network(location):
    """A street along y = 0, with side streets at four x, and a footpath at a fifth."""
    xs = dict(W=-100, A=0, B=110, foot=160, C=220, D=1000, E=1100)
    nodes = {name: (x, 0) for name, x in xs.items()}
    nodes |= {name.lower() + "2": (xs[name], 90) for name in ("A", "B", "foot", "C", "D")}
    edges = [(a, b, "High Street", "") for a, b in zip(xs, list(xs)[1:])]
    edges += [(name, name.lower() + "2", f"={name}&#10;Lane", "") for name in "ABCD"]
    edges += [("foot", "foot2", "", 'allow="pedestrian"')]
    return (f"<net><location {location} convBoundary='-100,0,1100,90' origBoundary='0,0,0,0'/>"
            + "".join(f'<edge id="{a}{b}" from="{a}" to="{b}" name="{name}"><lane id="{a}{b}_0" '
                      f'{allow} speed="9" length="9" shape="0,0 1,1"/></edge>'
                      for a, b, name, allow in edges)
            + "".join(f'<junction id="{name}" x="{x}" y="{y}" incLanes="" '
                      f'type="{"traffic_light" if name == "B" else "priority"}"/>'
                      for name, (x, y) in nodes.items()) + "</net>")


# Zone 31 has its meridian at 3 degrees east. On the equator, a degree is 111,275 of its metres.
UTM = 'netOffset="-500000,0" projParameter="+proj=utm +zone=31 +ellps=WGS84 +units=m"'
POLYGONS = """<additional>
  <poly id="near" type="building" shape="10,10 30,10 30,30"><param key="height" value="9"/></poly>
  <poly id="far" type="building" shape="1900,10 1930,10 1930,30"/></additional>"""

# In ten-thousandths of a degree from 33 south, 70 west. 2 and 3 are 19 m apart; 99 is cut off.
NODES = {1: (0, -10), 2: (0, 0), 3: (0, 2), 4: (0, 14), 5: (0, 24), 6: (9, 0), 7: (9, 2),
         8: (-9, 14), 9: (1, 0), 10: (9, 24), 11: (2, 4), 12: (2, 8), 13: (5, 8), 14: (0, 30)}
WAYS = [([1, 2, 3, 4, 5, 14, 99], "highway=primary,name=Avenida Ñuble"),
        ([2, 9, 6], "highway=tertiary,name=Norte"), ([3, 7], "highway=tertiary,name=Norte"),
        ([4, 8], "highway=residential,name=Sur"), ([5, 10], "highway=footway"),
        ([11, 12, 13, 11], "building=roof")]


def extract(ways=WAYS):
    """As Overpass writes one: the ways come first, and a node may come twice."""
    def tags(text):
        return "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in text.split(","))
    nodes = [f'<node id="{node}" lat="{-33 + north / 1e4}" lon="{-70 + east / 1e4}">'
             f'{tags("highway=traffic_signals") if node == 9 else ""}</node>'
             for node, (north, east) in NODES.items()]
    return ('<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">' + "".join(
        f'<way id="{number}">' + "".join(f'<nd ref="{node}"/>' for node in way) + tags(text)
        + "</way>" for number, (way, text) in enumerate(ways, 1))
        + "".join(nodes[::-1] + nodes[10:11]) + "</osm>")


class Sites(unittest.TestCase):
    def setUp(self):
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        Path("t.net.xml").write_text(network(UTM))
        Path("t.poly.xml").write_text(POLYGONS)
        Path("t.osm").write_text(extract())

    def call(self, line):
        """In this process, since Python takes long to start."""
        out, errors = io.StringIO(), io.StringIO()
        with (mock.patch("sys.argv", ["cmass-sites", "--csv", *line.split()]),
              contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors)):
            status = cmass_sites.main()
        self.errors = errors.getvalue()
        return status, list(csv.DictReader(out.getvalue().splitlines()))

    def rows(self, line):
        status, rows = self.call(line)
        self.assertEqual(status, 0, self.errors)
        return rows

    def checked(self, unit):
        """The settings as cmassd understands them. It must like the map."""
        done = subprocess.run([BUILD / "daemon/cmassd", "-c", f"{unit}/cmass.yaml", "--check"],
                              capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.warnings = done.stderr
        return yaml.load(done.stdout, yaml.BaseLoader)

    def test_a_network_lists_where_three_streets_for_vehicles_meet(self):
        Path("map").write_bytes(gzip.compress(b"\xef\xbb\xbf" + network(UTM).encode()))
        rows = self.rows("map")
        self.assertEqual([(row["junction"], row["x"], row["signals"]) for row in rows], [
            ("A", "0.0", "no"), ("B", "110.0", "yes"), ("C", "220.0", "no"), ("D", "1000.0", "no")])
        self.assertAlmostEqual(float(rows[3]["longitude"]), 3 + 1000 / 111275, 6)
        self.assertEqual(rows[0]["streets"], "'=A Lane; High Street")
        self.assertEqual([row["junction"] for row in self.rows("map 215,-9 A foot")],
                         ["C", "A", "foot"])

    def test_a_cluster_is_listed_and_chosen_by_its_first_node(self):
        Path("joined").write_text(network(UTM).replace('"B"', '"cluster_12_345_678"'))
        for name in "cluster_12", "cluster_12_345_678":
            self.assertEqual([row["junction"] for row in self.call(f"joined {name}")[1]],
                             ["cluster_12"])

    def test_units_get_places_ids_maps_and_the_peers_that_are_near(self):
        self.rows(f"t.net.xml --street HIGH -c {SOURCE}/etc/its-g5.yaml --hosts 10.0.0.255 "
                  "--first-id 7 -o out")
        self.assertIn("no buildings near unit-4", self.errors)
        self.assertEqual(self.checked("out/unit-4")["neighbours"]["peers"], [])
        second = self.checked("out/unit-2")
        self.assertEqual(self.warnings, "")
        self.assertEqual(second["neighbours"]["listen"], "10.0.1.0:4750")
        self.assertEqual(second["neighbours"]["peers"], ["10.0.0.255:4750", "10.0.1.1:4750"])
        self.assertEqual([second["site"][key] for key in ("id", "latitude", "east_m")],
                         ["8", "0", "110"])
        self.assertAlmostEqual(float(second["site"]["longitude"]), 3 + 110 / 111275, 6)
        self.assertEqual(second["radio"]["profile"], "its-g5")
        self.assertEqual(re.findall(r'(?:id|key)="(\w+)"', Path(second["site"]["buildings"])
                                    .read_text()), ["near", "height"])

    def test_a_bench_keeps_each_unit_to_its_own_address_and_folder(self):
        Path("base").write_text("fusion: {send_to: 192.168.1.2:4744}\nhttp: {listen: 8080}\n"
                                "state: {path: /var/lib/cmass/state.db}\n")
        self.rows("t.net.xml A B -c base --hosts 127.0.0.11 -o out")
        first, second = self.checked("out/unit-1"), self.checked("out/unit-2")
        sockets = str([second[name] for name in ("radio", "perception", "fusion", "http")])
        self.assertEqual(set(re.findall(r"([\d.]+):\d", sockets)), {"127.0.0.12"})
        self.assertEqual(Path(second["state"]["path"]).parent.name, "unit-2")
        self.assertNotEqual(first["site"]["id"], second["site"]["id"])
        self.rows("t.net.xml B -o alone")
        alone = self.checked("alone/unit-1")
        self.assertEqual(alone["site"]["id"], second["site"]["id"])
        for key, default in units.DEFAULTS.items():
            self.assertEqual(units.value_of(alone, key), default)

    def test_public_hosts_are_allowed_by_name(self):
        self.rows("t.net.xml A B --hosts 2001:db8::1,2001:db8::9 --port 5000 -o out")
        neighbours = self.checked("out/unit-1")["neighbours"]
        self.assertEqual(neighbours["peers"], ["[2001:db8::9]:5000"])
        self.assertEqual([prefix.split("/")[0] for prefix in neighbours["allow"]], ["2001:db8::9"])

    def test_a_network_without_a_projection_is_put_where_the_user_says(self):
        Path("t.net.xml").write_text(network('netOffset="0,0" projParameter="!"'))
        self.assertNotIn("latitude", self.rows("t.net.xml")[0])
        self.assertEqual(self.call("t.net.xml A -o out")[0], 2)
        self.assertIn("--origin", self.errors)
        # At 33 degrees, a degree of longitude is 93,453 m.
        row, = self.rows("t.net.xml B -o out --origin -33,-70")
        self.assertAlmostEqual(float(row["longitude"]), -70 + 110 / 93453, 5)
        self.checked("out/unit-1")
        self.assertEqual(self.warnings, "")

    def test_polygons_on_another_grid_are_moved_to_the_networks(self):
        moved = f"<additional><location {UTM.replace('-500000,0', '-499990,5')}/>"
        Path("b").write_text(POLYGONS.replace("<additional>", moved))
        self.rows("t.net.xml A --buildings b -o out")
        self.assertRegex(Path("out/unit-1/buildings.poly.xml").read_text(),
                         'shape="-?0.00,5.00 20.00,5.00 20.00,25.00"')
        # One that the daemons don't know gives degrees: here 111,319 m on the equator.
        Path("t.net.xml").write_text(network('netOffset="0,0" projParameter="EPSG:3857"'))
        self.rows("t.net.xml A -o out --force")
        self.assertIn('shape="0.0000898,0.0000898 ',
                      Path("out/unit-1/buildings.poly.xml").read_text())
        self.checked("out/unit-1")
        self.assertEqual(self.warnings, "")

    def test_an_extract_lists_its_junctions_in_every_form(self):
        Path("interpreter").write_bytes(bz2.compress(extract().encode()))
        subprocess.run(["osmium", "cat", "t.osm", "-f", "pbf", "-o", "download"], check=True)
        for name in "interpreter", "download":
            self.assertEqual([list(row.values()) for row in self.rows(f"{name} --street ñuble")], [
                ["2", "-33.000000", "-69.999900", "yes", "Avenida Ñuble; Norte"],
                ["4", "-33.000000", "-69.998600", "no", "Avenida Ñuble; Sur"]])

    def test_an_extracts_buildings_keep_their_tags(self):
        self.rows("t.osm -33.0001,-69.9987 3 --hosts 10.0.0.1 -o out")
        site = self.checked("out/unit-1")["site"]
        self.assertEqual((site["longitude"], site["east_m"]), ("-69.9986", "0"))
        feature, = json.loads(Path(site["buildings"]).read_text())["features"]
        self.assertEqual(feature["properties"], {"building": "roof"})
        self.rows(f"t.net.xml A --buildings {site['buildings']} -o far")
        self.assertIn("no buildings near", self.errors)

    def test_what_is_wrong_is_named_and_nothing_is_written(self):
        Path("cut").write_bytes(gzip.compress(network(UTM).encode())[:-40])
        Path("bare").write_text(extract([WAYS[-1]]))
        Path("json").write_text('{"elements": []}')
        Path("twice").write_text("radio:\n  range_m: 1\n  range_m: 2\n")
        Path("empty").touch()
        Path("nan").write_text('{"features": [{"geometry": {"coordinates": [[[NaN, 49]]]}}]}')
        for line, cause in [
            ("none", "none: No such file"), (".", "no regular file"), ("empty", "is empty"),
            ("cut", "cut: is damaged or cut short"), ("bare", "holds no street"),
            ("json", "ask for XML"), ("t.poly.xml", "as --buildings"),
            ("t.net.xml Z", "no junction 'Z'"), ("t.net.xml 500,0", "280 m from it"),
            ("t.net.xml --street Low", "no junction is on"), ("t.net.xml A 1,1", "one junction"),
            ("t.net.xml --origin 1,1", "has a place"), ("t.net.xml A B -o out", "give --hosts"),
            ("t.net.xml A B -o out --hosts rsu", "give numbers"),
            ("t.net.xml A B -o out --hosts ::1,::1", "2 different"),
            ("t.net.xml A B -o out --hosts 127.0.0.1,10.0.0.1", "on loopback"),
            ("t.net.xml A -o out --first-id 4294967296", "--first-id"),
            ("t.net.xml A -o out -c twice", "comes twice"),
            ("t.net.xml A -o out -c t.osm", "no configuration"),
            ("t.net.xml A -o out --buildings json", "FeatureCollection"),
            ("t.net.xml A -o out --buildings nan", "building 1 has a corner that is no pair"),
        ]:
            with self.subTest(line):
                self.assertEqual(self.call(line), (2, []))
                self.assertIn(cause, self.errors)
                self.assertFalse(Path("out").exists())

    def test_an_edited_file_is_not_replaced_unasked(self):
        self.rows("t.net.xml A -o out")
        Path("out/unit-1/cmass.yaml").write_text("# mine")
        self.assertEqual(self.call("t.net.xml A -o out")[0], 2)
        self.assertEqual(Path("out/unit-1/cmass.yaml").read_text(), "# mine")

    def test_it_runs_where_it_is_installed_and_its_manual_has_every_flag(self):
        subprocess.run(["make", "-s", "-C", BUILD, "-o", "Makefile", f"DESTDIR={Path.cwd()}",
                        "bindir=/bin", "install-dist_sitesDATA", "install-dist_sitesSCRIPTS",
                        "install-sites"], env={**os.environ, "MAKEFLAGS": ""}, check=True,
                       stdout=subprocess.DEVNULL)
        flags = re.findall(r"-(-[a-z-]+)", subprocess.check_output(["bin/cmass-sites", "--help"],
                                                                   text=True))
        self.assertIn("-hosts", flags)
        for flag in flags:
            self.assertRegex((SOURCE / "man/cmass-sites.1").read_text(), f"(Fl|,) {flag}\\b")


if __name__ == "__main__":
    unittest.main()
