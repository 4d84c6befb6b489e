"""The forecast policy and its tiles, against C-MASS, on traffic that set none of its constants."""

import itertools
import math
from dataclasses import dataclass
from pathlib import Path

from .figures import against, gap_closed, mhz_to_reach, prose, table
from .paper import PAPER_MHZ, ROUGH_MHZ
from .plots import Panel, draw, title_of
from .runs import UNLIMITED, Runner, Sample, Sweep

SAMPLES = [Sample(3, "400,400"), Sample(4, "200,400"), Sample(5, "600,200")]
FRAMES = 2400
DETECTORS = {"v2v4real": "V2V4Real", "opv2v": "OPV2V"}
CONTEXTS_M = [2, 4]
BASELINES = ["optimal", "cropped", "cmass", "first-order", "area", "closest", "cpm"]

REGION_MHZ: dict[str, list[float]] = {
    "paper": [0.25, 0.5, 0.7, 1, 1.5, 2, 2.5, 3, 4, 5, 6.5, 8, 12],
    "rough": [0.75, 1.5, 2.2, 3, 4.2, 6, 8.5, 12, 15, 18, 24, 36]}
# The forecast costs far more time than the baselines, so it runs at fewer bandwidths.
FORECAST_MHZ: dict[str, list[float]] = {"paper": [1, 1.5, 2, 3, 8], "rough": [4.2, 8.5]}
TILE_MHZ: dict[str, list[float]] = {
    "paper": [0.025, 0.06, 0.1, 0.16, 0.25, 0.4, 0.7, 2, 8],
    "rough": [0.2, 0.45, 0.75, 1.1, 1.5, 2.2, 3, 6, 18]}


@dataclass
class Case:
    """One world, role and detector."""
    runner: Runner
    world: str
    role: str
    detector: str

    def __post_init__(self) -> None:
        self.region_mhz, self.tile_mhz = REGION_MHZ[self.world], TILE_MHZ[self.world]
        self.usual_mhz = PAPER_MHZ[self.role] if self.world == "paper" else ROUGH_MHZ
        self.baselines = self.sweep(BASELINES, [*self.region_mhz, UNLIMITED])
        self.forecast_mhz = sorted({*self.usual_mhz, *FORECAST_MHZ[self.world]})
        self.regions = self.sweep(["forecast"], self.forecast_mhz)
        self.tiles = self.sweep(["tiles"], self.tile_mhz)
        self.goal = self.baselines.curve("cmass")[-1] - 1

    def sweep(self, policies: list[str], mhz: list[float], *flags: str) -> Sweep:
        return self.runner.sweep(SAMPLES, FRAMES, self.role, policies, mhz, "--world", self.world,
                                 "--detector", self.detector, *flags)

    @property
    def title(self) -> str:
        return f"{self.role.capitalize()}, {self.world_name} world"

    @property
    def world_name(self) -> str:
        return "the paper's" if self.world == "paper" else "rough"

    def curve(self, policy: str, measure: str = "recall") -> dict[float, float]:
        if policy == "tiles":
            return dict(zip(self.tile_mhz, self.tiles.curve(policy, measure)))
        if policy == "forecast":
            return dict(zip(self.forecast_mhz, self.regions.curve(policy, measure)))
        return dict(zip(self.region_mhz, self.baselines.curve(policy, measure)))

    def needs_mhz(self, policy: str) -> float:
        curve = self.curve(policy)
        return mhz_to_reach(list(curve), list(curve.values()), self.goal)

    def closed(self) -> float:
        return gap_closed(*([self.curve(policy)[mhz] for mhz in self.usual_mhz]
                            for policy in ("forecast", "cmass", "optimal")))

    def least_lead(self) -> float:
        """Of either kind of grant over the better of C-MASS and Closest First, at any band."""
        cmass, closest = self.curve("cmass"), self.curve("closest")
        return min(recall - max(cmass[mhz], closest[mhz]) for policy in ("forecast", "tiles")
                   for mhz, recall in self.curve(policy).items() if mhz in cmass)

    def least_lead_without_map(self) -> float:
        blind = self.sweep(["forecast", "tiles", "cmass", "closest"], self.usual_mhz[::3],
                           "--hide-map")
        whole, tiles, cmass, closest = map(blind.curve, ("forecast", "tiles", "cmass", "closest"))
        return min(min(whole[i], tiles[i]) - max(cmass[i], closest[i]) for i in range(len(whole)))

    def needs_mhz_with(self, context_m: float) -> float:
        least_mhz = min(self.needs_mhz("tiles"), self.tile_mhz[-2]) * math.sqrt(context_m / 2)
        mhz = [float(f"{least_mhz * 1.6 ** step:.2g}") for step in range(4)]
        sweep = self.sweep(["tiles"], mhz, "--set", f"payload.context_m={context_m:g}")
        return mhz_to_reach(mhz, sweep.curve("tiles"), self.goal)


def hertz(mhz: float) -> str:
    return f"{mhz:.{2 if mhz < 1 else 1}f}" if math.isfinite(mhz) else "never"


def targets_table(cases: list[Case]) -> str:
    rows = []
    for case in cases:
        cmass, cropped, tiles = map(case.needs_mhz, ("cmass", "cropped", "tiles"))
        aims = (200 / 3, 30 if case.role == "vehicle" else 15, 5) if case.world == "paper" else (
            50, 8, 3.5)
        rows.append([case.title, DETECTORS[case.detector],
                     f"{against(case.closed(), aims[0], '.0f', '%')} ({aims[0]:.0f}%)",
                     *map(hertz, (cmass, cropped, tiles)),
                     f"{against(cmass / tiles, aims[1], '.1f', '×')} ({aims[1]:g})",
                     f"{against(cropped / tiles, aims[2], '.1f', '×')} ({aims[2]:g})"])
    return table(["User", "Detector", "Gap closed", "C-MASS, MHz", "Cropped, MHz", "Tiles, MHz",
                  "Less than C-MASS", "Less than cropped"], rows, 2)


