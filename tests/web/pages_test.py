#!/usr/bin/env python3
"""The replay page and the live map in headless Chromium, by their text and by their pixels."""

import functools
import http.server
import os
import subprocess
import sys
import tempfile
import threading
import unittest
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(os.environ["SOURCE_DIR"], "scripts")))
import browser  # noqa: E402

GRANTED, IDLE, SEEN, MISSED, BUILDING = "1565c0", "d6e6f7", "00a073", "f0611a", "e2ddd3"


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


class Pages(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        subprocess.run(Path(os.environ["BUILD_DIR"], "tests/web/write_pages"), cwd=cls.folder,
                       check=True)
        cls.page = cls.enterClassContext(browser.open_browser())

    def setUp(self):
        self.page.open("about:blank")
        self.page.errors.clear()

    def open_replay(self, fragment=""):
        self.page.open((self.folder / "replay.html").as_uri() + fragment)
        self.addCleanup(lambda: self.assertEqual(self.page.errors, []))

    def text(self, name):
        return self.page.value(f"document.getElementById('{name}').textContent")

    def wait_for(self, name, text):
        self.page.wait(f"document.getElementById('{name}').textContent.includes({text!r})")

    def place(self, east_m, north_m):
        """The view holds 1.2 times the region's radius of 70 m."""
        width, height = self.page.value("[map.clientWidth, map.clientHeight]")
        scale = min(width, height) / (2 * 84)
        return width / 2 + east_m * scale, height / 2 - north_m * scale

    def colour(self, east_m, north_m):
        x, y = self.place(east_m, north_m)
        pixel = self.page.value(f"[...map.getContext('2d').getImageData({x}, {y}, 1, 1).data]")
        return bytes(pixel[:3]).hex()

    def test_the_replay_draws_each_thing_in_its_place(self):
        self.open_replay("#frame=3")
        places = [(-30, 0), (0, 30), (23, 0), (0, -30), (58, 58)]
        self.assertEqual([self.colour(*place) for place in places],
                         [GRANTED, IDLE, SEEN, MISSED, BUILDING])
        self.assertEqual(self.text("objects"), "1 seen, 1 missed")
        self.assertEqual(self.text("spectrum"), "500 kHz of 2.00 MHz")

    def test_tiles_run_east_and_then_north(self):
        self.open_replay("#frame=0")
        tinted = [int(self.colour(east_m, north_m)[:2], 16) < 230
                  for north_m in (-56, -44) for east_m in (-57, -45, -33)]
        self.assertEqual(tinted, [False, True, False, True, False, False])

    def test_names_stay_text(self):
        self.open_replay("#frame=0")
        self.assertEqual(self.text("title"), '</script><b>"A & B"\\')
        self.assertEqual(self.text("grants"), "<!--<script>500 kHz")
        x, y = self.place(0, -30)
        self.page.call("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
        self.wait_for("hint", "vehicle 18446744073709551615: Object, missed")

    def test_the_replay_plays_to_its_end_and_steps_back(self):
        self.open_replay()
        self.wait_for("clock", "Frame 19, 1.9 s")
        self.assertEqual(self.text("play"), "Play")
        self.assertEqual([self.colour(39, 0), self.colour(0, -30)], [SEEN, SEEN])
        self.page.call("Input.dispatchKeyEvent", type="keyDown", key="ArrowLeft")
        self.wait_for("clock", "Frame 18,")
        self.page.value("seek.value = 5; seek.dispatchEvent(new Event('input'))")
        self.assertEqual(self.text("clock"), "Frame 5, 0.5 s")

    def test_the_live_map_follows_the_daemon_and_says_when_it_is_gone(self):
        handler = functools.partial(QuietHandler, directory=self.folder)
        with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
            threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
            self.page.open(f"http://127.0.0.1:{server.server_port}/")
            self.wait_for("notice", "No frame has run yet")
            (self.folder / "later.json").replace(self.folder / "scene.json")
            self.wait_for("clock", "Frame 1")
            self.assertEqual(self.text("title"), "cmassd, site 7")
            self.assertEqual([self.colour(-30, 1.2), self.colour(0, -30), self.colour(58, 58)],
                             [GRANTED, SEEN, BUILDING])
            (self.folder / "forecast.json").replace(self.folder / "scene.json")
            self.wait_for("key", "Tiles asked forNewcomers expected")
            self.assertEqual(self.page.errors, [])
            server.shutdown()
        self.wait_for("notice", "doesn't answer")


if __name__ == "__main__":
    if not browser.find_chromium():
        sys.exit(browser.SKIPPED)
    unittest.main()
