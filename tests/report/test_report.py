import csv
import itertools
import math
import re

import numpy as np
import pytest
from conftest import dom_in_chromium, needs_chromium

import pcbench
from pcbench.output.figures import rendered
from pcbench.report import statistics
from pcbench.report.comparison import compare
from pcbench.report.comparison_plots import FIGURES
from pcbench.report.comparison_tables import by_case, spread
from pcbench.report.page import page
from pcbench.report.summary import summary


def record(case, algorithm, seconds, objective=10, lower=10, seed=0, limit=99, **more):
    status = "unknown" if objective is None else "optimal" if objective == lower else "feasible"
    return {
        "instance": case,
        "problem": "center",
        "algorithm": algorithm,
        "p": 1,
        "seed": seed,
        "status": status,
        "objective": objective,
        "lower_bound": lower,
        "seconds": seconds,
        "trace": [[seconds, lower, objective]],
        "options": {"time_limit": limit},
        **more,
    }


def summary_rows(*records, baseline=0):
    table = summary(compare({"folder": records}), baseline, 1.0).for_programs
    rows = [*table.rows, *table.summary]
    return {row[0]: dict(zip(table.headers, row, strict=True)) for row in rows}


TWO_METHODS = [
    record("a", "old", 3),
    record("b", "old", 15),
    record("c", "old", 99, 12, 8),
    record("a", "new", 7),
    record("b", "new", 1),
    record("c", "new", 3),
]


def test_shifted_geometric_mean():
    assert statistics.shifted_geometric_mean([0.5, 2, 8], 0) == pytest.approx(2)
    assert statistics.shifted_geometric_mean([6, 15, 90], 10) == pytest.approx(
        40000 ** (1 / 3) - 10
    )


def test_performance_ratios():
    times = np.array([[2, 6], [4, 1], [5, math.inf], [math.inf, math.inf]])
    assert statistics.performance_ratios(times).tolist() == [
        [1, 3],
        [4, 1],
        [1, math.inf],
        [math.inf, math.inf],
    ]


def test_primal_integral():
    trace = [[1, 5, None], [2, 5, 20], [6, 8, 12.5], [9, 8, 10]]
    assert statistics.primal_integral(trace, 10, 60) == pytest.approx(2 + 4 * 0.5 + 3 * 0.2)
    assert statistics.primal_integral(trace, 10, 7) == pytest.approx(2 + 4 * 0.5 + 0.2)
    assert statistics.primal_integral([], 10, 7) == 7
    assert statistics.primal_integral([[3, 0, 0]], 0, 7) == 3


def test_the_summary():
    old, new, best = summary_rows(*TWO_METHODS).values()
    assert [row["solved"] for row in (old, new, best)] == [2, 3, 3]
    assert (old["fastest"], new["fastest"]) == (1, 2)
    # The cube roots of 4 x 16 x 100, 8 x 2 x 4 and 4 x 2 x 4, less the shift.
    assert [row["SGM s"] for row in (old, new, best)] == ["17.57", "3.000", "2.175"]
    assert [row["speed-up"] for row in (old, new, best)] == ["1.000", "5.855", "8.077"]
    assert summary_rows(*TWO_METHODS, baseline=1)["old"]["speed-up"] == "0.1708"
    assert new["primal integral"] == "3.667"


def test_the_profile_and_the_cactus_draw_those_figures():
    comparison = compare({"folder": TWO_METHODS})
    old, new = FIGURES["profile"](comparison).axes[0].lines
    assert old.get_xydata()[:2].tolist() == [[1, 1 / 3], [15, 2 / 3]]
    assert new.get_xydata()[:2].tolist() == [[1, 2 / 3], [7 / 3, 1]]
    lines = FIGURES["cactus"](comparison).axes[0].lines
    assert [line.get_ydata().tolist() for line in lines] == [[3, 15], [1, 3, 7], [1, 3, 3]]


