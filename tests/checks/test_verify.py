import json
import os
import shutil
import subprocess
import sys

import pytest
from conftest import Command

from pcbench.bench.jobs import InstanceCache
from pcbench.bench.record import digest
from pcbench.checks.faults import faults
from pcbench.checks.verify import verify


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    command = Command(tmp_path_factory.mktemp("verify"))
    command(
        "run", "graph100", "--algo", "rp3,dbr2,auto", "--weights", "uniform:1:5", "--out", "out"
    )
    return command.folder / "out"


def records(folder):
    return [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()]


def test_says_what_each_bound_rests_on_and_uses_no_solver(folder):
    arguments = [sys.executable, "-X", "importtime", "-m", "pcbench", "verify", folder]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True, env=os.environ)
    rp3, dbr2 = done.stdout.splitlines()[2:4]
    assert rp3.split()[-2:] == ["ok", "certified"]
    assert "the solver's word" in dbr2
    assert "ortools" not in done.stderr
    assert "numba" not in done.stderr


def as_a_plugins_optimum(record):
    record["options"]["algorithm"] = "mine.py:solve"
    record.update(algorithm="mine.py:solve", plugin="abc", certificate=None)
    record.update(status="optimal", lower_bound=record["objective"])


def raise_certified_bound(record):
    record["certificate"]["bound"] = record["objective"] + 1


@pytest.mark.parametrize(
    ("alter", "fault"),
    [
        (lambda r: r.update(objective=r["objective"] - 1), "the solution is worth"),
        (lambda r: r.update(centers=r["centers"][:1]), "the solution is worth"),
        (lambda r: r.update(centers=[0]), "no site 0"),
        (lambda r: r.update(p=2), "centers, and p is 2"),
        (lambda r: r.update(p=50), "does not prove"),
        (lambda r: r.update(status="optimal", lower_bound=1), "the bounds are 1 and"),
        (lambda r: r.update(status="infeasible"), "the status is infeasible"),
        (lambda r: r["source"].update(seed=5), "no longer the instance"),
        (lambda r: r.pop("centers"), "malformed"),
        (lambda r: r["certificate"]["weights"].__setitem__(0, -1), "does not prove"),
        (raise_certified_bound, "does not prove"),
        (lambda r: r.update(status="Optimal"), "the status 'Optimal' is not one of"),
        (lambda r: r.update(lower_bound=float("nan")), "the lower bound is nan"),
        (lambda r: r.update(lower_bound=None), "the lower bound is None"),
        (lambda r: r.update(objective=str(r["objective"])), "not a number"),
        (lambda r: r["certificate"].update(bound=float("nan")), "the certificate's bound is nan"),
        (lambda r: r.update(instance="pmed1"), "its instance is given as pmed1"),
        (lambda r: r.update(benchmark="pmed1"), "its benchmark is given as pmed1"),
        (lambda r: r.update(algorithm="auto"), "its algorithm is given as auto"),
        (lambda r: r.update(problem="centre"), "no problem 'centre'"),
        (lambda r: r.update(plugin="abc"), "but rp3 is built in"),
        (lambda r: r.update(problem="absolute", options=r["options"] | {"gamma": 1}), "--gamma is"),
        (lambda r: r.update(problem="capacitated"), "needs demands"),
        (as_a_plugins_optimum, "a plug-in can claim a bound"),
    ],
)
def test_a_wrong_record_fails_even_with_a_fresh_digest(folder, alter, fault):
    record = records(folder)[0]
    alter(record)
    (found,) = verify(record | {"digest": digest(record)}, InstanceCache()).faults
    assert fault in found


def save(folder, *changed):
    lines = (json.dumps(record | {"digest": digest(record)}) + "\n" for record in changed)
    (folder / "runs.jsonl").write_text("".join(lines))


@pytest.mark.parametrize("infeasible", [False, True])
def test_records_are_held_against_each_other(folder, command, tmp_path, infeasible):
    rp3, dbr2, _ = records(folder)
    assert rp3["objective"] > dbr2["objective"]
    rp3.update(status="optimal", lower_bound=rp3["objective"])
    if infeasible:
        rp3.update(status="infeasible", objective=None, lower_bound=None, centers=[])
    save(tmp_path, rp3, dbr2)
    shown = command("verify", ".", status=1).stdout
    assert "FAILED graph100 p=5 rp3: contradiction" in shown
    assert "1 of 2 records verified" in shown


def test_whole_sums_may_not_differ_by_one(command, inputs):
    city = inputs / "exact" / "city.csv", "--sites", inputs / "exact" / "city-sites.csv"
    (record,) = command.records(*city, "--rounding", "nearest", "--problem", "median", "-p", "4")
    other = record | dict.fromkeys(["objective", "lower_bound"], record["objective"] + 1)
    assert [each for each, _ in faults(lambda: [record, other])] == [other]


def test_odd_fields_give_no_traceback(folder, command, tmp_path):
    record = records(folder)[0]
    for field in "p", "status", "objective", "options", "source", "certificate", "proof", "n":
        save(tmp_path, record | {field: [{"a": 1.5}]})
        assert "FAILED" in command("verify", ".", status=1).stdout


def test_any_alteration_is_exit_1(folder, command, tmp_path):
    (tmp_path / "runs.jsonl").write_text(json.dumps(records(folder)[1] | {"seconds": 0.0}))
    assert "changed after it was written" in command("verify", ".", status=1).stdout


def test_a_users_file_is_found_from_another_folder(command, inputs, tmp_path):
    shutil.copy(inputs / "two-islands.txt", tmp_path)
    command("run", "two-islands.txt", "-p", "1,2", "--out", "out")
    assert "infeasibility rechecked" in Command(tmp_path / "out")("verify", ".").stdout
