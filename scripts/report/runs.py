"""Runs cmass-sim on the town or the streets, and keeps each finished run."""

import hashlib
import json
import math
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

UNLIMITED = math.inf


@dataclass(frozen=True)
class Sample:
    """One stretch of traffic. A vehicle user ignores the junction."""
    seed: int
    junction: str = "400,400"
    place: str = "town"  # The script that makes the map and the traffic.


@dataclass
class Sweep:
    """The output of `compare --json` for each sample. A column is a budget or a share."""
    outputs: list[Any]

    @property
    def frames(self) -> int:
        return int(self.outputs[0]["frames"])

    def rows(self, policy: str, measure: str = "recall") -> list[list[float]]:
        return [[math.nan if value is None else value for value in output[measure][policy]]
                for output in self.outputs]

    def curve(self, policy: str, measure: str = "recall") -> list[float]:
        """For each column, the mean over the samples that have a value."""
        known = ([value for value in column if not math.isnan(value)]
                 for column in zip(*self.rows(policy, measure)))
        return [fmean(values) if values else math.nan for values in known]

    def levels(self, policy: str, columns: slice = slice(None)) -> list[float]:
        """For each sample, the mean recall over the columns."""
        return [fmean(row[columns]) for row in self.rows(policy)]

    def gaps(self, policy: str, other: str, columns: slice = slice(None)) -> list[float]:
        return [a - b for a, b in zip(self.levels(policy, columns), self.levels(other, columns))]


def listed(values: Iterable[float]) -> str:
    return ",".join("unlimited" if value == UNLIMITED else f"{value:g}" for value in values)


class Runner:
    def __init__(self, simulator: Path, work: Path, max_frames: int | None, reuse: bool) -> None:
        self.simulator = simulator
        self.work = work
        self.max_frames = max_frames
        self.reuse = reuse
        self.build = hashlib.sha256(simulator.read_bytes()).hexdigest()
        self.cpu_s = 0.0

    def trace_flags(self, sample: Sample) -> list[str]:
        """Makes the sample's trace if it is not there, plain or gzipped."""
        seed, place = sample.seed, sample.place
        trace = self.work / f"{place}-{seed}.fcd.xml"
        if not trace.exists():
            trace = trace.with_suffix(".xml.gz")
        if not trace.exists():
            script = Path(__file__).parent.parent / f"{place}.py"
            subprocess.run([sys.executable, script, self.work, f"--seed={seed}"], check=True)
        return ["--trace", trace.name, "--buildings", f"{place}.poly.xml", "--seeds",
                f"{seed}-{seed}"]

    def simulate(self, flags: Sequence[str], command: str = "compare") -> str:
        print("cmass-sim", command, *flags, file=sys.stderr)
        done = subprocess.run([self.simulator, command, *flags], cwd=self.work, text=True,
                              stdout=subprocess.PIPE)
        if done.returncode != 0:
            sys.exit(f"cmass-sim failed with status {done.returncode}")
        return done.stdout

    def cached(self, flags: Sequence[str], command: str = "compare") -> Any:
        path = self.work / "runs" / f"{hashlib.sha256(repr(flags).encode()).hexdigest()[:20]}.json"
        run = json.loads(path.read_text()) if path.exists() else None
        if not run or not (self.reuse or run["build"] == self.build):
            before_s = sum(os.times()[2:4])
            output = json.loads(self.simulate([*flags, "--json"], command))
            run = {"flags": flags, "build": self.build, "output": output,
                   "cpu_s": sum(os.times()[2:4]) - before_s}
            path.with_suffix(".tmp").write_text(json.dumps(run))
            path.with_suffix(".tmp").replace(path)
        self.cpu_s += run["cpu_s"]
        return run["output"]

    def sweep(self, samples: Iterable[Sample], frames: int, role: str, policies: Iterable[str],
              mhz: Sequence[float], *flags: str) -> Sweep:
        common = ["--frames", str(min(frames, self.max_frames or frames)), "--role", role,
                  "--policies", ",".join(policies),
                  *(["--mhz", listed(mhz)] if mhz else []), *flags]
        outputs = []
        for sample in samples:
            place = ["--at", sample.junction] if role == "roadside" else []
            outputs.append(self.cached([*self.trace_flags(sample), *place, *common]))
        return Sweep(outputs)