def test_giving_up_early_or_being_wrong_is_not_fast():
    rows = summary_rows(
        record("a", "exact", 8, limit=None),
        record("a", "quick", 0.1, 11, 0, limit=None),
        record("a", "wrong", 0.1, 12, 12, limit=None),
    )
    assert [(row["solved"], row["total s"]) for row in rows.values()][1:3] == [(0, "8.000")] * 2


def test_a_plugins_optimum_counts_once_it_is_confirmed():
    theirs = record("a", "theirs", 1, 10, 0, claimed_lower_bound=10)
    assert summary_rows(theirs)["theirs"]["solved"] == 0
    assert summary_rows(theirs, record("a", "ours", 2))["theirs"]["solved"] == 1


def test_the_spread_over_repetitions():
    comparison = compare({"f": [record("a", "m", s, seed=k) for k, s in enumerate([2, 4, 12])]})
    assert spread(comparison).rows == [
        ["a p=1", "m", 3, 3, "2.000", "4.000", "12.00", "88.19", 10, 10]  # sqrt(28) / 6
    ]


def test_two_folders_of_one_method_are_told_apart_and_warned_of():
    comparison = compare(
        {
            "before": [record("a", "m", 4, environment={"cpu": "one"})],
            "after": [record("a", "m", 2, limit=5, environment={"cpu": "other"})],
        }
    )
    assert comparison.methods == [
        "m (folder=before, time_limit=99)",
        "m (folder=after, time_limit=5)",
    ]
    assert "different machines" in comparison.warnings[0]
    assert "--time-limit 5, 99" in comparison.warnings[1]
    assert compare({"x": [record("a", "m", 4)], "y": [record("b", "m", 2)]}).methods == ["m"]


@pytest.mark.filterwarnings("error")
def test_runs_with_no_solution_and_missing_cases():
    comparison = compare({"f": [record("a", "m", 1, None, 0), record("b", "k", 0, None, 0)]})
    assert "not every method" in summary(comparison, 0, 1).notes[-1]
    for draw in FIGURES.values():
        assert rendered(draw(comparison), "png").startswith(b"\x89PNG")


def test_the_command_writes_every_file(command, tmp_path):
    command("run", "example20", "euc40", "--algo", "auto,dbr2", "--repeat", 2, "--out", "out")
    printed = command("report", "out", "--baseline", "dbr2", "--format", "csv").stdout
    rows = {row["method"]: row for row in csv.DictReader(printed.splitlines())}
    assert (rows["dbr2"]["speed-up"], rows["virtual best"]["solved"]) == ("1.000", "2")
    names = {path.name.removeprefix("report-") for path in (tmp_path / "out").iterdir()}
    assert names >= {
        f"{t}.{s}" for t in ("summary", "cases", "spread") for s in ("md", "csv", "tex")
    }
    assert names >= {f"{figure}.{suffix}" for figure in FIGURES for suffix in ("pdf", "png")}
    html = (tmp_path / "out" / "report.html").read_text()
    assert "<th>radius</th>" in html
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', html)} == {"data:"}
    assert "choose one of auto; dbr2" in command.refusal("report", "out", "--baseline", "x")


@needs_chromium
def test_the_page_sorts_in_a_browser_and_runs_no_label(tmp_path):
    hostile = "<script>document.title='run'</script>"
    comparison = compare({"f": [*TWO_METHODS, record(hostile, "old", 4)]})
    click = "<script>document.querySelectorAll('th button')[2].click()</script>"
    (tmp_path / "page.html").write_text(page(comparison, [by_case(comparison)], {}) + click)
    dom = dom_in_chromium(tmp_path / "page.html")
    assert "<title>pcbench report</title>" in dom
    assert re.findall(r"<tr><td>(.)", dom)[:4] == ["a", "&", "b", "c"]  # 3, 4, 15, (99)


