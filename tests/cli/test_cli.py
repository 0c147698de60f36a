import csv
import json
import subprocess
import sys

import pytest

from pcbench.bench.ranges import parse_p


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "pcbench", "--help"],
        capture_output=True,
        text=True,
    )
    imported = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "run" in done.stdout
    assert "click" in imported
    assert not imported & {"ortools", "pandas", "numba", "numpy", "scipy", "matplotlib"}


def test_records_are_printed_and_stored(command, tmp_path):
    records = command.records("example20", "-p", "2-4:2", "--algo", "dbr2,gonzalez", "--jobs", 2)
    assert [(r["p"], r["algorithm"], r["solver"], r["status"]) for r in records] == [
        (2, "dbr2", "cp-sat", "optimal"),
        (2, "gonzalez", None, "feasible"),
        (4, "dbr2", "cp-sat", "optimal"),
        (4, "gonzalez", None, "feasible"),
    ]
    assert (records[0]["format_version"], records[0]["n"], records[0]["objective"]) == (1, 20, 43)
    assert records[0]["trace"][-1][1:] == [43, 43]
    (stored,) = tmp_path.glob("results/run-*/runs.jsonl")
    lines = map(json.loads, stored.read_text().splitlines())
    assert sorted(lines, key=lambda r: r["id"]) == sorted(records, key=lambda r: r["id"])


def test_every_format_and_finished_runs_are_not_repeated(command, tmp_path):
    def shown(form):
        return command(
            "run", "example20", "--algo", "dbr2", "--out", "out", "--format", form
        ).stdout

    assert shown("table").splitlines()[2].split()[:8] == [
        "example20",
        "20",
        "3",
        "dbr2",
        "optimal",
        "35",
        "35",
        "35",
    ]
    assert next(csv.DictReader(shown("csv").splitlines()))["published"] == "35"
    assert "| example20 | 20 | 3 | dbr2 | optimal | 35 | 35 | 35 |" in shown("md")
    assert "example20 & 20 & 3 & dbr2 & optimal & 35" in shown("tex")
    assert len((tmp_path / "out" / "runs.jsonl").read_text().splitlines()) == 1


def test_centers_are_numbered_from_one(command, inputs):
    assert command.records(inputs / "half.tsp", "-p", 1)[0]["centers"] == [2]


def test_contradicting_a_published_optimum_is_exit_1(command, tmp_path):
    arguments = "run", "example20", "--algo", "dbr2", "--out", "out"
    command(*arguments)
    runs = tmp_path / "out" / "runs.jsonl"
    runs.write_text(runs.read_text().replace('"objective":35', '"objective":34'))
    assert "below the published optimum 35" in command(*arguments, status=1).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            "example20 {inputs}/cut-short.txt",
            "cut-short.txt: as a pmed file, line 4: the data ends after 2 of 6",
        ),
        ("{inputs}/unknown-metric.tsp -p 1", "GEOM3 is not supported"),
        ("{inputs}/half.tsp", "give one with -p"),
        ("exmple20", "did you mean example20"),
        ("example20 --algo dbr4", "no algorithm 'dbr4'"),
        ("example20 -p 0", "at least 1"),
        ("example20 -p 1-999999999", "past the limit"),
        ("example20 --time-limit nan", "above 0 seconds"),
        ("example20 --solver cplex", "--solver"),
        ("example20 --weights normal", "uniform:LOW:HIGH"),
        ("example20 --set speed=9", "no setting 'speed'"),
        ("example20:21", "first 21 nodes of 20"),
        ("euc1000000 --algo dbr2", "`auto` works without it"),
    ],
)
def test_bad_input_is_one_line_before_any_run(command, inputs, tmp_path, arguments, message):
    assert message in command.refusal("run", *(a.format(inputs=inputs) for a in arguments.split()))
    assert not list(tmp_path.iterdir())


def test_list(command):
    words = set(command("list").stdout.replace(",", " ").split())
    assert {"dbr2", "sbsearch", "example20", "pmed1-40", "u1817"} <= words


def test_values_of_p():
    assert parse_p("5,10-30:10,5,2-3") == [5, 10, 20, 30, 2, 3]


def test_the_first_run_says_once_that_it_compiles(command, tmp_path):
    fresh = {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    arguments = "run", "graph20", "-p", "2,3", "--algo", "gonzalez", "--jobs", "2"
    assert command(*arguments, env=fresh).stderr.count("Compiling") == 1
    assert "Compiling" not in command(*arguments, env=fresh).stderr
