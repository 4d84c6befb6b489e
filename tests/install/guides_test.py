#!/usr/bin/env python3
"""The guides and examples are whole where `make install` puts them, and so in the package."""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["SOURCE_DIR"])


def prose_of(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text())


def anchors_of(page):
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            for title in re.findall(r"(?m)^#+ (.*)", prose_of(page))}


class Guides(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory())).resolve()
        subprocess.run(["make", "-s", "-C", os.environ["BUILD_DIR"], "-o", "Makefile", "DESTDIR=",
                        f"docdir={cls.folder}", "install-nobase_guideDATA",
                        "install-nobase_guideSCRIPTS"],
                       env={**os.environ, "MAKEFLAGS": ""}, stdout=subprocess.DEVNULL, check=True)

    def test_every_relative_link_resolves(self):
        links = [(page, target) for page in self.folder.rglob("*.md")
                 for target in re.findall(r'(?:\]\(|(?:src|href)="|\n\[[^\]]+\]: )([^\s)"]+)',
                                          re.sub(r"`[^`\n]*`", "", prose_of(page)))
                 if not re.match(r"[a-z]+:", target)]
        self.assertGreater(len(links), 50)
        for page, target in links:
            with self.subTest(page=page.name, link=target):
                name, _, anchor = target.partition("#")
                path = (page.parent / (name or page.name)).resolve()
                self.assertTrue(path.exists() and path.is_relative_to(self.folder),
                                "dead once installed: see docs/local.mk")
                if anchor and path.suffix == ".md":
                    self.assertIn(anchor, anchors_of(path))

    def test_the_python_examples_can_be_run_as_the_guide_says(self):
        for name in "detector.py", "vehicle.py", "perception.py", "sumo_clock.py":
            self.assertTrue(os.access(self.folder / "examples/python" / name, os.X_OK), name)
        for name in "examples/python/udp.py", "examples/python/cmass.yaml", "proto/cmass.proto":
            self.assertEqual((self.folder / name).read_bytes(), (SOURCE / name).read_bytes())


if __name__ == "__main__":
    unittest.main()
