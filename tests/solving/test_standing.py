"""A researcher's own method is timed, measured and reported as ours are."""

import csv
import math
import re
import shlex
import sys

import numpy as np
import pytest
from conftest import ROOT, stored

import pcbench
from pcbench.report.scoring import ended_in_time
from pcbench.report.statistics import expected_seconds
from pcbench.runs.events import Incumbent, Solution
from pcbench.runs.options import Options
from pcbench.solving.result import conclude

BEST = "[0, 1, 12]"  # of example20, worth 35


@pytest.fixture
def program(tmp_path):
    def written(code, arguments=""):
        (tmp_path / "mine.py").write_text(f"import sys, time\n{code}\n")
        return f"cmd:{shlex.quote(sys.executable)} mine.py {arguments}"

    return written


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_one_deadline_holds_for_our_methods_and_for_plugins(command, tmp_path):
    instance, events = pcbench.load("example20"), [Incumbent(2.24, 35, Solution((0, 1, 12)))]
    options = Options(3, algorithm="p3", solver="scip", time_limit=2)
    assert "does not score" in conclude(instance, options, events, 2.24).message
    ours = {"solver": "scip", "options": {"time_limit": 2}, "objective": 35, "seconds": 2.3}
    assert [ended_in_time(ours | {"trace": [[at, 0, 35]]}) for at in (2.14, 2.24)] == [True, False]

    late = f"import time\ndef solve(instance, p):\n yield [0]\n time.sleep(0.4)\n yield {BEST}"
    (tmp_path / "late.py").write_text(late)
    done = command("run", "example20", "--algo", "late.py", "--time-limit", 0.3, "--out", "out")
    assert "an answer worth 35 came at" in done.stdout
    assert stored(tmp_path / "out")[0]["objective"] > 35
    assert "1 runs had an answer too late to score" in command("report", "out").stderr


@pytest.mark.library("pmed1")
def test_a_program_that_counts_from_zero_fails(command, program):
    centers = pcbench.solve(pcbench.load("pmed1")).centers
    assert 0 not in centers
    run = "run", "pmed1", "--algo", program(f"print(*{centers})")
    assert "give --from-zero" in command(*run, "--out", "out", status=1).stderr
    assert "is worth 127" in command("check", "out", status=1).stdout
    assert command.records(*run[1:], "--from-zero")[0]["objective"] == 127
    assert command.records(*run[1:], "--from-one")[0]["objective"] > 127


def test_a_poor_program_is_not_accused_of_counting_from_zero(command, program):
    code = "import random; random.seed(sys.argv[1]); print(*random.sample(range(1, 30), 3))"
    command("run", "euc30", "-p", 3, "--algo", program(code, "{seed}"), "--repeat", 8)


@pytest.mark.parametrize("line", ["Centers: 1 2 13", "best 35 at [1, 2, 13]", "step 7, x = 1,2,13"])
def test_an_answer_behind_a_prefix_gets_its_option(command, program, line):
    run = "example20", "--algo", program(f"print({line!r}); print('done')")
    (record,) = command.records(*run, status=1)
    option = shlex.split(re.search("give (--answer .*)", record["message"])[1])
    assert command.records(*run, *option)[0]["objective"] == 35


def test_a_program_may_read_a_matrix(command, program, tmp_path):
    (tmp_path / "towns.csv").write_text("name,x,y,weight\na,0,0,1\nb,3,4,1\nc,6,8,9\n")
    code = """head, *rows = [[float(x) for x in line.split()] for line in open(sys.argv[1])]
assert head == [3, 1] and rows[2] == [90, 45, 0]
print(1 + min(range(3), key=lambda j: max(row[j] for row in rows)))"""
    (record,) = command.records("towns.csv", "-p", 1, "--algo", program(code, "{matrix}"))
    assert (record["objective"], record["centers"]) == (10, ["c"])


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the peak is only sampled")
def test_processor_time_and_memory_are_each_runs_own(command, program, tmp_path):
    (tmp_path / "big.py").write_text(
        "import time, numpy\ndef solve(instance, p):\n"
        " numpy.ones(40_000_000 * (p == 3)); time.sleep(0.3); return [0]"
    )
    big, small = command.records("example20", "-p", "3,4", "--algo", "big.py")
    assert big["peak_mb"] > small["peak_mb"] + 250
    assert small["cpu_seconds"] < 0.2 < small["seconds"]
    child = program("x = b'x' * 300_000_000\nwhile time.process_time() < 0.6: pass\nprint(1)")
    (record,) = command.records("example20", "-p", 1, "--algo", child)
    assert record["cpu_seconds"] > 0.5 and record["peak_mb"] > 280


