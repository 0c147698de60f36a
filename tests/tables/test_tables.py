import csv
import shutil
import subprocess

import pytest
from conftest import ROOT

from pcbench import InputError
from pcbench.bench.jobs import InstanceCache
from pcbench.output.latex import to_latex
from pcbench.output.table import Table
from pcbench.tables.cells import Value, value_of
from pcbench.tables.config import Finding, built_in, read_config
from pcbench.tables.findings import conclude, span_of
from pcbench.tables.layout import _summary
from pcbench.tables.rows import Row, Selection, in_running_order, plan_rows, worst_case_seconds
from pcbench.tables.verdict import Kind, judge_row

OWN = """
printed = "shih-8"
claims = [{ optimum = "radius" }]
summary = ["average"]
[[rows]]
instances = "example20"
p = "1-3"
[runs.dbr2]
laptop.time_limit = 30
"""


def record(lower, upper, **more):
    status = "optimal" if lower == upper else "feasible"
    fields = {
        "instance": "a",
        "problem": "center",
        "p": 1,
        "seconds": 2.0,
        "timed_out": lower < upper,
    }
    return {"status": status, "lower_bound": lower, "objective": upper, **fields, **more}


def verdict(table, name, p, *records):
    config = read_config(table)
    printed = next(r for r in config.printed if (r["instance"], r["p"]) == (name, str(p)))
    runs = dict(zip(config.runs, records, strict=False))
    return judge_row(config, Row(name, 0, p, {}, printed), runs)


@pytest.mark.parametrize(
    ("row", "bounds", "kind"),
    [
        (("1", "pmed1", 5), [(127, 127)], Kind.MATCHES),
        (("1", "pmed1", 5), [(127, 130), (100, 127)], Kind.MATCHES),
        (("1", "pmed1", 5), [(120, 127)], Kind.CONTAINS),
        (("1", "pmed1", 5), [(126, 126)], Kind.UNEXPLAINED),
        (("1", "pmed1", 5), [(127, 127), (100, 126)], Kind.FAILED),
        (("2", "u1817", 60), [(163, 163)], Kind.DIFFERS),
        (("2", "u1817", 60), [(164, 164)], Kind.UNEXPLAINED),
        (("2", "u1817", 20), [(309, 309)], Kind.IMPROVES),
        (("4.1", "pmed1", 5), [(121, 162), (127, 127)], Kind.MATCHES),
        (("4.1", "pmed1", 5), [(122, 162), (127, 127)], Kind.UNEXPLAINED),
        (("4.8", "pcb3038", 40), [(300, 336)], Kind.IMPROVES),
        (("4.8", "pcb3038", 40), [(300, 340)], Kind.CONTAINS),
        (("4.8", "pcb3038", 100), [(190, 206)], Kind.DIFFERS),
        (("4.10", "pmed1", 5), [(700, 700)], Kind.NOT_COMPARABLE),
    ],
)
def test_verdicts(row, bounds, kind):
    assert verdict(*row, *(record(*each) for each in bounds)).kind is kind


@pytest.mark.parametrize(
    ("row", "bounds", "text", "proved_by"),
    [
        (("4.7", "u1817", 10), [(458, 458)] * 4, "matches", "all"),
        (("4.7", "u1817", 10), [(0, 500), (458, 458)], "matches", "dbr2"),
        (
            ("4.7", "u1817", 10),
            [*[(0, 500)] * 3, (458, 458)],
            "matches (Opt by auto only)",
            "only auto",
        ),
        (("4.7", "u1817", 10), [(458, 500), (0, 458)], "matches", "the runs together"),
        (("2", "rl1323", 40), [(1352, 1352)], "matches", "elloumi"),  # Shih has only 1365
        (("2", "u1817", 20), [(309, 309)], "improves (both bounds)", "elloumi"),
        (("4.8", "pcb3038", 30), [(377, 393)], "bounds contain it", "none"),  # 393 in Table 4.9
        (("4.8", "pcb3038", 40), [(300, 336)], "improves (upper bound; lower is weaker)", "none"),
        (("4.8", "pcb3038", 40), [(333, 337)], "improves (lower bound)", "none"),
        (("4.8", "pcb3038", 40), [(332, 337)], "matches (the same gap)", "none"),
    ],
)
def test_a_verdict_says_who_proved_what(row, bounds, text, proved_by):
    judged = verdict(*row, *(record(*each) for each in bounds))
    assert (judged.text, judged.proved_by) == (text, proved_by)


