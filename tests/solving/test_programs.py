"""`cmd:`"""

import gzip
import shlex
import sys
import textwrap

import numpy as np
import pytest
from conftest import stored

import pcbench
from pcbench.instances.writing import write_instance
from pcbench.runs.options import Options
from pcbench.runs.run import Run
from pcbench.solving.plugins import program as programs
from pcbench.solving.plugins.judging import Judge
from pcbench.solving.plugins.words import short_name, split_algorithms

BEST = "1 2 13"  # worth 35 on example20, the optimum


@pytest.fixture
def program(tmp_path):
    def write(code, arguments=""):
        (path := tmp_path / "mine.py").write_text("import os, sys, time\n" + textwrap.dedent(code))
        return f"cmd:{shlex.join([sys.executable, '-S', str(path)])} {arguments}"

    return write


def solve(algorithm, **options):
    return pcbench.solve(pcbench.load("example20"), algorithm=algorithm, **options)


def test_a_path_and_a_setting_stay_one_word_each(command, program, tmp_path):
    name = "a b; $(touch x) {p}.csv"
    (tmp_path / name).write_text("name,x,y\nNew York,0,0\nRome,9,0\nOslo,10,0\n")
    algorithm = program(
        """
        open("seen", "w").write("\\n".join(sys.argv[1:]))
        print("reading 3 places")
        print("New York, Oslo")
        """,
        "--in={instance} {p} {seed} {time_limit} {mode} {{p}} 'a,b'",
    )
    arguments = "-p", 2, "--seed", 7, "--time-limit", 60, "--set", "mode=x y >z"
    (record,) = command.records(name, "--algo", algorithm, *arguments)
    assert (record["objective"], record["centers"]) == (1, ["New York", "Oslo"])
    words = [f"--in={tmp_path / name}", "2", "7", "60", "x y >z", "{p}", "a,b"]
    assert (tmp_path / "seen").read_text().split("\n") == words


@pytest.mark.parametrize(
    ("code", "arguments", "options"),
    [
        (f"print('5'); print('{BEST}'); print('7 8')", "", {}),
        (f"print('9 9 1 4 5'); print('best: {BEST} (35)')", "", {"answer": r"best: (.*) \("}),
        ("print('1 2 3 4'); open(sys.argv[1], 'w').write('1\\n2\\n13')", "{solution}", {}),
        ("print('0,1,12')", "", {"from_zero": True}),
    ],
)
def test_ways_to_answer(program, code, arguments, options):
    result = solve(program(code, arguments), **options)
    assert (result.status, result.objective, result.message) == ("feasible", 35, None)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("print('hello, world')", "no line that holds only labels (its last: 'hello, world')"),
        ("sys.stdout.buffer.write(bytes(range(128, 256)))", "no line that holds only labels"),
        ("print('1 2 3 4')", "there are 4 centers"),
        ("print('0 1 12')", "give --from-zero"),
        ("sys.exit('no licence')", "status 1: no licence"),
        ("os.abort()", "signal 6"),
        ("while True: os.write(1, b'x' * 10**6)", "floods its output"),
        ("while True: os.write(2, b'\\n' * 10**6)", "floods its output"),
    ],
)
def test_a_bad_program_costs_one_clear_record(program, code, message):
    result = solve(program(code))
    assert result.status == "error"
    assert message in result.message


def test_a_program_that_hangs(program, monkeypatch):
    result = solve(program("time.sleep(999)"), time_limit=0.2)
    assert (result.status, result.timed_out) == ("unknown", True)
    monkeypatch.setattr(programs, "STALL_SECONDS", 0.2)
    waiting = programs.Program([sys.executable, "-c", "import time; time.sleep(999)"], bool, False)
    with waiting, pytest.raises(programs.CommandFailed, match="hung"):
        while not waiting.has_ended(0.01):
            pass


@pytest.mark.skipif(sys.platform == "win32", reason="its output is a pipe there")
def test_a_program_need_not_flush_and_stops_at_the_target(program):
    result = solve(program(f"print('{BEST}'); time.sleep(999)"), target="best")
    assert (result.status, result.objective) == ("feasible", 35)


def test_an_answer_after_the_limit_does_not_score():
    events = []
    run = Run(Options(3, time_limit=10), events.append)
    judge = Judge(pcbench.load("example20"), run, events.append)
    judge.take([5], at=9.9)
    before = run.upper
    judge.take({"centers": [0, 1, 12], "status": "optimal"}, at=10.6)
    assert run.upper == before > 35
    assert "after the time limit" in events[-1].text