def test_a_heuristic_gets_its_gaps_hits_and_real_times():
    trace = [[0.5, 0, 30], [1, 0, 12], [1.5, 5, 12]]
    runs = [record(case, "exact", 8) for case in "abc"]
    runs += [record("a", "quick", 2, 12, 0, trace=trace), record("b", "quick", 3, 10, 0)]
    runs += [record("c", "quick", 1, 11, 0)]
    row = summary_rows(*runs)["quick"]
    assert [row[f"{name} gap %"] for name in ("best", "mean", "worst")] == [
        "0.00",
        "10.00",
        "20.00",
    ]
    assert (row["mean objective"], row["hits"]) == ("11.00", 1)
    assert (row["real s"], row["s to best"]) == ("2.0000", "1.6667")
    # Two of two differences, and three of three, have one sign: 2 / 2**2 and 2 / 2**3.
    assert (row["p of gap"], row["p of time"]) == ("0.5000", "0.2500")
    comparison = compare({"f": runs})
    shown = summary(comparison, 0, 1)
    assert shown.rows[1][shown.headers.index("speed-up")] is None
    profile = FIGURES["gaps"](comparison).axes[0].lines[1].get_xydata()[:3]
    assert profile == pytest.approx(np.array([[0, 1 / 3], [10, 2 / 3], [20, 1]]))


def test_the_signed_rank_test_agrees_with_counting_all_signs():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        differences = rng.integers(-3, 6, 9) if seed % 2 else rng.normal(0.5, 1, 9)
        kept = differences[differences != 0]
        sizes = np.abs(kept)
        ranks = (sizes[:, None] > sizes).sum(axis=1) + (
            (sizes[:, None] == sizes).sum(axis=1) + 1
        ) / 2
        sums = np.array(list(itertools.product((-1, 1), repeat=len(kept)))) @ ranks
        expected = (np.abs(sums) >= abs(np.sign(kept) @ ranks)).mean()
        assert statistics.wilcoxon_p(differences + 50.0, np.full(9, 50.0)) == pytest.approx(
            expected
        )


def test_methods_differ_in_more_than_colour():
    comparison = compare({"f": [record("a", f"m{k}", 1 + k) for k in range(12)]})
    lines = FIGURES["profile"](comparison).axes[0].lines
    assert len({line.get_marker() + str(line._unscaled_dash_pattern) for line in lines}) == 12


def test_read_runs_has_a_row_for_each_run_and_a_column_for_each_field(command, tmp_path):
    records = command.records("example20", "-p", "2,3", "--out", "one")
    command("run", "example20", "--problem", "cover", "--radius", "50", "--out", "two")
    runs = pcbench.read_runs(tmp_path / "one", str(tmp_path / "two"))
    assert set(runs.columns) == {*records[0], "radius", "run_folder"}
    assert runs.objective.tolist()[:2] == [record["objective"] for record in records]
    assert runs.problem.tolist() == ["center", "center", "cover"]
    with pytest.raises(pcbench.InputError, match="cannot be read"):
        pcbench.read_runs(tmp_path / "none")


def test_the_results_table_measures_against_the_best_known_and_marks_its_own(command, tmp_path):
    (tmp_path / "first.py").write_text("def solve(instance, p): return range(p)")
    (tmp_path / "known.csv").write_text("instance,p,lower,upper\nexample20,3,35,35\n")
    command(
        "run", "example20", "euc20", "-p", 3, "--algo", "first.py", "--repeat", 2, "--out", "out"
    )
    command("report", "out", "--reference", "known.csv", "--rename", "first.py=First")
    text = (tmp_path / "out" / "report-results.md").read_text()
    known, unknown = (
        next(x for x in text.splitlines() if name in x) for name in ("example20", "euc20")
    )
    assert "First" in text and "first.py" not in text
    assert ("35" in known, "0/2" in known, "*" in known.replace("**", "")) == (True, True, False)
    assert "*" in unknown.replace("**", "")
