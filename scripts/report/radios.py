"""Real radios against plain object lists, on traffic that set none of the forecast's constants."""

from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from .figures import gap_closed, number, prose, table
from .plots import Panel, draw
from .runs import UNLIMITED, Runner, Sample, Sweep, listed

FRAMES = 2400
LEGAL_FRAMES = 10000
TOWN = [Sample(4, "200,400"), Sample(5, "600,200")]
STREETS = [Sample(4, "1627,882", "streets"), Sample(5, "1549,965", "streets")]
KB = [5, 10, 20, 50]
CHANNELS = {"ITS-G5, 10 MHz": ["--profile", "its-g5", "--mhz", "10"],
            "NR sidelink, 20 MHz": ["--profile", "sidelink", "--mhz", "20"]}
LOSSES = [0.1, 0.3, 0.5, 0.7]


@dataclass
class Site:
    runner: Runner
    title: str
    role: str
    samples: list[Sample]

    def sweep(self, policies: str, *flags: str) -> Sweep:
        return self.runner.sweep(self.samples, FRAMES, self.role, policies.split(","), [],
                                 "--world", "rough", *flags)


@dataclass
class Row:
    """One column of one policy's sweep, at each site."""
    title: str
    sweeps: list[Sweep]
    policy: str
    column: int = 0

    def values(self, measure: str = "recall") -> list[float]:
        return [sweep.curve(self.policy, measure)[self.column] for sweep in self.sweeps]


def rate(kb: float) -> str:
    return f"{kb:g} kB a frame, {kb * 0.08:g} Mbit/s"


def rows_of(sites: list[Site], *flags: str) -> list[Row]:
    """Lists alone come first, then tiles by KB, and unlimited uploads last."""
    def sweeps(policies: str, *more: str) -> list[Sweep]:
        return [site.sweep(policies, *flags, *more) for site in sites]

    ends = sweeps("cpm,closest", "--kb", "unlimited")
    link = sweeps("tiles,cmass", "--kb", listed(KB))
    channels = {title: sweeps("tiles,cmass", *more) for title, more in CHANNELS.items()}
    return [Row("CPM alone", ends, "cpm"),
            *(Row(f"Tiles, {rate(kb)}", link, "tiles", i) for i, kb in enumerate(KB)),
            *(Row(f"Tiles, {title}", found, "tiles") for title, found in channels.items()),
            *(Row(f"C-MASS, {rate(KB[i])}", link, "cmass", i) for i in (2, 3)),
            *(Row(f"C-MASS, {title}", found, "cmass") for title, found in channels.items()),
            Row("Unlimited uploads", ends, "closest")]


def recall_table(sites: list[Site], rows: list[Row], with_kept: bool) -> str:
    def kept(row: Row) -> str:
        shares = [gap_closed([ours], [lists], [best]) for ours, lists, best
                  in zip(row.values(), rows[0].values(), rows[-1].values())]
        return f"{fmean(shares):.0f}% ({', '.join(f'{share:.0f}' for share in shares)})"

    header = ["Recall", *(site.title for site in sites), "Mean", "kB sent"]
    return table(header + ["Kept"] * with_kept, [
        [row.title, *(f"{value:.1f}" for value in (*row.values(), fmean(row.values()))),
         f"{fmean(row.values('kb_per_frame')):.1f}", *[kept(row)] * with_kept] for row in rows])


def plot(sites: list[Site], lists: list[Row], bare: list[Row], path: Path) -> str:
    def curves(i: int) -> dict[str, list[tuple[float, float]]]:
        def line(rows: list[Row]) -> list[tuple[float, float]]:
            return [(kb, row.values()[i]) for kb, row in zip(KB, rows)]
        return {"unlimited": line(lists[-1:] * len(KB)), "lists": line(lists[1:]),
                "tiles": line(bare[1:]), "cpm": line(lists[:1] * len(KB))}

    panels = [Panel(site.title, curves(i)) for i, site in enumerate(sites)]
    axis = ["set logscale x", "set autoscale xfix", f"set xtics ({listed(KB)})"]
    return draw(path, panels, "Uploads, kB a frame", setup=axis)


def context_rows(sites: list[Site]) -> list[Row]:
    return [Row(f"Tiles, 20 kB, with {metres} m of context",
                [site.sweep("tiles", "--lists", "--kb", "20", "--set",
                            f"payload.context_m={metres}") for site in sites], "tiles")
            for metres in (2, 4)]


