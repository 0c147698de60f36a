import json
import shlex
import sys
import textwrap

import pytest
from conftest import ROOT, stored

import pcbench

BEST = "[0, 1, 12]"  # worth 35 on example20, the optimum


@pytest.fixture
def plugin(tmp_path):
    def write(code, name="mine.py"):
        (tmp_path / name).write_text(textwrap.dedent(code))
        return str(tmp_path / name)

    return write


def external(path):
    return f"exec:{shlex.join([sys.executable, path])}"


def test_a_bound_is_only_the_plugins_claim(command, plugin):
    plugin(f"def solve(instance, p): return {{'centers': {BEST}, 'lower_bound': 35}}")
    (record,) = command.records("example20", "--algo", "mine.py:solve", "--out", "out")
    assert (record["status"], record["objective"], record["centers"]) == (
        "feasible",
        35,
        [1, 2, 13],
    )
    assert (record["lower_bound"], record["claimed_lower_bound"]) == (0, 35)
    assert "claimed bound" in command("run", "example20", "--algo", "mine.py:solve").stdout
    assert "only its claim" in command("verify", "out").stdout


@pytest.mark.parametrize(
    ("answer", "objection"),
    [
        (f"{{'centers': {BEST}, 'objective': 30}}", "worth 35, not the claimed 30"),
        (f"{{'centers': {BEST}, 'lower_bound': 36}}", "claimed bound 36 is above"),
        (f"{{'centers': {BEST}, 'status': 'infeasible'}}", "claimed bound inf is above"),
        ("{'objective': 35}", "claimed without centers"),
        ("{'sites': [1]}", "none of the keys"),
        ("[0, 1, 2, 3]", "4 centers"),
        ("[0, 1, 20]", "not one of the 20 sites"),
        ("[0, 1.5]", "1.5 is not an index"),
        ("'abc'", "must be a list"),
        ("1 / 0", "ZeroDivisionError: division by zero (mine.py, line 1)"),
        ("__import__('sys').exit(3)", "SystemExit"),
        ("__import__('os').abort()", "signal 6"),
    ],
)
def test_wrong_claims_and_crashes_are_errors(plugin, answer, objection):
    path = plugin(f"def solve(instance, p): return {answer}")
    result = pcbench.solve(pcbench.load("example20"), algorithm=f"{path}:solve")
    assert result.status == "error"
    assert objection in result.message


def test_a_false_optimum_is_flagged_by_a_published_value_or_by_another_run(command, plugin):
    plugin("def solve(instance, p): return {'centers': [0], 'status': 'optimal'}")
    said = command("run", "example20", "--algo", "mine.py:solve", status=1).stderr
    assert "above the published optimum 35" in said
    said = command("run", "euc20", "--algo", "mine.py:solve,auto", "--out", "o", status=1).stderr
    assert "FAILED euc20 p=5 mine.py:solve: contradiction" in said
    command("check", "o", status=1)


def test_what_a_plugin_does_reaches_no_other_run(command, plugin):
    plugin(f"""
        import os
        def solve(instance, p):
            print("chatter")
            assert not instance.name and instance.benchmark is None and instance.matrix.any()
            instance.matrix[:] = 0
            return os._exit(9) if p == 4 else {BEST}
        """)
    records = command.records("example20", "-p", "3-5", "--algo", "mine.py:solve,dbr2", status=1)
    assert [r["status"] for r in records[::2]] == ["feasible", "error", "feasible"]
    assert [r["objective"] for r in records[::2]] == [35, None, 35]
    assert {r["status"] for r in records[1::2]} == {"optimal"}


@pytest.mark.parametrize("afterwards", ["time.sleep(999)", "yield [0]"])
def test_the_time_limit_holds_and_keeps_the_best_answer(plugin, time_passes_after, afterwards):
    time_passes_after(35)
    path = plugin(f"""
        import time
        def solve(instance, p):
            yield [5]
            yield {BEST}
            while True:
                {afterwards}
        """)
    result = pcbench.solve(pcbench.load("example20"), algorithm=path, time_limit=100)
    assert (result.status, result.objective, result.timed_out) == ("feasible", 35, True)


def test_a_plugin_that_hangs_while_loading_is_ended(plugin, monkeypatch):
    monkeypatch.setattr("pcbench.bench.watchdog.IMPORT_SECONDS", 0.1)
    path = plugin("import time; time.sleep(999)\ndef solve(instance, p): ...")
    result = pcbench.solve(pcbench.load("example20"), algorithm=path, time_limit=0.1)
    assert "still loading" in result.message


