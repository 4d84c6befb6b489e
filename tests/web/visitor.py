"""What a visitor to either page sees, and does with fingers, mouse and keys."""

import unittest

GRANTED, IDLE, SEEN, MISSED, BUILDING = "1565c0", "d6e6f7", "00a073", "f0611a", "e2ddd3"
DESKTOP, PHONE = (1100, 720), (390, 660)
KEY_CODES = {"Tab": 9, "Enter": 13}


class Visitor(unittest.TestCase):
    page = None
    reach_m = 1.2 * 70  # From the middle of the map to its nearer edge, at first.

    def visit(self, url, size=DESKTOP):
        self.page.open("about:blank")
        self.page.errors.clear()
        self.page.resize(*size, touch=size == PHONE)
        self.page.open(url)

    def tearDown(self):
        self.assertEqual(self.page.errors, [])

    def text(self, name):
        return self.page.value(f"document.getElementById('{name}').textContent")

    def rows(self, name):
        return self.page.value(f"[...document.getElementById('{name}').children]"
                               ".map(row => row.innerText.replace(/\\s+/g, ' ').trim())")

    def wait_for(self, name, text):
        self.page.wait(f"document.getElementById('{name}').textContent.includes({text!r})")

    def box(self, selector):
        return self.page.value(f"document.querySelector({selector!r}).getBoundingClientRect()"
                               ".toJSON()")

    def middle(self, selector):
        box = self.box(selector)
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def is_in_view(self, selector):
        return self.page.value(f"!!document.elementFromPoint{self.middle(selector)}"
                               f"?.closest({selector!r})")

    def place(self, east_m, north_m):
        """Where in the window a place is, from the region's middle, before the map has moved."""
        box = self.box("#map")
        scale = min(box["width"], box["height"]) / (2 * self.reach_m)
        x, y = self.middle("#map")
        return x + east_m * scale, y - north_m * scale

    def colour_at(self, x, y):
        box = self.box("#map")
        pixel = self.page.value(f"[...map.getContext('2d').getImageData({x - box['x']}, "
                                f"{y - box['y']}, 1, 1).data]")
        return bytes(pixel[:3]).hex()

    def colour(self, east_m, north_m):
        return self.colour_at(*self.place(east_m, north_m))

    def settle(self):
        """Moves and the wheel reach the page with its next picture."""
        self.page.value("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")

    def mouse(self, kind, x, y, **more):
        self.page.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, **more)
        self.settle()

    def touch(self, *steps):
        """Each step is where all the fingers are. They lift after the last."""
        for turn, fingers in enumerate([*steps, []]):
            kind = "touchStart" if turn == 0 else "touchMove" if fingers else "touchEnd"
            self.page.call("Input.dispatchTouchEvent", type=kind, touchPoints=[
                {"id": i, "x": x, "y": y} for i, (x, y) in enumerate(fingers)])
            self.settle()

    def tap(self, x, y):
        self.touch([(x, y)])

    def press(self, *keys):
        for key in keys:
            text = "\r" if key == "Enter" else key if len(key) == 1 else ""
            for kind in "keyDown", "keyUp":
                self.page.call("Input.dispatchKeyEvent", type=kind, key=key, text=text,
                               windowsVirtualKeyCode=KEY_CODES.get(key, 0))

    def tab_to(self, selector):
        for _ in range(20):
            self.press("Tab")
            if self.page.value(f"document.activeElement.matches({selector!r})"):
                return
        self.fail(f"Tab never reaches {selector}")
