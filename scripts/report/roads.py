"""What real roads add: a channel that changes, vehicles that don't deliver, and CAMs."""

from statistics import fmean

from .figures import gap_closed, interval, number, prose, table
from .paper import PAPER_MHZ, SAMPLES
from .runs import Runner, Sweep

FRAMES = 3000
NAIVE = "cmass:radio.link_adaptation=off"


def sweep(runner: Runner, role: str, *flags: str, policies: tuple[str, ...] = ("cmass",)) -> Sweep:
    return runner.sweep(SAMPLES, FRAMES, role, [*policies, "cpm"], PAPER_MHZ[role], *flags)


def cpm_of(run: Sweep) -> str:
    return f"{fmean(run.levels('cpm')):.1f}"


def channel_table(runner: Runner, plain: dict[str, Sweep]) -> str:
    rows = []
    for role, exact in plain.items():
        stale = sweep(runner, role, "--stale-channel", policies=(NAIVE, "cmass"))
        levels = stale.levels("cmass"), stale.levels(NAIVE), exact.levels("cmass")
        lost = [f"{fmean(stale.curve(policy, 'undelivered')):.0f}%" for policy in (NAIVE, "cmass")]
        rows.append([role.capitalize(), *(f"{fmean(level):.1f}" for level in reversed(levels)),
                     f"{gap_closed(*levels):.0f}%", " → ".join(lost), cpm_of(exact)])
    return table(["User", "Channel known", "Naive cost", "Link adaptation", "Loss recovered",
                  "Uploads lost", "CPM"], rows)


def change_table(pairs: dict[str, tuple[Sweep, Sweep]], before: str, after: str) -> str:
    rows = []
    for role, (old, new) in pairs.items():
        changes = [b - a for a, b in zip(old.levels("cmass"), new.levels("cmass"))]
        worst, mhz = min((b - a, mhz) for a, b, mhz
                         in zip(old.curve("cmass"), new.curve("cmass"), PAPER_MHZ[role]))
        levels = [f"{fmean(run.levels('cmass')):.2f}" for run in (old, new)]
        rows.append([role.capitalize(), *levels, interval(changes, "+.2f"),
                     f"{number(worst, '+.2f')} at {mhz:g} MHz", cpm_of(new)])
    return table(["User", before, after, "Change", "At the worst band", "CPM"], rows)


def cam_table(runner: Runner, framing: str, *flags: str) -> str:
    pairs = {role: (sweep(runner, role, *flags), sweep(runner, role, *flags, "--cams", framing))
             for role in PAPER_MHZ}
    return change_table(pairs, "Beacons", "CAMs")


def section(runner: Runner) -> str:
    plain = {role: sweep(runner, role) for role in PAPER_MHZ}
    mute = {role: (sweep(runner, role, "--mute", "0.2", "--mute-honestly"),
                   sweep(runner, role, "--mute", "0.2")) for role in PAPER_MHZ}
    return "\n".join([
        "## Links and cars that fail\n",
        prose(f"""The first three parts are C-MASS in the paper's world, with one thing
              changed at a time. Recall is the mean
              over that world's four bandwidths, and over {len(SAMPLES)} seeds of
              {plain["roadside"].frames:,} frames."""),
        "### A channel that changes\n",
        prose("""With `--stale-channel`, the channel at upload differs from the one that the beacon
              measured, and an upload that no longer fits is lost. The naive run has
              `radio.link_adaptation: off`."""),
        channel_table(runner, plain),
        "### Vehicles that don't deliver\n",
        prose("""With `--mute 0.2`, a fifth of the CoVs offer a sensor and never upload. With
              `--mute-honestly`, they offer none."""),
        change_table(mute, "No sensor offered", "Mute"),
        "### Positions as CAMs\n",
        prose("""With `--cams`, positions come as ETSI CAMs at the standard's triggers, 1 to 10 Hz,
              in place of beacons at 10 Hz. First, neither carries a measured gain: `--no-gain`, and
              `--cams geonetworking`."""),
        cam_table(runner, "geonetworking", "--no-gain"),
        prose("""Then both carry one, on a channel without fading: `--steady-channel`,
              and `--cams json`. The knowledge is no longer the same, as a CAM's gain is up to a
              second old, and an upload that it priced too low is lost."""),
        cam_table(runner, "json", "--steady-channel", "--set", "radio.link_adaptation=on")])