SLOW = float("inf")


@pytest.mark.parametrize(
    ("ours", "theirs", "share", "outcome"),
    [
        ([1, 2], [3, 2], None, "holds"),
        ([3, 2], [1, 2], None, "does not hold"),
        ([2, 2], [2, 2.1], None, "cannot tell"),  # within the noise
        ([1, 2], [SLOW, 2], None, "holds"),
        ([20, 2], [SLOW, 2], None, "cannot tell"),  # the time-out was at 10 s
        ([1, SLOW], [50, 50], None, "cannot tell"),
        ([1, SLOW, SLOW], [5, SLOW, SLOW], None, "cannot tell"),
        ([1, None], [None, 5], None, "cannot tell"),
        ([1, 1, 9], [2, 2, 1], 0.51, "holds"),
        ([1, 9, 9], [2, 2, 1], 0.51, "does not hold"),
        ([1, 9, None], [2, 2, 1], 0.51, "cannot tell"),
    ],
)
def test_a_finding_claims_only_what_the_runs_show(ours, theirs, share, outcome):
    def measure(run, rows):
        times = ours if run == "a" else theirs
        runs = (
            t and {"a": record(1, 2 if t == SLOW else 1, seconds=10 if t == SLOW else t)}
            for t in times
        )
        return [span_of("seconds", "a", own or {}) for own in runs]

    finding = Finding("A is faster", "seconds", ("a",), "", ("b",), None, None, share)
    assert conclude(finding, measure).outcome == outcome


def test_a_users_table_gets_its_own_finding_solver_and_limit(command, tmp_path):
    (tmp_path / "mine.toml").write_text(
        OWN
        + '[runs.heavy]\nalgorithm = "dbr2"\nweights = "uniform:2:2"\n[runs.auto]\n'
        + '[[rows]]\ninstances = "example20"\np = 4\nlaptop.skip = ["heavy"]\n'
        + '[[findings]]\nclaim = "Weights shorten it"\nshow = "objective"\n'
        + 'runs = "heavy"\nthan = "dbr2"'
    )
    shown = command(
        "table", "mine.toml", "--solver", "scip", "--time-limit", 7, "--out", "o"
    ).stdout
    assert "Finding: does not hold. Weights shorten it. Ours: objective of heavy 95.3" in shown
    assert "matches: 4 of 4" in shown and "1 cells are not run" in shown
    assert "dbr2, heavy: solver scip, reductions on, 1 thread, 7 s for a run, no limit for" in shown
    assert "auto: solver built-in" in shown
    assert "dbr2 4, heavy 3, auto 4, of 4 each" in (tmp_path / "o" / "verdicts.md").read_text()
    assert "p4, p3, p2, p1 cannot use built-in" in command.refusal(
        "table", "4.5", "--solver", "built-in"
    )


@pytest.mark.library
def test_compared_methods_share_their_solver_reductions_and_limits():
    cache = InstanceCache()
    for config in map(read_config, built_in()):
        assert config.findings, config.id
        shared = ["solver", "warm_start", "time_limit", "subproblem_limit", "threads"]
        shared += ["reduce"] * (config.id != "4.9")  # which compares them
        for row in plan_rows(config, "laptop", Selection.parse(["1,6"]), cache):
            own = [row.jobs[name].options for name in config.methods if name in row.jobs]
            own = [options for options in own if options.solver]
            assert len({tuple(getattr(each, k) for k in shared) for each in own}) <= 1, config.id


