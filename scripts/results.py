#!/usr/bin/env python3
"""Regenerates docs/results.md and its pictures. Needs a built tree, sumo, gnuplot and chromium.

Traces and finished runs stay in the work folder, so an interrupted run resumes.
"""

import argparse
import shutil
import sys
from pathlib import Path

import browser
from report import paper, points, radios, roads
from report.runs import Runner, Sample

TOP = Path(__file__).resolve().parent.parent

INTRODUCTION = """\
# Results

`scripts/results.py` writes this page and its plots: edit that, not this. All but the real drive's
figures come from `cmass-sim` in [a simulated world](simulator.md), mostly on
[the paper's town](traces.md#the-papers-town), and depend on the seeds alone, not on the machine.
No real radio has been measured.

Recall is weighted, and in percent. Each seed has its own traffic, CoVs, object difficulties, fading
and vehicle user. ± is the 95% interval of the mean over seeds. The level of recall varies far more
between seeds than the gaps between policies, which are taken seed by seed.
"""


def photograph(runner: Runner, path: Path) -> None:
    """A frame of the replay page, for the README."""
    page_path = runner.work / "junction.html"
    runner.simulate([*runner.trace_flags(Sample(1)), "--at", "400,400", "--frames", "1000",
                     "--world", "rough", "--lists", *radios.CHANNELS["ITS-G5, 10 MHz"],
                     "--policies", "tiles", "--replay", str(page_path)])
    with browser.open_browser() as page:
        page.resize(960, 600, 1.5)
        page.open(f"{page_path.as_uri()}#frame=750")
        page.screenshot(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=TOP / "build", help="the build folder")
    parser.add_argument("--work", type=Path, help="default: results/ in the build folder")
    parser.add_argument("--out", type=Path, default=TOP / "docs")
    parser.add_argument("--frames", type=int, help="play at most so many in a run, for a trial")
    parser.add_argument("--reuse", action="store_true",
                        help="keep the runs that another build of cmass-sim finished")
    args = parser.parse_args()

    simulator = args.build.resolve() / "sim/cmass-sim"
    for program in str(simulator), "gnuplot", browser.find_chromium() or "chromium":
        if not shutil.which(program):
            sys.exit(f"{program} is missing")
    work = (args.work or args.build / "results").resolve()
    images = args.out / "img"
    for folder in work / "runs", images:
        folder.mkdir(parents=True, exist_ok=True)

    runner = Runner(simulator, work, args.frames, args.reuse)
    sections = [INTRODUCTION, radios.section(runner, images), points.section(runner),
                paper.section(runner, images), roads.section(runner), radios.faults(runner)]
    photograph(runner, images / "junction.png")
    (args.out / "results.md").write_text("\n".join(sections))
    print(f"Wrote {args.out / 'results.md'}. Its runs took {runner.cpu_s / 60:.0f} CPU-minutes.")


if __name__ == "__main__":
    main()
