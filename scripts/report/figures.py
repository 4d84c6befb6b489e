"""Statistics, and their form in Markdown."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from statistics import fmean, stdev

# Student's t for a two-sided 95% interval, from one degree of freedom up.
STUDENT_T = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262]


def margin(values: Sequence[float]) -> float:
    return STUDENT_T[len(values) - 2] * stdev(values) / math.sqrt(len(values))


def interval(values: Sequence[float], form: str = ".1f") -> str:
    return f"{fmean(values):{form}} ± {margin(values):{form.lstrip('+')}}".replace("-", "−")


def number(value: float, form: str) -> str:
    return f"{value:{form}}".replace("-", "−")


def gap_closed(policy: Sequence[float], start: Sequence[float], goal: Sequence[float]) -> float:
    """In percent, of the gap between the means."""
    gap = fmean(goal) - fmean(start)
    return 100 * (fmean(policy) - fmean(start)) / gap if gap > 0 else math.nan


def table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> str:
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    return "\n".join([lines[0], f"|{'|'.join(rule)}|", *lines[1:]]) + "\n"


def prose(text: str) -> str:
    """Fills a paragraph, or an item that begins with "- ", once its figures are in."""
    words = " ".join(text.split())
    return textwrap.fill(words, 100, subsequent_indent="  " if words.startswith("- ") else "",
                         break_on_hyphens=False, break_long_words=False) + "\n"
