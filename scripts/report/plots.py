"""Panels of curves, side by side, through gnuplot. A policy looks the same in every plot."""

import math
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

# Title, colour, dash type and point type.
POLICIES = {
    "optimal": ("Offline Optimal", "#1d2733", 2, 0),
    "unlimited": ("Lists and unlimited uploads", "#1d2733", 2, 0),
    "lists": ("Lists and tiles", "#d6336c", 1, 5),
    "tiles": ("Tiles alone", "#9c27b0", 1, 13),
    "cmass": ("C-MASS", "#1565c0", 1, 7),
    "first-order": ("C-MASS, first order", "#7cb3f0", 1, 6),
    "area": ("Greedy Area", "#00a073", 1, 9),
    "closest": ("Closest First", "#f0611a", 1, 4),
    "cpm": ("CPM", "#8a94a0", 3, 0),
}


def title_of(policy: str) -> str:
    return POLICIES[policy][0]


@dataclass
class Panel:
    title: str
    curves: dict[str, list[tuple[float, float]]]
    y_range: str = "*:*"


def panel_commands(panel: Panel) -> list[str]:
    drawn = [policy for policy in POLICIES if policy in panel.curves]
    styles = []
    for policy in drawn:
        title, colour, dash, point = POLICIES[policy]
        shape = f"linespoints pt {point} ps 0.9" if point else "lines"
        styles.append(f"'-' with {shape} lw 2 dt {dash} lc rgb '{colour}' title '{title}'")
    commands = [f'set title "{panel.title}"', f"set yrange [{panel.y_range}]",
                "plot " + ", ".join(styles)]
    for policy in drawn:
        commands += [f"{x} {y}" for x, y in panel.curves[policy] if math.isfinite(x)] + ["e"]
    return commands


def draw(path: Path, panels: Sequence[Panel], x_label: str, y_label: str = "Weighted recall, %",
         setup: Sequence[str] = ()) -> str:
    """One row of panels, above one key. Returns the Markdown that shows the picture."""
    height = 485
    commands = [
        f"set terminal pngcairo noenhanced size 1100,{height} font 'sans,11'",
        "set grid lt 1 lc rgb '#e6e9ed'", "set border 3 lc rgb '#5b6775'", "set tics nomirror out",
        f"set xlabel '{x_label}'", f"set ylabel '{y_label}'", *setup,
        f"set multiplot layout 1,{len(panels)} "
        f"margins 0.07,0.98,{140 / height},{1 - 40 / height} spacing 0.08",
        f"set key at screen 0.5,{8 / height} center bottom vertical Left reverse maxrows 3"]
    for panel in panels:
        commands += [*panel_commands(panel), "unset key"]
    script = "\n".join([*commands, "unset multiplot", ""])
    path.write_bytes(subprocess.check_output("gnuplot", input=script.encode()))
    return f"![{y_label}, against: {x_label}](img/{path.name})\n"
