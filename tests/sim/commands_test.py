#!/usr/bin/env python3
"""cmass-sim's commands, as a user types them."""

import csv
import gzip
import io
import json
import math
import os
import shutil
import subprocess
import sys
import unittest
from unittest import mock

sys.dont_write_bytecode = True
from programs import BUILD, BUILDINGS, TOWN, TRACE, SimTest  # noqa: E402

SHORT = [*TOWN, "--frames", "70"]


class Compare(SimTest):
    def test_the_policies_stand_in_the_papers_order(self):
        recall = self.json("compare", *TOWN, "--mhz", "2,3,unlimited", "--seeds", "2",
                           "--policies", "baselines")["recall"]
        narrow = {policy: sum(values[:2]) for policy, values in recall.items()}
        self.assertGreater(narrow["cmass"], narrow["closest"] + 2)
        self.assertGreater(narrow["closest"], narrow["random"])
        self.assertGreater(narrow["cropped"], narrow["optimal"])
        self.assertEqual(len(set(recall["cpm"])), 1)
        for policy in "random", "closest", "area", "first-order", "cmass":
            self.assertGreater(narrow["optimal"], narrow[policy])
            self.assertAlmostEqual(recall[policy][2], recall["optimal"][2], delta=0.05)

    def test_a_junction_that_can_be_worked_by_hand(self):
        """One CoV, a walker in plain sight of it, and another 110 m from it and out of range."""
        rows = [f"{name},{ms},{kind},{x},0,0,{length},{width}" for ms in range(0, 1000, 100)
                for name, kind, x, length, width in [("a", "car", 50, 5, 1.8),
                                                     ("b", "pedestrian", 44, 0.5, 0.5),
                                                     ("c", "pedestrian", -60, 0.5, 0.5)]]
        (self.folder / "t.csv").write_text(
            "\n".join(["track_id,timestamp_ms,agent_type,x,y,psi_rad,length,width", *rows]))
        result = self.json("compare", "--trace", "t.csv", "--at", "0,0", "--cov-share", "0,1",
                           "--detector", "2.3,1000,3.9", "--steady-channel", "--mhz", "0.5,8")
        for policy in "cmass", "closest", "area", "optimal":
            self.assertEqual(result["recall"][policy], [0, 0, 0, 50])
            self.assertEqual(result["kb_per_frame"][policy], [0, 0, 0, 192.423])
        self.assertEqual(result["recall"]["cpm"], [0, 0, 50, 50])
        self.assertEqual(result["recall_cyclists"]["cpm"], [None] * 4)
        self.assertEqual((result["mhz"], result["cov_share"]), ([0.5, 8] * 2, [0, 0, 1, 1]))

    def test_tiles_save_spectrum_until_the_context_eats_it(self):
        result = self.json("compare", *SHORT, "--mhz", "0.5", "--policies",
                           "cmass,tiles,tiles:payload.context_m=20")
        whole, tiles, wide = (values[0] for values in result["recall"].values())
        self.assertEqual(whole, 0)
        self.assertGreater(tiles, 30)
        self.assertLess(wide, tiles)
        self.assertEqual(result["undelivered"]["tiles"], [0])

    def test_threads_and_shards_change_nothing(self):
        sweep = ["compare", *SHORT, "--world", "rough", "--role", "vehicle", "--mhz", "3,6",
                 "--seeds", "2", "--policies", "cmass,area,random"]
        whole = self.json(*sweep, "--threads", "1")
        self.assertEqual(self.json(*sweep, "--threads", "5"), whole)
        for k in 1, 2, 3, 4, 5:
            (self.folder / str(k)).write_text(self.sim(*sweep, "--shard", f"{k}/5"))
        self.assertEqual(self.json("merge", 5, 4, 1, 2, 3), whole)

        self.refuses("shard 3/5 is missing", "merge", 1, 2, 4, 5)
        self.refuses("shard 2/5 again", "merge", 1, 2, 2)
        (self.folder / "2").write_text(self.sim(*sweep, "--shard", "2/5", "--upload-loss", "0"))
        self.refuses("2: of another sweep", "merge", 1, 2, 3, 4, 5)
        (self.folder / "2").write_text((self.folder / "1").read_text()[:300])
        self.refuses("2:1: not a whole shard", "merge", 1, 2)
        (self.folder / "2").write_text((self.folder / "1").read_text().replace("[0.5]", "[null]"))
        self.refuses("2: a damaged shard", "merge", 2)

    def test_the_rough_world_is_its_flags(self):
        flags = ["--heights", "1.4,2.8", "--sensor-spread", "8", "--points-noise", "1.1",
                 "--gnss-drift", "0.7", "--detection-noise", "0.15", "--upload-loss", "0.05",
                 "--report-delay", "2", "--track-memory", "1", "--max-bits-per-hz", "5.5",
                 "--overhead-bytes", "200"]
        self.assertEqual(self.json("compare", *SHORT, *flags),
                         self.json("compare", *SHORT, "--world", "rough"))

    def test_each_ablation_schedules_differently(self):
        digests = self.json("compare", *TOWN, "--frames", "300", "--cov-share", "0.8", "--mhz", "3",
                            "--policies", "ablations,first-order")["schedule_digests"]
        self.assertEqual(len({values[0] for values in digests.values()}), 7)

    def test_settings_come_from_a_file_a_flag_or_the_label(self):
        (self.folder / "c.yaml").write_text("scheduler: {beta: 5}\nradio: {bandwidth_mhz: 3}\n")

        def digest(*flags):
            return list(self.json("compare", *SHORT, *flags)["schedule_digests"].values())

        expected = digest("--policies", "cmass", "-c", "c.yaml")
        self.assertEqual(digest("--policies=cmass", "--mhz=3", "--set", "scheduler.beta=5"),
                         expected)
        labelled, plain = digest("--mhz", "3", "--policies", "cmass:scheduler.beta=5,cmass")
        self.assertEqual([labelled], expected)
        self.assertNotEqual([plain], expected)

    def test_a_hidden_map_still_blocks_the_view(self):
        known, hidden = (self.json("compare", *SHORT, "--policies", "cpm,cropped,cmass", *flags)
                         for flags in ([], ["--hide-map"]))
        self.assertEqual(hidden["recall"]["cpm"], known["recall"]["cpm"])
        self.assertEqual(hidden["kb_per_frame"]["cropped"], hidden["kb_per_frame"]["cmass"])
        self.assertLess(known["kb_per_frame"]["cropped"], known["kb_per_frame"]["cmass"])

    def test_the_budget_follows_its_cycle(self):
        """With one bit a hertz, a band costs 15.4 MHz and a slot 18.1: two fit, one, none."""
        for sharing in "frequency", "time":
            result = self.json("compare", *TOWN, "--frames", "60", "--cov-share", "1", "--mhz",
                               "38", "--max-bits-per-hz", "1", "--budget-cycle", "1,0.5,0.1",
                               "--budget-hold", "1", "--policies", "cmass,closest", "--set",
                               f"radio.sharing={sharing}")
            self.assertEqual(result["grants"], {"cmass": [1], "closest": [1]})
            self.assertEqual(result["undelivered"]["closest"], [0])

    def test_table_csv_and_plot_agree_with_json(self):
        sweep = ["compare", *SHORT, "--policies", "closest,cpm", "--mhz", "2,4", "--seeds", "3"]
        result = self.json(*sweep, "--plot", "p.gp")
        recall, margin = result["recall"]["closest"][1], result["margins"]["recall"]["closest"][1]
        self.assertAlmostEqual(recall, sum(result["recall_by_seed"]["closest"][1]) / 3, places=3)
        self.assertIn(f"{recall:.2f} +-{margin:.2f}", self.sim(*sweep))
        row = list(csv.DictReader(io.StringIO(self.sim(*sweep, "--csv"))))[1]
        self.assertEqual((row["policy"], row["mhz"]), ("closest", "4"))
        self.assertAlmostEqual(float(row["recall_margin"]), margin, places=3)
        self.assertIn(f"\n4 {recall:g} ", (self.folder / "p.gp").read_text())

    @unittest.skipUnless(shutil.which("gnuplot"), "gnuplot is missing")
    def test_gnuplot_draws_into_any_file_name(self):
        self.sim("compare", *SHORT, "--cov-share", "0.3,0.6", "--plot", "|it's `a`.svg")
        picture = (self.folder / "|it's `a`.svg").read_text()
        self.assertIn("Share of CoVs", picture)
        self.assertIn("first-order", picture)

    def test_the_page_plays_the_daemons_policy(self):
        self.sim("compare", *SHORT, "--mhz", "3", "--replay", "r.html")
        self.assertIn("town.fcd.xml.gz: cmass on 3 MHz", (self.folder / "r.html").read_text())

    def test_a_flag_may_be_written_in_several_ways(self):
        (self.folder / "c.yaml").write_text("radio: {bandwidth_mhz: 3}\n")
        for flags in (["-mhz", "3"], ["---mhz=3"], ["--mhz", "1", "--mhz", "3"], ["-c", "c.yaml"],
                      ["-config", "c.yaml"], ["--mhz", "3", "-cov-share", "0.5"]):
            with self.subTest(flags):
                self.assertEqual(self.json("compare", *TOWN, "--frames", "2", *flags)["mhz"], [3])
        self.assertIn("--trace FILE", self.sim("compare", "-h"))

    def test_mistakes_are_named(self):
        for cause, *flags in [
            ("did you mean --mhz?", "--mzh", "2"),
            ("did you mean closest?", "--policies", "closet"),
            ("'2;3' is not a number", "--mhz", "2;3"),
            ("it takes megahertz", "--mhz", "5000000"),
            ("50 is not from 0 to 1", "--cov-share", "50"),
            ("--at takes X,Y", "--at", "400,5,400,5"),
            ("no road user comes within 70 m of 9000,0", "--at", "9000,0"),
            ("scheduler.alpha", "--set", "scheduler.alhpa=1"),
            ("must hold for all policies", "--policies", "cmass:site.radius_m=9"),
            ("exists only in the simulator", "--udp", "--policies", "cropped"),
            ("has no vehicle 'bus'", "--role", "vehicle", "--user", "bus"),
            ("that --skip leaves out", "--skip", "600"),
            ("whose name ends in .html", "--replay", "trace.csv"),
            ("'=1+1' is no policy", "--policies", "=1+1"),
            ("K from 1 to N", "--shard", "0/2"),
            ("--within is not a flag of this command", "--within", "1"),
            ("--mhz needs its LIST", "--mhz"),
            ("--config needs its FILE", "-c"),
            ("--json takes no value", "--json=1"),
            ("no flag --seed; did you mean --seeds?", "--seed", "7"),
            ("'--json' belongs to no flag", "--", "--json"),
        ]:
            with self.subTest(cause):
                self.refuses(cause, "compare", *SHORT, *flags)
        self.refuses("none.csv", "compare", "--trace", "none.csv")
        self.refuses("did you mean compare?", "compar")