def test_a_rebuild_is_run_again_and_the_gate_judges_it(command, program, tmp_path):
    command("run", "example20", "--algo", program(f"print('{BEST}')"), "--out", "old")
    command("rerun", "old", "--out", "new")
    command("check", "new", "--against", "old", "--max-worse", 0, "--max-gap", 0)
    command("run", "example20", "--algo", program("print('1 2 3')"), "--out", "new")
    assert [record["objective"] for record in stored(tmp_path / "new")] == [35, 54]
    said = command("check", "new", "--against", "old", status=1).stdout
    assert "the objective 54 is 54.29% above the baseline's 35" in said
    for flag in "--max-worse", "--max-gap":
        gate = "check", "new", "--against", "old", "--max-worse", 1, flag
        command(*gate, "55%")
        assert flag in command(*gate, 0.54, status=1).stdout
    assert "no run has its work" in command.refusal(
        "check", "new", "--against", "old", "--max-work", 2
    )


def test_a_grid(command, program):
    algorithm = program("print(*sys.argv[1:])", "{a} {b}")
    arguments = (
        "example20",
        "--algo",
        f"{algorithm},gonzalez",
        "--grid",
        "a=1,2",
        "--grid",
        "b=3,4,5",
    )
    records = command.records(*arguments)
    assert [r["centers"] for r in records[:-1]] == [[a, b] for a in (1, 2) for b in (3, 4, 5)]
    assert "a=2 b=5" in command("run", *arguments).stdout
    twice = "--set", "bounds=none", "--set", "bounds=rp3"
    assert "only the last counts" in command("run", "example20", "--algo", "dbr2", *twice).stderr


@pytest.mark.parametrize(
    ("arguments", "more", "message"),
    [
        ("{time_limit}", [], "needs --time-limit"),
        ("{depth}", [], "needs --set depth=VALUE"),
        ("{instance}", ["--weights", "uniform:1:9"], "can hold this instance's weights"),
        ("", ["--answer", "best"], "needs a group"),
    ],
)
def test_what_cannot_work_is_refused_first(command, program, arguments, more, message):
    assert message in command.refusal("run", "euc20", "--algo", program("", arguments), *more)


@pytest.mark.parametrize("spec", ["euc30", "graph30", "graph30:12", "rand12", "example20:9"])
def test_a_written_file_holds_the_same_distances(spec, tmp_path):
    instance = pcbench.load(spec)
    assert instance.file is None
    again = pcbench.load(write_instance(instance, 3, tmp_path))
    assert np.array_equal(again.matrix, instance.matrix)


def test_a_packed_or_shortened_file_is_made_plain(command, program, tmp_path):
    text = write_instance(pcbench.load("euc30"), 3, tmp_path).read_bytes()
    (tmp_path / "e.tsp.gz").write_bytes(gzip.compress(text))
    algorithm = program("print(open(sys.argv[1]).read().split()[-4])", "{instance}")
    records = command.records("e.tsp.gz", "e.tsp.gz:7", "-p", 1, "--algo", algorithm)
    assert [record["centers"] for record in records] == [[30], [7]]


def test_names():
    assert split_algorithms("a, cmd:x 'b,c' {p},exec:y") == ["a", "cmd:x 'b,c' {p}", "exec:y"]
    commands = (
        "cmd:./vs {p}",
        "cmd:java -jar lib/a.jar -p {p}",
        "cmd:python3 x/b.py --in={instance}",
    )
    assert list(map(short_name, commands)) == ["vs", "a.jar", "b.py"]


def test_the_matrix_is_outside_a_plugins_clock(tmp_path):
    (path := tmp_path / "slow.py").write_text(
        textwrap.dedent("""
        import time
        from pcbench.instances.distances.base import Distances

        offset, now, build = [0], time.perf_counter, Distances._build_matrix
        time.perf_counter = lambda: now() + offset[0]
        Distances._build_matrix = lambda self: offset.__setitem__(0, 10**6) or build(self)

        def solve(instance, p):
            assert not offset[0]
            return [instance.matrix.max(axis=0).argmin()] if instance.matrix.any() else None
        """)
    )
    result = pcbench.solve(pcbench.load("euc2400"), algorithm=str(path), time_limit=1000)
    assert (result.status, result.seconds < 1000) == ("feasible", True)


def test_exec_warns_of_a_large_matrix(command):
    algorithm = f"exec:{shlex.quote(sys.executable)}"
    said = command("run", "euc6000", "absent", "--algo", algorithm, status=2).stderr
    assert "with cmd:" in said
