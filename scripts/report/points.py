"""The statistical world beside the world of points and a real drive."""

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from .figures import interval, prose, table
from .paper import PAPER_MHZ, SAMPLES
from .radios import CHANNELS, STREETS, TOWN
from .runs import UNLIMITED, Runner, Sample, listed

FRAMES = 900
PAIR_FRAMES = 3000
POINTS_KB = [1, 2, 4, 7, 14, UNLIMITED]
AREA_KB = [2, 5, 10, 20, 50, 100, 200, 400, 600, 800, 1200, UNLIMITED]
# A grant of 3 kB, which holds a packed disc without its walls.
WHOLE = "cmass:payload.bytes_per_m2=0.2"
ITS_G5 = CHANNELS["ITS-G5, 10 MHz"]
FOUND = "found.csv"
DAIR = Path(__file__).resolve().parents[2] / "docs/dair.md"

Run = dict[str, float]
Curve = list[tuple[float, float]]  # The kB sent and the recall, from no uploads to unlimited ones.


def cast(runner: Runner, samples: Sequence[Sample], *flags: str) -> list[Run]:
    """The rows of `cmass-sim points`, as means over the samples."""
    frames = str(min(FRAMES, runner.max_frames or FRAMES))
    outputs = [runner.cached([*runner.trace_flags(sample), "--at", sample.junction, "--frames",
                              frames, "--world", "rough", "--overhead-bytes", "100", *flags],
                             "points")["runs"] for sample in samples]
    return [{key: fmean(run[key] or 0 for run in runs)
             for key in ("recall", "precision", "sent_kb", "used")} for runs in zip(*outputs)]


def cast_curves(runner: Runner) -> list[Curve]:
    """Of tiles, and of whole regions."""
    runs = cast(runner, TOWN, "--no-walls", "--policies", f"tiles,{WHOLE}", "--kb",
                listed(POINTS_KB))
    alone, *rest = [(run["sent_kb"], run["recall"]) for run in runs]
    return [[alone, *rest[:len(POINTS_KB)]], [alone, *rest[len(POINTS_KB):]]]


def area_curves(runner: Runner, *flags: str) -> list[Curve]:
    sweep = runner.sweep(TOWN, FRAMES, "roadside", ["tiles", "cmass", "cpm"], [], "--world",
                         "rough", "--lists", "--kb", listed(AREA_KB), *flags)
    return [[(0, sweep.curve("cpm")[0]),
             *zip(sweep.curve(policy, "kb_per_frame"), sweep.curve(policy))]
            for policy in ("tiles", "cmass")]


def needed_kb(curve: Curve, recall: float) -> float:
    """Where the curve first reaches the recall, or NaN."""
    if curve[0][1] >= recall:
        return 0
    for (low_kb, low), (high_kb, high) in zip(curve, curve[1:]):
        if high >= recall:
            return low_kb + (high_kb - low_kb) * (recall - low) / (high - low)
    return math.nan


def bytes_table(worlds: dict[str, list[Curve]]) -> str:
    def shown(value: float, unit: str = "") -> str:
        return "–" if math.isnan(value) else f"{value:.1f}{unit}"

    rows = []
    for title, curves in worlds.items():
        alone, best = curves[0][0][1], max(curve[-1][1] for curve in curves)
        rows.append([title, f"{alone:.1f}", f"{best:.1f}"])
        for recall in (alone + best) / 2, best - 1:
            tiles, whole = (needed_kb(curve, recall) for curve in curves)
            rows[-1] += [shown(tiles), shown(whole), shown(whole / (tiles or math.nan), "×")]
    return table(["World", "Lists alone", "Unlimited", "Half the gain: tiles, kB", "C-MASS, kB",
                  "Saving", "Within 1 point: tiles, kB", "C-MASS, kB", "Saving"], rows)