class Traffic(SimTest):
    def objects(self, *flags):
        return self.json("compare", "--policies", "cpm", *flags)["objects"]["cpm"][0]

    def test_at_takes_the_disc_along_and_the_advice_works(self):
        """Walkers stand at 1000,0 and 1002,0, and the disc's radius is 5 m."""
        (self.folder / "t.csv").write_text("id,time,type,x,y\n" + "".join(
            f"{x},{time},ped,{x},0\n" for x in (1000, 1002) for time in (0, 1)))
        site = ["--trace", "t.csv", "-c", "c.yaml"]
        for centre, advice in (20, "981,0"), (5000, "1001,0"):
            (self.folder / "c.yaml").write_text(
                f"site: {{radius_m: 5, centre_east_m: {centre}, centre_north_m: 0}}")
            for flags in [], ["--at", "500,0"]:
                self.refuses(f"try --at {advice}\n", "compare", *site, *flags)
            self.assertEqual(self.objects(*site, "--at", advice), 2)
        self.assertEqual(self.objects(*site, "--at", "950,0", "--set", "site.centre_east_m=996"), 1)

    def test_every_file_of_types_counts_and_the_last_wins(self):
        """A vehicle's front is 20 m from the unit, so it takes 30 m to reach back into the disc."""
        (self.folder / "t.xml").write_text("<fcd-export>" + "".join(
            f"<timestep time='{time}'><vehicle id='a' x='20' y='0' angle='90' type='s'/>"
            "<person id='w' x='0' y='9'/></timestep>" for time in (0, 1)) + "</fcd-export>")
        for name, text in ("long", "id='s' length='30'"), ("short", "id='s'"), ("other", "id='z'"):
            (self.folder / name).write_text(f"<routes><vType {text}/></routes>")
        site = ["--trace=t.xml", "--at=0,0", "--cov-share=0", "--set=site.radius_m=10"]
        self.assertEqual(self.objects(*site, "--types=long", "--types=other"), 2)
        self.assertEqual(self.objects(*site, "--types=long", "--types=short"), 1)

    def test_a_train_longer_than_any_beacon_is_still_heard(self):
        (self.folder / "t.csv").write_text("id,time,type,x,y\n" + "".join(
            f"a,{time},rail_fast,0,9\nw,{time},ped,9,0\n" for time in (0, 1)))
        result = self.json("compare", "--trace=t.csv", "--cov-share=1", "--policies=cmass")
        self.assertGreater(result["grants"]["cmass"][0], 0)

    def test_a_csvs_columns_are_noted_once_unless_quiet(self):
        (self.folder / "t.csv").write_text("id,frame,type,x,y,yaw\n" + "".join(
            f"a,{frame},car,0,9,0\nw,{frame},ped,9,0,0\n" for frame in (0, 25)))
        size = ["size", "--trace=t.csv", "--frame-rate=25", "--cov-share=1"]
        self.assertEqual(self.call("sim/cmass-sim", *size).stderr.count("ignored: yaw\n"), 1)
        self.assertEqual(self.call("sim/cmass-sim", *size, "--quiet").stderr, "")