def test_the_manuals_formulation_gets_the_statistics_of_ours(command, tmp_path):
    page = (ROOT / "docs" / "own-algorithm.md").read_text()
    (tmp_path / "compact.py").write_text(re.search(r'"compact.py"\n(.*?)```', page, re.S)[1])
    command("run", "example20", "--algo", "compact.py,p3,dbr2", "--solver", "scip", "--out", "out")
    for record in stored(tmp_path / "out"):
        assert (record["solver"], record["objective"]) == ("scip", 35)
        assert 0 < record["statistics"]["root_bound"] <= 35 + 1e-6
    own, p3, _ = (record["statistics"] for record in stored(tmp_path / "out"))
    assert own.keys() == p3.keys() >= {"nodes", "lp_iterations", "constraints", "nonzeros"}
    assert own["variables"] == 21
    show = "--show", "seconds,nodes,root_gap,peak_mb", "--table", "results", "--format", "tex"
    assert r"seconds & nodes & root gap \% & peak MB" in command("report", "out", *show).stdout
    assert table(tmp_path / "out" / "report-summary.csv")[0]["confirmed"] == "1"
    assert "did you mean nodes" in command.refusal("report", "out", "--show", "ndes")


def test_claims_and_own_figures_reach_the_report(command, tmp_path):
    answer = "dict(centers=[0, 1], status='optimal', swaps=7, statistics={'cuts': 12})"
    (tmp_path / "mine.py").write_text(f"def solve(instance, p): return {answer}")
    command("run", "euc20", "--algo", "mine.py", "--out", "out")
    said = command("report", "out", "--show", "bound,cuts").stdout
    summary, effort = (
        table(tmp_path / "out" / f"report-{x}.csv")[0] for x in ("summary", "effort")
    )
    assert [summary[name] for name in ("solved", "claimed", "confirmed")] == ["0", "1", "0"]
    assert (effort["cuts"], effort["swaps"], effort["final_gap"]) == ("12", "7", "0")
    assert re.search(r"\d\? +12$", said, re.M)


def test_the_expected_running_time_charges_for_failures():
    assert expected_seconds(np.array([1, np.nan, np.nan, 3]), np.array([5, 10, 10, 5])) == 12
    assert expected_seconds(np.array([np.nan]), np.array([10])) == math.inf


def test_imported_figures_are_marked_and_count_only_with_their_centers(command, tmp_path):
    instance = pcbench.load("euc20")
    best = pcbench.solve(instance, 3)
    ours = command.records("euc20", "-p", "3-5", "--algo", "gonzalez", "--out", "out")
    four, five = (record["objective"] - 1 for record in ours[1:])
    (tmp_path / "paper.csv").write_text(
        "instance,p,method,objective,seconds,centers\n"
        f"euc20,3,Tabu,{best.objective},0.5,{' '.join(map(str, best.labels))}\n"
        f"euc20,4,Tabu,{four},,\neuc20,5,Tabu,{five},2,1 2 3\neuc20,3,gonzalez,99,,\n"
    )
    assert (
        "line 4: the centers do not check" in command("import", "paper.csv", "--out", "out").stderr
    )
    command("report", "out")
    rows = table(tmp_path / "out" / "report-results.csv")
    known = [best.objective, *(record["objective"] for record in ours[1:])]
    assert [float(row["best known"]) for row in rows] == known
    assert [row["Tabu (imported) hits"] for row in rows] == ["1", "0", "0"]
    assert rows[0]["gonzalez (imported) best"] == "99"
    assert "7 of 7 records verified" in command("verify", "out").stdout
    assert len(command("export", "out", "--format", "csv").stdout.split()) == 4
    command("rerun", "out", "--out", "again")
    command("check", "again", "--against", "out")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("nowhere,3,A,5", "line 2: nowhere: no such file"),
        ("euc20,2.5,A,5", "p must be a whole number"),
        ("euc20,3,A,fast", "objective must be blank or a number"),
    ],
)
def test_a_bad_import_stores_nothing(command, tmp_path, row, said):
    (tmp_path / "paper.csv").write_text(f"instance,p,method,objective\n{row}\n")
    assert said in command.refusal("import", "paper.csv", "--out", "out")
    assert not (tmp_path / "out").exists()


def test_an_imported_figure_below_a_proof_is_no_solution(command, tmp_path):
    (tmp_path / "paper.csv").write_text(
        "instance,p,method,objective,lower_bound,seconds\neuc20,3,A,5,5,1"
    )
    command("run", "euc20", "-p", 3, "--out", "out")
    command("import", "paper.csv", "--out", "out")
    assert "the objective 5 is below" in command("report", "out").stderr
    assert table(tmp_path / "out" / "report-summary.csv")[1]["solved"] == "0"


def test_an_imported_cover_with_centers_is_drawn(command, tmp_path):
    asked, rows = (
        {"problem": "max-cover", "radius": 20},
        ["instance,p,radius,method,objective,centers"],
    )
    for p in 2, 3:
        best = pcbench.solve(pcbench.load("euc20"), p, **asked)
        rows.append(f"euc20,{p},20,A,{best.objective},{' '.join(map(str, best.labels))}")
    (tmp_path / "paper.csv").write_text("\n".join(rows))
    command("import", "paper.csv", "--problem", "max-cover", "--out", "out")
    assert len(command("plot", "out", "--format", "svg").stdout.split()) == 2
