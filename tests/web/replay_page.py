"""The page that write_replay.c prints. The live map moves and selects with the same code."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

from visitor import BUILDING, DESKTOP, GRANTED, IDLE, MISSED, PHONE, SEEN, Visitor

CAR, MISSED_CAR = "vehicle <!--<script>", "vehicle 18446744073709551615"


def scaled(point, about, factor):
    return [centre + (value - centre) * factor for value, centre in zip(point, about)]


class ReplayPage(Visitor):
    @classmethod
    def setUpClass(cls):
        cls.file = cls.enterClassContext(tempfile.NamedTemporaryFile(suffix=".html"))
        subprocess.run(Path(os.environ["BUILD_DIR"], "tests/web/write_replay"), stdout=cls.file,
                       check=True)

    def open_at(self, frame, size=DESKTOP):
        self.visit(f"{Path(self.file.name).as_uri()}#frame={frame}", size)
        self.settle()

    def test_each_thing_is_in_its_place_and_in_the_key(self):
        self.open_at(3)
        places = [(-31, 0), (0, 30), (23, 0), (0, -30), (58, 58)]
        self.assertEqual([self.colour(*place) for place in places],
                         [GRANTED, IDLE, SEEN, MISSED, BUILDING])
        self.assertEqual(self.text("objects"), "1 seen, 1 missed")
        self.assertEqual(self.text("spectrum"), "500 kHz of 2.00 MHz")
        self.assertEqual(self.text("time"), "08:00:00.3")
        self.assertEqual(self.rows("key"), [
            "CoV, granted", "CoV, not granted", "Object, seen", "Object, missed",
            "Object outside the region", "Pedestrian or small object", "Upload, wider if dearer",
            "Tiles asked for", "Roadside unit", "Region", "Building", "Selected"])

    def test_a_simulated_channel_shows_packets_losses_and_what_lists_lack(self):
        source = Path(os.environ["SOURCE_DIR"])
        page = Path(self.enterContext(tempfile.TemporaryDirectory()), "run.html")
        result = json.loads(subprocess.run([
            Path(os.environ["BUILD_DIR"], "sim/cmass-sim"), "compare", "--json", "--frames", "40",
            "--trace", source / "data/town.fcd.xml.gz", "--at", "400,400", "--list-share", "0.3",
            "--buildings", source / "data/town.poly.xml", "--profile", "its-g5", "--mhz", "10",
            "--policies", "tiles", "--upload-loss", "0.3", "--replay", page],
            capture_output=True, check=True).stdout)
        self.visit(f"{page.as_uri()}#frame=0")
        rows, bought = [], []
        for _ in range(40):
            rows += self.rows("grants")
            bought.append(self.text("bought"))
            self.page.value("step(1)")
        grants = round(40 * result["grants"]["tiles"][0])
        lost = round(grants * result["undelivered"]["tiles"][0] / 100)
        self.assertEqual((len(rows), sum(row.endswith(", lost") for row in rows)), (grants, lost))
        self.assertEqual(self.text("uploads"),
                         f"Uploads so far: {grants - lost} delivered, {lost} lost")
        for row in rows:
            self.assertRegex(row, r" [\d.]+%, [\d.]+ k?B, \d packets?")
        self.assertIn("found by uploads only", "".join(bought))
        self.assertIn("Upload, lost", self.rows("key"))

    def test_tiles_run_east_and_then_north(self):
        self.open_at(0)
        tinted = [int(self.colour(east_m, north_m)[:2], 16) < 230
                  for north_m in (-56, -44) for east_m in (-57, -45, -33)]
        self.assertEqual(tinted, [False, True, False, True, False, False])

    def test_names_and_reasons_stay_text(self):
        self.open_at(0)
        self.assertEqual(self.text("title"), '</script><b>"A & B"\\')
        self.assertEqual(self.rows("grants"), ["<!--<script> 500 kHz"])
        self.mouse("mouseMoved", *self.place(0, -30))
        self.assertEqual(self.text("hint"),
                         f"{MISSED_CAR}: Object, missed\n<i>no sensor</i> sees it")

    def test_it_plays_to_its_end_and_steps_back(self):
        self.visit(Path(self.file.name).as_uri())
        self.wait_for("clock", "Frame 19, 1.9 s")
        self.assertEqual(self.text("play"), "Play")
        self.assertEqual([self.colour(39, 0), self.colour(0, -30)], [SEEN, SEEN])
        self.press("ArrowLeft", ",")
        self.assertEqual(self.text("clock"), "Frame 17, 1.7 s")
        self.page.value("seek.value = 5; seek.dispatchEvent(new Event('input'))")
        self.assertEqual(self.text("clock"), "Frame 5, 0.5 s")

    def test_grants_keep_their_order(self):
        self.open_at(10)
        for _ in range(2):
            self.assertEqual(self.rows("grants"), ["2 300 kHz", "10 20 kHz"])
            self.press(".")

    def test_pointing_tells_a_pedestrian_from_the_car_beside_it(self):
        self.open_at(0)
        for place, name in ((-30, 1.5), "pedestrian walker"), ((-30, 0), CAR), ((-27, 0), CAR):
            self.mouse("mouseMoved", *self.place(*place))
            self.assertEqual(self.text("hint").split(":")[0], name)

    def test_a_tap_gives_a_card_that_stays_and_can_be_copied(self):
        self.open_at(9, PHONE)
        x, y = self.place(-30, 0)
        self.touch([(x - 2, y + 15)], [(x, y + 12)])  # Fingers miss, and slip.
        self.assertTrue(self.is_in_view("#card"))
        self.assertEqual(self.rows("card-text"),
                         [f"{CAR}, station 1", "CoV, granted 500 kHz", "", ""])
        self.page.value("document.oncopy = () => window.copied = String(getSelection())")
        self.tap(*self.middle("#copy"))
        self.assertEqual(self.page.wait("window.copied").strip(),
                         f"{CAR}, station 1\nCoV, granted 500 kHz")

        self.tap(*self.middle("#play"))
        self.wait_for("clock", "Frame 19,")
        self.assertEqual(self.rows("card-text"), [f"{CAR}, station 1", "Not in this frame", "",
                                                  "Last grant: 500 kHz, in frame 9"])
        self.tap(*self.place(-60, -10))
        self.assertTrue(self.page.value("card.hidden"))

    def test_a_pinch_zooms_about_the_fingers_and_one_finger_drags(self):
        self.open_at(0, PHONE)
        (x, y), idle = self.place(20, 0), self.place(0, 30)
        self.touch(*([(x - half, y), (x + half, y)] for half in (30, 45, 60)))
        idle = scaled(idle, (x, y), 2)
        self.assertEqual([self.colour_at(x, y), self.colour_at(*idle)], [SEEN, IDLE])
        self.touch([(100, 200)], [(120, 220)], [(140, 260)])
        self.assertEqual(self.colour_at(idle[0] + 40, idle[1] + 60), IDLE)
        self.assertEqual(self.page.value("[card.hidden, scrollY, visualViewport.scale]"),
                         [True, 0, 1])

    def test_the_wheel_zooms_about_the_pointer(self):
        self.open_at(0)
        pointer, seen = self.place(0, -30), self.place(20, 0)
        self.mouse("mouseWheel", *pointer, deltaX=0, deltaY=-300)
        seen = scaled(seen, pointer, 1.15**3)
        self.assertEqual([self.colour_at(*pointer), self.colour_at(*seen)], [MISSED, SEEN])

    def test_the_keyboard_zooms_pans_and_lists_what_was_missed(self):
        self.open_at(0)
        x, y = scaled(self.place(0, -30), self.place(0, 0), 1.5)
        self.tab_to("#map")
        self.press("+", "ArrowLeft", "ArrowDown")
        self.assertEqual(self.colour_at(x + 60, y - 60), MISSED)
        self.assertEqual(self.text("clock"), "Frame 0, 0.0 s")
        self.press("0")
        self.assertEqual(self.colour(0, -30), MISSED)

        self.press(*"+++++")
        self.assertEqual(self.rows("missed"), [f"{MISSED_CAR} <i>no sensor</i> sees it"])
        self.tab_to("#missed button")
        self.press(".", "Enter")  # The focus outlasts the frame.
        self.assertEqual(self.text("card-name"), MISSED_CAR)
        self.assertEqual(self.colour(0, 0), MISSED)
        self.press("p")
        self.assertEqual(self.text("card-name"), "vehicle 10")
        self.press("Escape")
        self.assertTrue(self.page.value("card.hidden"))