class Outputs(SimTest):
    def files(self):
        return {path.name: path.read_text() for path in self.folder.iterdir()}

    def test_a_command_that_fails_leaves_every_file_as_it_was(self):
        for name in "old.html", "old.svg", "old.csv":
            (self.folder / name).write_text("precious")
        before = self.files()
        brief = ["compare", *TOWN, "--frames", "2"]
        for page in "old.html", "new.html":
            self.refuses("leaves out", *brief, "--skip", "600", "--replay", page)
        self.refuses("none.rec", "replay", "none.rec", "--tracks", "old.csv")
        with mock.patch.dict(os.environ, PATH=str(self.folder)):
            result = self.call("sim/cmass-sim", *brief, "--replay", "old.html", "--plot", "old.svg")
        self.assertIn("can't run gnuplot", result.stderr)
        with open("/dev/full", "w") as full:
            result = subprocess.run([BUILD / "sim/cmass-sim", *brief, "--replay", "old.html"],
                                    cwd=self.folder, stdout=full, stderr=subprocess.PIPE)
        self.assertEqual(result.returncode, 2)
        self.assertEqual(self.files(), before)

    def test_a_file_keeps_its_mode_and_a_link_stays_a_link(self):
        (self.folder / "kept").touch(0o600)
        (self.folder / "p.gp").symlink_to("kept")
        (self.folder / "full.gp").symlink_to("/dev/full")
        brief = ["compare", *TOWN, "--frames", "2", "--plot"]
        self.sim(*brief, "p.gp")
        self.assertIn("set xlabel", (self.folder / "kept").read_text())
        self.assertEqual((self.folder / "kept").stat().st_mode & 0o777, 0o600)
        self.assertIn("No space left", self.call("sim/cmass-sim", *brief, "full.gp").stderr)


