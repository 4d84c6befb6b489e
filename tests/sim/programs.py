"""Runs cmass-sim and the daemon's programs for the tests."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["SOURCE_DIR"])
BUILD = Path(os.environ["BUILD_DIR"])
TRACE = ["--trace", SOURCE / "data/town.fcd.xml.gz"]
BUILDINGS = ["--buildings", SOURCE / "data/town.poly.xml"]
TOWN = [*TRACE, *BUILDINGS, "--at", "400,400"]


class SimTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def call(self, program, *arguments, stdin=""):
        return subprocess.run([BUILD / program, *map(str, arguments)], cwd=self.folder, text=True,
                              input=stdin, capture_output=True, timeout=240)

    def sim(self, *arguments):
        result = self.call("sim/cmass-sim", *arguments)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertNotIn("warning", result.stderr)
        return result.stdout

    def json(self, *arguments):
        return json.loads(self.sim(*arguments, "--json"))

    def refuses(self, cause, *arguments):
        result = self.call("sim/cmass-sim", *arguments)
        self.assertEqual((result.returncode, result.stdout), (2, ""), result.stderr)
        self.assertIn(cause, result.stderr)
