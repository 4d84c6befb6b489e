"""The paper's comparisons, in its own world and on its own radio."""

from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from .figures import gap_closed, interval, prose, table
from .plots import Panel, draw, title_of
from .runs import UNLIMITED, Runner, Sample, Sweep, listed

SAMPLES = [Sample(seed) for seed in range(1, 6)]
FRAMES = 10000
SHARE_FRAMES = 3000
PAPER_MHZ: dict[str, list[float]] = {"roadside": [2, 3, 5, 8], "vehicle": [1, 1.5, 2.5, 4]}
SHARES = [0.1, 0.25, 0.5, 0.75, 0.9]
POLICIES = ["optimal", "cmass", "first-order", "area", "closest", "cpm"]
LIMITED = slice(-1)  # Each sweep of bandwidths ends with an unlimited one.

# With the paper's recall for the roadside and the vehicle user.
TABLE_IV = [
    ("no-exploration", "No exploration", 87.24, 80.23),
    ("ucb-only", "Staleness term (UCB) alone", 87.54, 80.50),
    ("uncertainty-only", "Uncertainty term alone", 87.54, 80.52),
    ("no-refinement", "Both terms", 87.57, 80.55),
    ("cmass", "Both, and refinement", 87.80, 80.84),
]


@dataclass
class Case:
    """One role."""
    title: str
    mhz: list[float]
    share_mhz: float
    bands: Sweep
    shares: Sweep

    def gaps(self, policy: str, other: str) -> list[float]:
        return self.bands.gaps(policy, other, LIMITED)

    def closed(self, baseline: str) -> float:
        return gap_closed(*(self.bands.levels(policy, LIMITED)
                            for policy in ("cmass", baseline, "optimal")))

    def widest_gaps(self, policy: str, other: str) -> list[float]:
        return self.bands.gaps(policy, other, slice(-2, -1))


def run_case(runner: Runner, role: str, mhz: list[float], share_mhz: float) -> Case:
    ablations = [row[0] for row in TABLE_IV[:-1]] + ["printed-eq15"]
    bands = runner.sweep(SAMPLES, FRAMES, role, POLICIES + ablations, [*mhz, UNLIMITED])
    shares = runner.sweep(SAMPLES, SHARE_FRAMES, role, POLICIES, [share_mhz], "--cov-share",
                          listed(SHARES))
    return Case(role.capitalize(), mhz, share_mhz, bands, shares)


def recall_table(case: Case) -> str:
    header = [case.title, *(f"{mhz:g} MHz" for mhz in case.mhz), "Mean", "C-MASS's lead"]
    return table(header, [
        [title_of(policy), *(f"{recall:.1f}" for recall in case.bands.curve(policy)[LIMITED]),
         interval(case.bands.levels(policy, LIMITED)),
         "" if policy == "cmass" else interval(case.gaps("cmass", policy), "+.1f")]
        for policy in POLICIES])


def bandwidth_part(cases: list[Case], picture: Path) -> list[str]:
    panels = [Panel(f"{case.title} user",
                    {policy: list(zip(case.mhz, case.bands.curve(policy))) for policy in POLICIES})
              for case in cases]
    return [draw(picture, panels, "Bandwidth, MHz"), *map(recall_table, cases)]


def share_part(cases: list[Case], picture: Path) -> list[str]:
    percents = [100 * share for share in SHARES]
    panels = [Panel(f"{case.title} user, {case.share_mhz:g} MHz",
                    {policy: list(zip(percents, case.shares.curve(policy))) for policy in POLICIES})
              for case in cases]
    rows = [[f"{panel.title}: {title_of(policy)}", *(f"{y:.1f}" for _, y in panel.curves[policy])]
            for panel in panels for policy in ("cmass", "closest", "cpm")]
    return [draw(picture, panels, "Share of vehicles that are CoVs, %"),
            table(["Share of CoVs", *(f"{percent:g}%" for percent in percents)], rows)]


def beside(cases: list[Case], label: str, theirs: list[str], ours: list[str]) -> list[str]:
    return [label, *(cell for i in range(len(cases)) for cell in (theirs[i], ours[i]))]


def beside_header(cases: list[Case], label: str) -> list[str]:
    return beside(cases, label, [f"{case.title}: paper" for case in cases], ["ours"] * len(cases))


def claims_table(cases: list[Case]) -> str:
    def points(policy: str, other: str) -> list[str]:
        return [interval(case.gaps(policy, other)) for case in cases]

    def closed(baseline: str) -> list[str]:
        return [f"{case.closed(baseline):.0f}%" for case in cases]

    return table(beside_header(cases, "Points of recall"), [
        beside(cases, "C-MASS above CPM, mean of the bands", ["", ""], points("cmass", "cpm")),
        beside(cases, "C-MASS above CPM, widest band", ["5.8", "4.2"],
               [interval(case.widest_gaps("cmass", "cpm")) for case in cases]),
        beside(cases, "C-MASS below Offline Optimal", ["1.6", "0.9"], points("optimal", "cmass")),
        beside(cases, "Closest First's gap to the optimum, closed", ["75%", "74%"],
               closed("closest")),
        beside(cases, "Greedy Area's gap, closed", ["71%", "57%"], closed("area")),
        beside(cases, "Gain from pairs", ["0.7", "0.4"], points("cmass", "first-order"))])