def channel_table(runner: Runner, casts: dict[str, tuple[list[Sample], list[Run]]]) -> str:
    rows = []
    for place, (samples, (alone, tiles)) in casts.items():
        sweep = runner.sweep(samples, FRAMES, "roadside", ["tiles", "cpm"], [], "--world", "rough",
                             "--lists", *ITS_G5)
        rows += [[place, "Statistical", f"{sweep.curve('cpm')[0]:.1f}", "",
                  f"{sweep.curve('tiles')[0]:.1f}", "",
                  f"{sweep.curve('tiles', 'kb_per_frame')[0]:.1f}", ""],
                 ["", "Points", *(f"{run[key]:.1f}" for run in (alone, tiles)
                                  for key in ("recall", "precision")),
                  f"{tiles['sent_kb']:.1f}", f"{tiles['used']:.0f}%"]]
    return table(["Place", "World", "Lists alone: recall", "Precision", "With tiles: recall",
                  "Precision", "kB sent", "Of those granted"], rows, 2)


def gain_from_pairs(runner: Runner, *flags: str) -> str:
    sweep = runner.sweep(SAMPLES, PAIR_FRAMES, "roadside", ["cmass", "first-order"],
                         PAPER_MHZ["roadside"], *flags)
    return interval(sweep.gaps("cmass", "first-order"))


def drive_table() -> str:
    """The data set is not in the project, so these are the rows that its page has."""
    lines = [line.strip("| ").split(" | ") for line in DAIR.read_text().splitlines()]
    found = {cells[0]: cells[1:4] for cells in lines}
    return table(["Policy", "kB an upload", "Recall", "Precision"],
                 [["C-MASS", *found["`cmass`, with `--no-pole`"]],
                  ["Tiles", *found["Tiles, with `--no-pole`"]]])


def section(runner: Runner) -> str:
    casts = {"The town": (TOWN, cast(runner, TOWN, *ITS_G5)),
             "Real streets": (STREETS[:1], cast(runner, STREETS[:1], *ITS_G5, "--samples", FOUND))}
    fit: Any = runner.cached([FOUND], "fit")
    fitted = ["--detector", f"{fit['p'] or 1000},{fit['rate']},{fit['shift']}"]
    return "\n".join([
        "## Points in place of a model\n",
        prose(f"""In [the world of points](simulator.md#the-world-of-points), cast sweeps go
              through the real agent, packing, detector and tracker. Both worlds here are rough, and
              have the roadside units, seeds and lists of the last section, for
              {min(FRAMES, runner.max_frames or FRAMES):,} frames. So short a run's recall changes
              by about a point with any change of its schedule."""),
        "### What tiles save\n",
        prose("""The bytes a frame that reach half of what unlimited uploads add to the lists, and
              that come within 1 point of them, in the town. C-MASS gets whole packed sweeps, from
              which the ground and the walls are gone, as from the tiles: `--no-walls`."""),
        bytes_table({"Statistical": area_curves(runner),
                     "The same, with the fitted detector": area_curves(runner, *fitted),
                     "Points": cast_curves(runner)}),
        prose("""**Tiles save far less on points.** Empty ground costs nothing once it is packed,
              so a whole sweep here takes about 1 kB, and each further upload has its headers."""),
        "### On ITS-G5\n",
        prose("""Uploads keep their walls here. The statistical detector finds nothing false. The
              real one takes some bushes and cabinets for people. The streets, which have more of
              those, are seed 4's alone."""),
        channel_table(runner, casts),
        "### What pairs add\n",
        prose(f"""On the streets' sweeps, `cmass-sim fit` finds `{" ".join(fitted)}` for the
              built-in detector. In the paper's world at the roadside, pairs add
              {gain_from_pairs(runner, *fitted)} points of recall to C-MASS with that, and
              {gain_from_pairs(runner)} with the V2V4Real detector."""),
        "### A real drive\n",
        prose("""The cars ahead of one vehicle in [DAIR-V2X](dair.md), from its uploads alone and
              with no limit on them."""),
        drive_table()])