def test_a_time_out_shows_its_bounds_and_marks_the_average():
    timed_out = value_of("seconds", "a", {"a": record(5, 9)})
    assert timed_out.cell == ">2 [5, 9]"
    assert _summary("average", [timed_out, Value(4, 4.0)]).cell == ">3.00"


def test_summary_lines_are_shihs():
    times = [Value(None, float(row["sbsearch_seconds"])) for row in read_config("1").printed]
    assert _summary("maximum", times).cell == "27.20"
    assert float(_summary("average", times).cell) == pytest.approx(3.8, abs=0.05)
    assert float(_summary("cv", times).cell) == pytest.approx(161.6, abs=0.5)


@pytest.mark.library
def test_every_table_has_the_printed_rows_and_fits_a_laptop():
    cache = InstanceCache()
    for config in map(read_config, built_in()):
        if config.analysis:
            continue
        rows = plan_rows(config, "laptop", Selection(), cache)
        assert [row.printed for row in rows] == config.printed, config.id
        worst = worst_case_seconds(in_running_order(rows), 2, 30 * config.laptop_core_minutes)
        assert worst <= 21 * 60, config.id


def test_only_picks_rows():
    def picked(*texts):
        rows = plan_rows(read_config("3"), "paper", Selection.parse(texts), InstanceCache())
        return [(row.name, row.p) for row in rows]

    assert picked("RAND100,p=5,15") == [("rand100", 5), ("rand100", 15)]
    assert picked("3-4") == [("euc100", 15), ("rand100", 5)]


def test_a_users_table_is_written_in_every_form_and_resumes(command, tmp_path):
    (tmp_path / "mine.toml").write_text(OWN)
    first = command("table", "mine.toml", "--out", "out", "--only", "p=1-2")
    assert "2 runs to do" in first.stderr
    assert "worst case: " in first.stderr
    assert "1 runs to do" in command("table", "mine.toml", "--out", "out").stderr
    rows = list(csv.DictReader((tmp_path / "out" / "table-mine.csv").read_text().splitlines()))
    assert [row["Opt"] for row in rows[:3]] == ["65", "43", "35"]
    assert rows[3]["instance"] == "Average"
    assert "matches: 3 of 3" in (tmp_path / "out" / "table-mine.md").read_text()


def test_a_difference_with_no_reason_is_exit_1(command, tmp_path):
    (tmp_path / "mine.toml").write_text(OWN + 'weights = "uniform:2:2"')
    assert "No reason is documented" in command("table", "mine.toml", status=1).stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    kept = [*ROOT.glob("results/*.tex"), *ROOT.glob("results/or-tools/*.tex")]
    tables = "".join(path.read_text() + "\\clearpage" for path in kept)
    awkward = Table(
        ["a_b"], [["[1] R&D_50% #$ {~^\\} <b>"], ["* Åby"]], "50% & more", notes=["* a_b"]
    )
    body = to_latex(awkward) + tables
    document = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "all.tex").write_text(document)
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout[-2000:]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "laptop.time_limit",
            "laptop.timelimit",
            "unknown key `timelimit` .did you mean time_limit",
        ),
        ("= 30", '= "long"', "`time_limit` must be a number"),
        ('"radius"', '"size"', "no column 'size'"),
        ("[runs.dbr2]", "[runs.dbr2", "line 8"),
        ('p = "1-3"', "p = 0", "rows 1: .*at least 1"),
        ("summary", 'findings = [{ claim = "c", runs = "dbr2" }]\nsummary', "needs `than`"),
        ("summary", 'findings = [{ claim = "c", runs = "x", at_most = 1 }]\nsummary', "its runs"),
        ("laptop.time_limit = 30", 'skip = ["x"]', "`skip` names no run"),
        ("summary", "format_version = 2\nsummary", "upgrade pcbench"),
    ],
)
def test_faults_in_a_config_are_named(tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(OWN.replace(old, new))
    with pytest.raises(InputError, match=rf"bad\.toml.*{message}"):
        read_config(str(tmp_path / "bad.toml"))