def ablation_table(cases: list[Case]) -> str:
    plain, label, *levels = TABLE_IV[0]
    rows = [beside(cases, label, [f"{level:.2f}" for level in levels],
                   [f"{fmean(case.bands.levels(plain, LIMITED)):.2f}" for case in cases])]
    for policy, label, roadside, vehicle in TABLE_IV[1:]:
        theirs = [f"{roadside - levels[0]:+.2f}", f"{vehicle - levels[1]:+.2f}"]
        rows.append(beside(cases, label, theirs,
                           [interval(case.gaps(policy, plain), "+.2f") for case in cases]))
    rows.append(beside(cases, "The same, with equation 15 as printed", ["", ""],
                       [interval(case.gaps("printed-eq15", plain), "+.2f") for case in cases]))
    return table(beside_header(cases, "Recall, and the gain on it"), rows)


def both(values: list[float], form: str = ".1f") -> str:
    return " and ".join(f"{value:{form}}" for value in values).replace("-", "−")


def overtaking(case: Case) -> str:
    ahead = [mhz for mhz, ours, cpm in zip(case.mhz, case.bands.curve("cmass"),
                                           case.bands.curve("cpm")) if ours > cpm]
    return f"from {ahead[0]:g} MHz" if ahead else "at none of these bands"


def gains(cases: list[Case], policy: str, other: str) -> str:
    return " and ".join(interval(case.gaps(policy, other), ".2f") for case in cases)


def differences(cases: list[Case]) -> str:
    roadside, vehicle = cases
    behind = [(case.title.lower(), share) for case in cases
              for share, ours, cpm in zip(SHARES, case.shares.curve("cmass"),
                                          case.shares.curve("cpm")) if ours < cpm]
    items = [
        f"""- **The level.** The paper's recall is near 88 and 81, and ours, for C-MASS,
        {both([fmean(case.bands.levels("cmass", LIMITED)) for case in cases], ".0f")}. Even with
        unlimited bandwidth it is {both([case.bands.curve("cmass")[-1] for case in cases], ".0f")}.
        The paper gives neither its buildings' setback, its routes nor its pedestrians' size, and
        the level depends on all three. With unlimited bandwidth the roadside unit detects
        {roadside.bands.curve("optimal", "recall_vehicles")[-1]:.0f}% of vehicles and
        {roadside.bands.curve("optimal", "recall_pedestrians")[-1]:.0f}% of pedestrians.""",
        f"""- **CPM.** It pays for no bandwidth here, as in the paper, so C-MASS passes it only
        {overtaking(roadside)} at the roadside, and {overtaking(vehicle)} for the vehicle. The
        paper doesn't say at which bandwidth its 5.8 and 4.2 points hold.""",
        f"""- **The gaps.** C-MASS closes {both([case.closed("closest") for case in cases], ".0f")}
        percent of Closest First's gap to the optimum, against the paper's 75 and 74. It stays
        {both([fmean(case.gaps("optimal", "cmass")) for case in cases])} points below the optimum,
        against 1.6 and 0.9.""",
        f"""- **The share of CoVs.** The paper has C-MASS above CPM at every share. We have it
        below at {len(behind)} of our {len(cases) * len(SHARES)} points.""" if behind else "",
        f"""- **Table IV.** The paper credits exploration with 0.3 points and refinement with 0.3.
        Here exploration gains {gains(cases, "no-refinement", "no-exploration")}, and refinement
        {gains(cases, "cmass", "no-refinement")}."""]
    return "".join(prose(item) for item in items if item)


def section(runner: Runner, images: Path) -> str:
    clean = [run_case(runner, "roadside", PAPER_MHZ["roadside"], 5),
             run_case(runner, "vehicle", PAPER_MHZ["vehicle"], 2.5)]
    return "\n".join([
        "## The paper's world\n",
        prose(f"""On the ideal radio, whose hertz no real one can match. Seeds 1 to
              {len(SAMPLES)}, with {clean[0].bands.frames:,} frames each, the
              V2V4Real detector, and half the vehicles as CoVs. The roadside unit stands at the
              central junction, and has no sensor of its own. Paired figures are for the roadside
              user and then the vehicle."""),
        "### Recall against bandwidth\n", *bandwidth_part(clean, images / "paper-bandwidth.png"),
        claims_table(clean),
        "### Recall against the share of CoVs\n",
        prose(f"""At the paper's bandwidths, over the first {clean[0].shares.frames:,} frames of
              each seed. A CoV is no object, so at high shares most objects are pedestrians."""),
        *share_part(clean, images / "paper-share.png"),
        "### Table IV\n",
        "Ours are means over the four bandwidths; the paper doesn't name its own.\n",
        ablation_table(clean),
        "### Where we differ from the paper\n", differences(clean)])