class Answers(SimTest):
    def test_the_lists_pass_over_flags(self):
        self.assertIn("\ncmass ", self.sim("policies", "--quiet"))
        self.assertTrue(self.sim("measures", "--quiet").startswith("recall "))

    def test_size_finds_where_the_recall_comes_within_the_distance(self):
        site = [*TOWN, "--frames", "200", "--policies", "closest"]
        size = self.json("size", *site, "--within", "3")
        mhz = size["mhz"]["closest"]
        less, more, unlimited = self.json("compare", *site, "--mhz",
                                          f"{mhz / 1.16},{mhz * 1.16},inf")["recall"]["closest"]
        self.assertEqual(size["unlimited_recall"], unlimited)
        self.assertLess(less, unlimited - 3)
        self.assertGreaterEqual(more, unlimited - 3)
        self.assertIn("not reached at 0.2 MHz", self.sim("size", *site, "--mhz", "0.1,0.2"))

    def test_tune_mends_bad_settings_and_prints_a_configuration(self):
        tune = ["tune", *TOWN, "--mhz", "3", "--alphas", "0.1", "--betas", "0.1", "--lambdas", "1"]
        text = self.sim(*tune, "--set", "scheduler.beta=1000", "--cov-share", "0.8")
        self.assertIn("The gain holds", text)
        (self.folder / "c.yaml").write_text(text)
        self.assertIn("beta: 0.1\n", self.call("daemon/cmassd", "-c", "c.yaml", "--check").stdout)
        self.assertIn(self.json(*tune)["outcome"], ["noise", "unchanged"])
        self.refuses("at least 200 frames", *tune, "--frames", "100")

    def test_tune_tunes_the_configured_policy_or_says_that_it_cant(self):
        tune = ["tune", *TOWN, "--frames", "200", "--mhz", "0.1"]
        self.refuses("none of the settings ever makes a grant", *tune, "--alphas=1", "--betas=1")
        tune += ["--set", "scheduler.policy=forecast"]
        self.refuses("can't tune the forecast policy with whole regions", *tune)
        tune += ["--set", "scheduler.grants=tiles", "--set", "payload.tile_m=40"]
        self.refuses("has no alpha", *tune, "--alphas", "1")
        result = self.json(*tune)
        self.assertEqual((result["outcome"], list(result["scheduler"])), ("better", ["watch_ms"]))
        self.assertLessEqual(result["payload"]["tile_m"], 6)

    def test_fit_reads_a_table_and_says_what_it_lacks(self):
        """Half of the objects with 100 points are missed, and none with more."""
        rows = [f"{points},{int(points > 100 or points == 100 and i % 2)}"
                for points in (5, 20, 100, 2000) for i in range(50)]
        (self.folder / "d.csv").write_text("\n".join(["points,detected", *rows]))
        result = self.call("sim/cmass-sim", "fit", "--json", "d.csv")
        fit = json.loads(result.stdout)
        self.assertEqual((fit["p"], fit["rows"], fit["cells"]), (None, 200, 4))
        self.assertAlmostEqual(math.exp(-fit["rate"] * (math.log(100) - fit["shift"])), 0.5,
                               delta=0.05)
        self.assertIn("two CoVs or more", result.stderr)
        self.refuses("fit takes one CSV", "fit")
        self.refuses("did you mean --json?", "fit", "--jsn", "d.csv")

    def test_a_trace_may_come_through_a_pipe(self):
        text = gzip.decompress(TRACE[1].read_bytes()).decode()
        piped = ["compare", "--trace", "/dev/stdin", *BUILDINGS, "--frames", "70"]
        self.assertIn("needs --at", self.call("sim/cmass-sim", *piped, stdin=text).stderr)
        self.assertEqual(self.call("sim/cmass-sim", *piped, "--at=400,400", stdin=text).stdout,
                         self.sim("compare", *SHORT))
        self.refuses("a pipe allows one pass", "size", *piped[1:], "--at=400,400")

    def test_the_unit_finds_the_traffic_by_itself(self):
        result = self.call("sim/cmass-sim", "compare", *TRACE, *BUILDINGS, "--frames", "10")
        self.assertRegex(result.stderr, r"the unit stands at (39[5-9]|40[0-5]),(39[5-9]|40[0-5]);")


if __name__ == "__main__":
    unittest.main()