def floor_table(cases: list[Case]) -> str:
    return table(["User", "Detector", "With the map", "Without"], [
        [case.title, DETECTORS[case.detector], against(case.least_lead(), -0.3, "+.2f"),
         against(case.least_lead_without_map(), -0.3, "+.2f")] for case in cases], 2)


def context_table(cases: list[Case]) -> str:
    rows = []
    for case in cases:
        needs = [case.needs_mhz("tiles"), *map(case.needs_mhz_with, CONTEXTS_M)]
        rows.append([case.title, *(f"{hertz(mhz)} MHz, {case.needs_mhz('cmass') / mhz:.1f}×"
                                   for mhz in needs)])
    return table(["User", "0.5 m", *(f"{metres} m" for metres in CONTEXTS_M)], rows)


def detection_table(cases: list[Case]) -> str:
    columns = [(case, 2.0 if case.world == "paper" else 6.0) for case in cases]
    rows = [[title_of(policy), *(f"{case.curve(policy, 'unseen_s')[mhz]:.2f} "
                                 f"({case.curve(policy, 'never_seen')[mhz]:.0f}%)"
                                 for case, mhz in columns)]
            for policy in ("tiles", "forecast", *BASELINES)]
    return table(["Policy", *(f"{case.title}, {mhz:g} MHz" for case, mhz in columns)], rows)


def spectrum_plot(cases: list[Case], path: Path) -> str:
    panels = []
    for case in cases:
        curves = {policy: list(case.curve(policy).items())
                  for policy in ("tiles", "forecast", *BASELINES)}
        depth = 38 if case.role == "roadside" else 22  # A vehicle user has its own sensor.
        panels.append(Panel(case.title, curves, f"{case.goal - depth}:{case.goal + 3}"))
    axis = ["set logscale x", "set autoscale xfix", "set xtics (0.03, 0.1, 0.3, 1, 3, 10, 30)"]
    return draw(path, panels, "Bandwidth, MHz", setup=axis)


def over_the_wire(case: Case) -> str:
    flags = ["--world", case.world, "--detector", case.detector, "--udp"]
    mhz = case.tile_mhz[len(case.tile_mhz) // 2]
    wire = case.runner.sweep(SAMPLES[:1], FRAMES, case.role, ["tiles"], [mhz], *flags)
    digests = case.tiles.outputs[0]["schedule_digests"]["tiles"]
    if wire.outputs[0]["schedule_digests"]["tiles"] != [digests[case.tile_mhz.index(mhz)]]:
        raise SystemExit(f"{case.title}: cmassd's schedules over UDP differ from those in process")
    return f"{mhz:g} MHz"


def section(runner: Runner, images: Path) -> str:
    cases = [Case(runner, *key) for key in itertools.product(REGION_MHZ, PAPER_MHZ, DETECTORS)]
    usual = [case for case in cases if case.detector == "v2v4real"]
    places = ", ".join(f"seed {sample.seed} at {sample.junction}" for sample in SAMPLES)
    return "\n".join([
        "## Forecast and tiles\n",
        prose(f"""[The forecast policy](forecast.md), with its defaults in every row. Its constants
              were set on seeds 1 and 2. These are means over other traffic, with
              {usual[0].tiles.frames:,} frames each from a cold start: {places}. The plot has the
              V2V4Real detector. Offline Optimal asks for whole regions, so tiles can beat it."""),
        spectrum_plot(usual, images / "spectrum.png"),
        prose("""**These gains rest on assumptions.** The detector is the paper's model, in which
              only the points on an object count. A CoV's data counts for an object if its tiles
              hold the whole box and 0.5 m around it. The payload grows with the area asked for, at
              12.5 bytes a square metre. A network that needs wide context, or vehicles that already
              thin out their features, would gain less."""),
        "### Against the aims\n",
        prose("""The gap is that from C-MASS to Offline Optimal, which `forecast` narrows with whole
              regions, over each world's four bandwidths in the sections below. In the rough world
              the optimum also knows which uploads will be lost, as no real policy can. The MHz
              are those that come within 1 point of the recall with unlimited bandwidth, read off
              the mean curves. Aims stand in brackets, and a figure that misses its aim in
              **bold**."""),
        targets_table(cases),
        prose(f"""The daemon's engine runs inside the simulator here. Repeated through a real
              `cmassd` over UDP, the first seed's tiles had the same schedules in every frame: at
              the roadside in the paper's world at {over_the_wire(usual[0])}, and for the vehicle in
              the rough world at {over_the_wire(usual[-1])}."""),
        prose("""At no bandwidth should `forecast`, with either kind of grant, be more than 0.3
              points below C-MASS or Closest First. These are its least leads over the better of the
              two. Without the map, `--hide-map`, the narrowest and the widest of the four
              bandwidths were tried."""),
        floor_table(cases),
        "### When the detector needs more context\n",
        prose("""The MHz that tiles need as `payload.context_m` grows, and how many times less that
              is than C-MASS needs, with the V2V4Real detector."""),
        context_table(usual),
        "### Time to first detection\n",
        prose("""Mean seconds from an object's arrival in the region to its first detection, with
              the V2V4Real detector. One that is never detected counts until it leaves; the share
              of those is in brackets."""),
        detection_table(usual)])
