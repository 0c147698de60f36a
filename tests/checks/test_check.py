import json
from xml.etree import ElementTree

import pytest
from conftest import Command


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
