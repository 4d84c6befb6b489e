#!/usr/bin/env python3
"""The arithmetic behind docs/results.md, against hand calculations."""

import os
import sys
import unittest
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(os.environ["SOURCE_DIR"], "scripts")))
from report import figures, runs  # noqa: E402


class Figures(unittest.TestCase):
    def test_the_interval_is_students(self):
        # The deviation is the root of 2.5, and 2.776 x 1.581 / 2.236 is 1.963.
        self.assertEqual(figures.interval([-1, -2, -3, -4, -5], "+.2f"), "−3.00 ± 1.96")

    def test_the_gap_closed_is_that_of_the_means(self):
        self.assertEqual(figures.gap_closed([61, 75], [60, 70], [62, 76]), 75)

    def test_gaps_are_taken_sample_by_sample(self):
        sweep = runs.Sweep([{"recall": {"a": [10, 20, 99], "b": [8, 18, None]}},
                            {"recall": {"a": [50, 60, 99], "b": [49, 53, 90]}}])
        self.assertEqual(sweep.gaps("a", "b", slice(-1)), [2, 4])
        self.assertEqual(sweep.curve("b"), [28.5, 35.5, 90])


if __name__ == "__main__":
    unittest.main()
