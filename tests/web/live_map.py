"""The live map of a real cmassd."""

import re
import socket

from unit import Unit
from visitor import BUILDING, DESKTOP, GRANTED, PHONE, SEEN, Visitor

STATIONS = {41: (-30, 0), 5: (0, 40)}


class LiveMap(Visitor):
    def watch(self, size=DESKTOP, **settings):
        self.unit = Unit(self, **settings)
        self.addCleanup(self.page.open, "about:blank")
        self.visit(self.unit.url, size)
        self.wait_for("notice", "No frame has run yet")

    def play(self, frames, stations=None, objects=None, **more):
        for _ in range(frames):
            self.unit.play(stations, objects, **more)
        self.page.wait(f"byId('clock').textContent === 'Frame {self.unit.frame}'")
        self.settle()

    def assert_warnings_are_shown(self, *expected):
        warnings = self.unit.ask("status")["warnings"]
        self.assertLessEqual(set(expected), {warning["name"] for warning in warnings})
        rows = [f"{warning['name']} {warning['message']}" for warning in warnings]
        self.page.wait(f"byId('warnings').textContent === {''.join(rows)!r}")

    def test_it_shows_the_frame_and_the_grants_that_cmassctl_does(self):
        self.page.call("Emulation.setTimezoneOverride", timezoneId="Europe/Berlin")
        self.watch(scheduler="policy: forecast, grants: tiles")
        self.play(3, STATIONS, {9: (0, -30), 10: (-30, 0)})
        self.assertEqual(self.text("title"), "cmassd, site 7")
        self.assertRegex(self.text("time"), "^14 Nov 2023.* 23:13:20.2 CET$")
        # Track 10 is station 41, and doesn't cover it.
        self.assertEqual([self.colour(-30, 1), self.colour(0, -30), self.colour(56, 56)],
                         [GRANTED, SEEN, BUILDING])
        granted = sorted(grant["station_id"] for grant in self.unit.ask("schedule")["grants"])
        self.assertEqual([int(row.split()[0]) for row in self.rows("grants")], granted)
        self.assertLessEqual({"Tiles asked for", "Newcomers expected"}, set(self.rows("key")))

    def test_each_radio_has_its_own_terms(self):
        for radio, title, whole, detail in [
                ("sharing: time", "Spectrum, in turns", "time", ""),
                ("profile: ip", "IP link", "link", ""),
                ("profile: its-g5, bandwidth_mhz: 10", "ITS-G5 channel", "channel",
                 r", \d packets?"),
                ("profile: sidelink, bandwidth_mhz: 20", "Sidelink", "channel", r", MCS \d+")]:
            with self.subTest(radio=radio):
                self.watch(radio=radio, scheduler="policy: forecast, grants: tiles")
                self.play(4, STATIONS, {9: (0, -30)}, lost=[5])
                status, grants = self.unit.ask("status"), self.unit.ask("schedule")["grants"]
                self.assertEqual(self.text("radio"), title)
                size, unit, share = re.fullmatch(rf"([\d.]+) (k?)B, ([\d.]+)% of the {whole}",
                                                 self.text("spectrum")).groups()
                self.assertAlmostEqual(float(size) * (1000 if unit else 1), status["frame_bytes"],
                                       delta=500 if status["frame_bytes"] >= 1e5 else 50)
                taken = (status["granted_hz"] / status["budget_hz"] if whole == "time"
                         else status["channel_use"])
                self.assertAlmostEqual(float(share), 100 * taken, delta=1)
                self.assertEqual(len(self.rows("grants")), len(grants))
                self.assertRegex(self.rows("grants")[0], rf"^\d+ [\d.]+%, [\d.]+ k?B{detail}$")
                self.assertGreater(status["uploads_lost"], 0)
                self.assertEqual(self.text("uploads"), "Uploads so far: {uploads_delivered} "
                                 "delivered, {uploads_lost} lost".format(**status))

    def test_it_shows_blind_spots_and_what_only_uploads_found(self):
        self.watch()
        self.play(3, {41: (-30, 0), 5: (-30, -20)}, {9: (0, -30), 10: (0, -50)}, lists={41: [9]})
        status = self.unit.ask("status")
        self.assertEqual([status[name] for name in (
            "listing", "objects_listed", "objects_uploads_only")], [1, 1, 1])
        self.assertEqual(self.text("bought"), "1 found by uploads only")
        self.assertEqual(self.text("watched"),
                         "{watched_share:.0%} watched, {blind_share:.0%} blind".format(**status))
        behind_the_building, open_ground = self.colour(62, 22), self.colour(-10, 30)
        self.assertLess(int(behind_the_building[:2], 16), int(open_ground[:2], 16) - 40)
        self.assertLessEqual({"Blind spot", "Found by uploads only"}, set(self.rows("key")))
        self.mouse("mouseMoved", *self.place(0, -50))
        self.assertIn("vehicle 10: Object, seen, by uploads only", self.text("hint"))

    def test_it_shows_the_neighbours_and_their_shares(self):
        ports = []
        with socket.socket(type=socket.SOCK_DGRAM) as one, \
                socket.socket(type=socket.SOCK_DGRAM) as other:
            for udp in one, other:
                udp.bind(("127.0.0.1", 0))
                ports.append(f'"127.0.0.1:{udp.getsockname()[1]}"')
        keys = [f"neighbours: {{listen: {port}, peers: [{', '.join(ports)}]}}" for port in ports]
        # A degree of latitude is 111,210 m here, so the neighbour stands 100 m to the south.
        neighbour = Unit(self, site="latitude: 48.9991008, longitude: 8.4", more=keys[1])
        self.watch(site="latitude: 49, longitude: 8.4", more=keys[0])
        for _ in range(40):
            neighbour.play({}, {})
            self.unit.play(STATIONS, {})
        self.play(1, STATIONS, {})
        status = self.unit.ask("status")["neighbours"]
        peer, = status["peers"]
        self.wait_for("held", "This unit holds {share:.0%}, {state}".format(**status))
        self.wait_for("peers", "Site 7: sharing, holds {share:.0%}".format(**peer))
        self.assertEqual((round(peer["north_m"]), peer["radius_m"]), (-100, 70), peer)
        self.wait_for("key", "A neighbour's region")
        self.assertNotEqual(self.colour(0, -78), self.colour(-78, 0))

    def test_warnings_come_and_go(self):
        self.watch()
        self.assert_warnings_are_shown("no_frames", "no_beacons")
        self.play(3, STATIONS, {})
        self.assert_warnings_are_shown()
        self.assertEqual(self.box("header")["height"], 0)
        self.unit.config.write_text("<b>bold</b>: 1\n")
        self.unit.ask("reload")
        self.assert_warnings_are_shown("reload_failed")
        self.assertTrue(self.is_in_view("#warnings li"))

    def test_objects_go_stale_where_they_were_last_seen(self):
        for reports in None, {}:  # The perception process stops, or detects nothing more.
            with self.subTest(reports=reports):
                self.watch()
                for north_m in -50, -49, -48:
                    self.unit.play(STATIONS, {9: (0, north_m)})
                self.play(3, STATIONS, reports)
                self.assertEqual(self.text("objects"),
                                 "1 seen" if reports is None else "0 seen, 1 predicted")
                self.play(17, None, reports)
                self.assertEqual(self.text("objects"), "0 seen, 1 stale")
                self.assertEqual(self.rows("missed"), ["vehicle 9 last detected 2.0 s ago"])
                self.page.wait("byId('warnings').textContent.includes('no_reports') === "
                               + ("true" if reports is None else "false"))
                self.mouse("mouseMoved", *self.place(0, -48))
                self.assertIn("vehicle 9: Object, stale", self.text("hint"))

    def test_a_phone_that_has_scrolled_down_says_that_its_picture_is_old(self):
        self.watch(PHONE)
        self.play(3, STATIONS, {9: (0, -30)})
        self.assertEqual(self.text("objects"), "1 seen")
        self.page.value("scrollTo(0, 10000)")
        self.assertFalse(self.is_in_view("#zoom"))
        self.assertLessEqual(self.page.value("document.documentElement.scrollWidth"), PHONE[0])
        for cause in "No new frames", "doesn't answer":
            self.wait_for("notice", cause)
            self.assertTrue(self.is_in_view("#notice") and self.is_in_view("#spectrum"))
            self.assertEqual(self.text("objects"), "0 seen, 1 stale")
            self.assertNotEqual(self.page.value("getComputedStyle(spectrum).filter"), "none")
            self.unit.stop()
        self.page.open("about:blank")
        self.page.errors[:] = [error for error in self.page.errors if "net::ERR" not in error]

    def test_a_vehicle_has_its_buildings_with_its_first_frame(self):
        self.reach_m = 110
        self.watch(site="role: vehicle, own_station_id: 1", block=(5045, 3000))
        self.play(1, {1: (5000, 3000)})
        self.assertEqual(self.colour(70, 25), BUILDING)
        self.play(30)
        self.wait_for("warnings", "no_user")
        self.assertEqual(self.colour(70, 25), BUILDING)
