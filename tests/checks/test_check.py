import json
from xml.etree import ElementTree

import pytest
from conftest import Command

from pcbench.checks.regressions import bound_loss, judged, objective_loss


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    command = Command(tmp_path_factory.mktemp("check"))
    return command.records("example20", "euc30", "--algo", "dbr2,gonzalez")


@pytest.fixture
def check(command, baseline, tmp_path):
    """Check the baseline's records, with some fields of one changed, against the baseline."""

    def run(index, changes, *arguments, status):
        changed = [r | changes if k == index else r for k, r in enumerate(baseline)]
        for name, records in ("old", baseline), ("new", changed):
            (tmp_path / name).mkdir(exist_ok=True)
            (tmp_path / name / "runs.jsonl").write_text(
                "".join(json.dumps(r) + "\n" for r in records)
            )
        return command("check", "new", *arguments, status=status).stdout

    return run


def test_noise_is_allowed_for(check, tmp_path):
    assert "passed" in check(0, {"seconds": 0.3}, "--against", "old", status=0)
    assert ElementTree.parse(tmp_path / "new" / "junit.xml").getroot().get("failures") == "0"


def test_a_wrong_radius_fails(check, tmp_path):
    assert "below the published optimum 35" in check(
        0, {"objective": 34, "lower_bound": 34}, status=1
    )
    (failure,) = ElementTree.parse(tmp_path / "new" / "junit.xml").iter("failure")
    assert "published optimum" in failure.get("message")
    assert "FAILED" in (tmp_path / "new" / "check.md").read_text()


def test_a_wrong_radius_fails_where_nothing_is_published(check):
    assert "the solution is worth" in check(2, {"objective": 1, "lower_bound": 1}, status=1)


def test_runs_that_contradict_each_other_fail(check, baseline):
    claim = {"lower_bound": baseline[3]["objective"], "status": "optimal"}
    assert "contradiction" in check(3, claim, status=1)


def test_a_slowdown_fails_unless_only_values_count(check):
    assert "slowdown" in check(0, {"seconds": 3.0}, "--against", "old", status=1)
    check(0, {"seconds": 3.0}, "--against", "old", "--values-only", status=0)
    check(0, {"seconds": 3.0}, "--against", "old", "--noise", 5, status=0)


def test_a_lost_proof_fails(check):
    lost = {"status": "feasible", "lower_bound": 30}
    assert "lost proof" in check(0, lost, "--against", "old", status=1)
    check(0, lost, status=0)


def test_the_ratio_of_the_times_is_always_printed(check):
    for more in [], ["--values-only"]:
        assert "Time: 1.00 times the baseline's" in check(
            0, {}, "--against", "old", *more, status=0
        )


def test_a_shared_processor_is_no_slowdown_but_waiting_is(check):
    check(0, {"seconds": 1.2, "cpu_seconds": 0.4}, "--against", "old", status=0)
    check(0, {"seconds": 1.2, "cpu_seconds": 1.2}, "--against", "old", status=1)
    check(0, {"seconds": 1.2, "cpu_seconds": 0.01}, "--against", "old", status=1)


def test_missing_runs_fail_unless_they_are_allowed(command):
    command("run", "example20", "--algo", "gonzalez", "--repeat", 3, "--out", "old")
    command("run", "example20", "--algo", "gonzalez", "--out", "new")
    command("run", "euc20", "--algo", "gonzalez", "--out", "other")
    assert (
        "only 1 of the baseline's 3" in command("check", "new", "--against", "old", status=1).stdout
    )
    command("check", "new", "--against", "old", "--allow-missing")
    lenient = "--against", "old", "--allow-missing", "--values-only"
    assert "no run in common" in command("check", "other", *lenient, status=1).stdout


def test_a_gate_that_can_check_nothing_fails(command, tmp_path):
    (tmp_path / "towns.csv").write_text("name,x,y\na,0,0\nb,3,4\n")
    command("run", "towns.csv", "-p", 1, "--out", "new")
    (tmp_path / "towns.csv").unlink()
    assert "nothing could be checked" in command("check", "new", status=1).stdout


def test_a_plugins_weaker_bounds_fail(command, tmp_path):
    for folder, bound in ("old", 30), ("new", 29):
        code = f"def solve(instance, p): return dict(centers=[0, 1, 12], lower_bound={bound})"
        (tmp_path / "mine.py").write_text(code)
        command("run", "example20", "--algo", "mine.py", "--out", folder)
    gate = "check", "new", "--against", "old"
    assert "the lower bound 29 is 3.33% below the baseline's 30" in command(*gate, status=1).stdout
    command(*gate, "--max-worse", "4%")


@pytest.mark.parametrize(
    ("losses", "is_passed"),
    [([0.1], True), ([0.2], False), ([0.1] * 16, False), ([0.3, *[0.01] * 15], True)],
)
def test_runs_that_the_clock_stopped_are_judged_together(baseline, losses, is_passed):
    old = baseline[1] | {"timed_out": True, "objective": 100}
    pairs = [(old | {"objective": 100 * (1 + loss)}, [old]) for loss in losses]
    cases, _ = judged(pairs, "objective", objective_loss)
    assert all(not case.failures for case in cases) == is_passed


def test_other_methods_runs_hide_no_loss(baseline):
    def pair(algorithm, before, now):
        old = baseline[1] | {"algorithm": algorithm, "timed_out": True, "lower_bound": before}
        return old | {"lower_bound": now}, [old]

    pairs = [pair("exact.py", *each) for each in ((74, 57), (48, 36), (20, 16))]
    cases, _ = judged(pairs + [pair("heuristic.py", 0, 0)] * 12, "bound", bound_loss)
    assert [case.name for case in cases if case.failures] == ["exact.py, all runs"]


def test_a_quick_run_gets_no_tolerance_by_timing_out(check, baseline):
    options = baseline[0]["options"] | {"time_limit": 60}
    weaker = {"status": "feasible", "lower_bound": 34, "timed_out": True, "options": options}
    assert "the lower bound 34" in check(0, weaker, "--against", "old", "--values-only", status=1)
