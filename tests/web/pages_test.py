#!/usr/bin/env python3
"""The replay page and the live map, by their text and their pixels, in one headless Chromium."""

import os
import sys
import unittest
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(os.environ["SOURCE_DIR"], "scripts")))
import browser  # noqa: E402
from live_map import LiveMap  # noqa: E402, F401
from replay_page import ReplayPage  # noqa: E402, F401
from visitor import Visitor  # noqa: E402

if __name__ == "__main__":
    if not browser.find_chromium():
        sys.exit(77)
    with browser.open_browser() as Visitor.page:
        unittest.main()