def test_keywords_settings_and_an_edited_file(command, plugin, tmp_path):
    arguments = "example20", "--algo", "mine.py:solve,gonzalez", "--seed", 4, "--out", "out"
    plugin("def solve(instance, p, seed, first=0): return [seed, first]")
    assert command.records(*arguments, "--set", "first=7")[0]["centers"] == [5, 8]
    assert "no setting 'second'" in command.refusal("run", *arguments, "--set", "second=1")
    plugin("def solve(instance, p, seed, first=0): return [first]")
    assert command.records(*arguments, "--set", "first=7")[0]["centers"] == [8]
    assert len(stored(tmp_path / "out")) == 3


@pytest.mark.parametrize(
    ("spec", "options", "answer"),
    [
        ("graph12", {"problem": "absolute"}, "r.centers"),
        (
            "graph12",
            {"problem": "absolute"},
            "[dict(edge=e, offset=float(o)) for e, o in r.centers]",
        ),
        ("euc12-cap3", {"problem": "capacitated", "allocation": "multiple"}, "r"),
        ("uncertain8", {"problem": "robust", "gamma": 1.5}, "r"),
        ("multi8x2", {"problem": "multi-median"}, "r.centers"),
    ],
)
def test_every_problem_takes_plugins(plugin, spec, options, answer):
    path = plugin(f"""
        import pcbench
        def solve(instance, p):
            r = pcbench.solve(instance, p, **{options})
            return {answer}
        """)
    instance = pcbench.load(spec)
    theirs, ours = (pcbench.solve(instance, algorithm=a, **options) for a in (path, "auto"))
    assert (theirs.status, theirs.objective) == ("feasible", ours.objective), theirs.message


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        ("absent.py:solve", "absent.py: cannot be read"),
        ("mine.py:slove", "did you mean solve"),
        ("mine.py:solve", "must take (instance, p)"),
        ("broken.py:solve", "broken.py: line 2"),
        ("exec:no-such-program", "not found"),
        ("exec:", "no command"),
    ],
)
def test_bad_plugins_are_refused_before_any_run(command, plugin, algorithm, message):
    plugin("def solve(instance): ...")
    plugin("x = 1\ndef solve(:", "broken.py")
    assert message in command.refusal("run", "example20", "--algo", algorithm)


def test_an_entry_point(command, plugin, tmp_path):
    plugin(f"def best(instance, p): return {BEST}", "their_package.py")
    (info := tmp_path / "their_package-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: their-package\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[pcbench.algorithms]\ntheirs = their_package:best\n")
    env = {"PYTHONPATH": str(tmp_path)}
    assert command.records("example20", "--algo", "theirs", env=env)[0]["objective"] == 35
    assert "theirs" in command("list", "algorithms", env=env).stdout


def test_the_protocol_and_no_shell(command, plugin, tmp_path):
    (tmp_path / "m.csv").write_text(",a,b\nc,1.5,inf\nd,2,3\n")
    path = plugin("""
        import json, sys
        json.dump([json.load(sys.stdin), sys.argv[1:]], open("seen.json", "w"))
        print("a solver's log")
        print('{"centers": [0], "objective": 2.0000001, "status": "optimal"}')
        """)
    algorithm = external(path) + " $HOME ; 'two words' >file"
    (record,) = command.records(
        "m.csv", "--layout=matrix", "-p", 1, "--algo", algorithm, "--set", "depth=2"
    )
    assert (record["objective"], record["centers"], record["claimed_lower_bound"]) == (2, ["a"], 2)
    request, words = json.loads((tmp_path / "seen.json").read_text())
    assert words == ["$HOME", ";", "two words", ">file"]
    assert (request["protocol"], request["p"], request["parameters"]) == (1, 1, {"depth": 2})
    assert request["distances"] == [[1.5, None], [2, 3]]


@pytest.mark.parametrize(
    ("code", "status", "message"),
    [
        ("import sys; sys.exit('out of licences')", "error", "status 1: out of licences"),
        ("print('35')", "error", "no line with a JSON object"),
        ("print('{centers}')", "error", "not one whole JSON object"),
        ("print('{}')", "unknown", None),
        ("import time; print('{\"centers\": [0]}', flush=True); time.sleep(999)", "feasible", None),
    ],
)
def test_commands_that_fail_or_overrun(plugin, time_passes_after, code, status, message):
    time_passes_after()
    result = pcbench.solve(
        pcbench.load("example20"), algorithm=external(plugin(code)), time_limit=100
    )
    assert result.status == status
    assert message is None or message in result.message


def test_the_example_heuristic_keeps_open_sites():
    instance = pcbench.load("euc40", weights="uniform:1:5", open="7")
    result = pcbench.solve(instance, algorithm=f"{ROOT}/examples/restarts.py:solve")
    assert 6 in result.centers
    assert result.objective >= pcbench.solve(instance).objective