def legality(runner: Runner) -> str:
    radios = [["--kb", "20"], *CHANNELS.values()]
    sweeps = [runner.sweep(TOWN[:1], LEGAL_FRAMES, role, ["tiles", "cmass"], [], "--world",
                           "rough", *flags) for role in ("roadside", "vehicle") for flags in radios]
    grants, illegal = (sum(sweep.frames * sweep.curve(policy, measure)[0] for sweep in sweeps
                           for policy in ("tiles", "cmass")) for measure in ("grants", "illegal"))
    return prose(f"""In {sweeps[0].frames:,} frames of the town under each of the three real
                 profiles, in both roles and with both policies,
                 [the referee](radios.md#the-referee)
                 found {illegal:.0f} of {round(grants, -3):,.0f} grants to break a rule.""")


def throughput_table(site: Site) -> str:
    rows = []
    for mbit in "4.8", "1":
        flags = ["--kb", "20,60", "--throughput", mbit]
        learned = site.sweep("tiles", *flags).curve("tiles")
        known = site.sweep("tiles", *flags, "--throughput-known").curve("tiles")
        rows += [[f"{mbit} Mbit/s", rate(kb), f"{told:.1f}", f"{ours:.1f}",
                  number(ours - told, "+.1f")] for kb, ours, told in zip((20, 60), learned, known)]
    cpm = site.sweep("cpm,closest", "--kb", listed([UNLIMITED])).curve("cpm")[0]
    return table(["A usual vehicle", "The link", "Known", "Learned", "Change", "CPM"],
                 [[*row, f"{cpm:.1f}"] for row in rows], 2)


def loss_table(site: Site) -> str:
    titles = {"forecast": "Forecast", "cmass": "C-MASS", "closest": "Closest First", "cpm": "CPM"}
    sweeps = [site.sweep(",".join(titles), "--mhz", "12", "--upload-loss", f"{loss:g}")
              for loss in LOSSES]
    return table(["Uploads lost", *(f"{loss:.0%}" for loss in LOSSES)],
                 [[title, *(f"{sweep.curve(policy)[0]:.1f}" for sweep in sweeps)]
                  for policy, title in titles.items()])


def sites_of(runner: Runner) -> list[Site]:
    return [Site(runner, "Roadside", "roadside", TOWN), Site(runner, "Vehicle", "vehicle", TOWN),
            Site(runner, "Real streets", "roadside", STREETS)]


def section(runner: Runner, images: Path) -> str:
    sites = sites_of(runner)
    lists, bare = rows_of(sites, "--lists"), rows_of(sites)
    return "\n".join([
        "## Real radios\n",
        prose(f"""The rough world, with [the forecast's](forecast.md) defaults, 200 bytes a tile and
              200 an upload. Each figure is the mean of seeds 4 and 5, which set no constant, with
              {lists[0].sweeps[0].frames:,} frames from a cold start. The roadside units stand at
              {" and ".join(sample.junction for sample in TOWN)} in the town, and at
              {" and ".join(sample.junction for sample in STREETS)} on the real streets of
              `scripts/streets.py`, whose houses are made up. Rates are those of an `ip` link, and
              the two channels have [their profile's](radios.md) defaults."""),
        plot(sites, lists, bare, images / "uploads.png"),
        "### With the vehicles' lists\n",
        prose("""With `--lists`, every CoV also broadcasts what it detects alone, outside the
              budget, and 5% of those lists are lost. *Kept* is the share of what unlimited uploads
              add to the lists: the mean, and that of each column."""),
        recall_table(sites, [*lists[:-1], *context_rows(sites), lists[-1]], True),
        prose("""**These gains rest on assumptions.** The detector is the paper's model, in which
              only the points on an object count. A CoV's data counts for an object if its tiles
              hold the whole box and `payload.context_m` around it, by default 0.5 m. Bytes grow
              with the area asked for."""),
        "### With uploads alone\n",
        prose("""No lists reach the unit here, so it pays for all that it learns. CPM, which loses
              nothing in this table, wins until uploads are plentiful."""),
        recall_table(sites, bare, False), legality(runner)])


def faults(runner: Runner) -> str:
    site = sites_of(runner)[0]
    return "\n".join([
        "### A throughput that varies\n",
        prose("""Tiles without lists under `ip`, at the rough town's roadside. With `--throughput`,
              a vehicle's varies tenfold between vehicles and tenfold over time, and a tenth of the
              time is outages of 10 s. The unit learns it from receipts, or is told with
              `--throughput-known`."""),
        throughput_table(site),
        "### Uploads that are lost by chance\n",
        "Whole regions on 12 MHz of the ideal radio, at the same place, with `--upload-loss`.\n",
        loss_table(site)])
