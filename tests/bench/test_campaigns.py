"""Real processes and real signals."""

import json
import os
import subprocess
import sys

import psutil
import pytest
from conftest import is_gone, stored, unix_signal, wait_until

import pcbench
from pcbench.bench.machine import core_count
from pcbench.bench.store import Store
from pcbench.bench.worker import Worker
from pcbench.runs.options import Options
from pcbench.solving.settling import settle

# While the file `hold` exists, p = 4 starts a child and never ends.
HELD = """
import os, subprocess, time
def solve(instance, p):
    if p == 4 and os.path.exists("hold"):
        subprocess.Popen(["sleep", "999"])
        open("holding", "w").close()
        time.sleep(999)
    return range(p)
"""
SLOW = """
import os, time
def solve(instance, p):
    yield [0, 1, 2]
    while os.path.exists("hold"):
        time.sleep(0.1)
"""
CAMPAIGN = "run", "example20", "-p", "1-6", "--algo", "gonzalez,held.py:solve", "--out", "out"


@pytest.fixture
def held(command, tmp_path):
    """A campaign that has finished 7 of its 12 runs, and is stuck in the next."""
    (tmp_path / "held.py").write_text(HELD)
    (tmp_path / "hold").touch()
    process = command.start(*CAMPAIGN)
    wait_until(lambda: (tmp_path / "holding").exists() and len(stored(tmp_path / "out")) == 7)
    (tmp_path / "hold").unlink()
    yield process
    process.kill()
    process.communicate()


@pytest.mark.parametrize(("number", "status"), [("SIGINT", 130), ("SIGTERM", 130), ("SIGKILL", -9)])
def test_a_signal_loses_nothing_and_leaves_no_process(command, held, tmp_path, number, status):
    family, before = psutil.Process(held.pid).children(recursive=True), stored(tmp_path / "out")
    assert "sleep" in [member.name() for member in family]
    held.send_signal(unix_signal(number))
    assert "Traceback" not in held.communicate(timeout=60)[1]
    assert held.returncode == status
    wait_until(lambda: all(map(is_gone, family)))
    assert "7 of 12 runs are already in out" in command(*CAMPAIGN, "--resume").stderr
    after = stored(tmp_path / "out")
    assert after[:7] == before
    assert len({record["id"] for record in after}) == len(after) == 12


@pytest.mark.parametrize("number", ["SIGINT", "SIGHUP"])
def test_a_signal_keeps_the_best_solution_for_maps_and_not_for_comparisons(
    command, tmp_path, number
):
    (tmp_path / "slow.py").write_text(SLOW)
    (tmp_path / "hold").touch()
    arguments = "run", "example20", "--algo", "gonzalez,slow.py", "--out", "out"
    process = command.start(*arguments, env={"FORCE_COLOR": "1", "TERM": "xterm"})
    for progress in "1 of 2 runs done", "bounds 0 to 54":
        wait_until(lambda progress=progress: progress in process.stderr.readline())
    process.send_signal(unix_signal(number))
    assert f"To go on: pcbench {' '.join(arguments)} --resume" in process.communicate(timeout=60)[1]
    kept = stored(tmp_path / "out")[-1]
    assert (kept["interrupted"], kept["status"], kept["objective"]) == (True, "feasible", 54)
    assert "2 of 2 records verified" in command("verify", "out").stdout
    assert len(command("export", "out", "--format", "csv").stdout.split()) == 2
    assert "1 interrupted run is left out" in command("check", "out").stderr
    (tmp_path / "hold").unlink()
    assert "1 of 2 runs are already" in command(*arguments).stderr
    assert "interrupted" not in stored(tmp_path / "out")[-1]


def test_a_run_stays_finished_if_ctrl_c_comes_as_it_is_stored(monkeypatch, tmp_path):
    def interrupted(descriptor):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupted)
    with Store(tmp_path) as store, pytest.raises(KeyboardInterrupt):
        store.append({"id": "a", "status": "optimal"})
    assert store.is_finished("a")


def test_a_second_command_cannot_write_to_the_folder(command, held, tmp_path):
    assert "another pcbench command" in command.refusal("run", "euc10", "--out", "out")
    assert len(stored(tmp_path / "out")) == 7


def test_a_crash_costs_one_record_which_is_tried_again(command, held, tmp_path):
    (child,) = (p for p in psutil.Process(held.pid).children(True) if p.name() == "sleep")
    child.parent().kill()
    assert held.wait(timeout=60) == 1
    assert [r["p"] for r in stored(tmp_path / "out") if r["status"] == "error"] == [4]
    wait_until(lambda: is_gone(child))
    assert "11 of 12 runs are already" in command(*CAMPAIGN, "--resume").stderr


def test_a_worker_inside_a_solver_does_not_outlive_its_parent(command):
    process = command.start("run", "rand400", "-p", 12, "--algo", "dbr2")
    (worker,) = wait_until(psutil.Process(process.pid).children)
    wait_until(lambda: worker.cpu_times().user > 2)
    process.kill()
    process.communicate()
    wait_until(lambda: is_gone(worker))


def test_a_full_disk_and_a_torn_line(command, tmp_path):
    arguments = "run", "example20", "-p", "1-9", "--algo", "gonzalez", "--out", "out"
    command("run", "example20", "--algo", "gonzalez")  # so that no kernel is left to cache
    room, resource = (5000, 5000), pytest.importorskip("resource")
    full = command.start(
        *arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, room)
    )
    said = full.communicate(timeout=120)[1]
    assert full.returncode == 1
    assert "cannot write" in said and "Finished runs are kept" in said
    before = stored(tmp_path / "out")
    assert 0 < len(before) < 9
    with (tmp_path / "out" / "runs.jsonl").open("a") as file:
        file.write(json.dumps(before[0])[:100])
    command("verify", "out")
    command(*arguments)
    assert stored(tmp_path / "out")[: len(before)] == before
    assert [record["p"] for record in stored(tmp_path / "out")] == list(range(1, 10))


def test_several_workers_start_with_the_largest_instances(command, tmp_path):
    work = "euc10 euc20 euc30 -p 2 --algo gonzalez --jobs 2 --out out"
    assert [record["n"] for record in command.records(*work.split())] == [10, 20, 30]
    assert stored(tmp_path / "out")[0]["n"] > 10


def test_identity_covers_content_options_and_version(command, tmp_path):
    def runs_after(*arguments):
        command("run", "a.csv", "-p", 1, "--algo", "gonzalez", "--out", "out", *arguments)
        return len(stored(tmp_path / "out"))

    (tmp_path / "a.csv").write_text("x,y\n0,0\n1,1\n")
    assert [runs_after(), runs_after("--jobs", 2), runs_after("--time-limit", 9)] == [1, 1, 2]
    (tmp_path / "a.csv").write_text("x,y\n0,0\n1,2\n")
    assert runs_after() == 3
    later = (
        "import pcbench.version as v; v.__version__ = '99'; from pcbench.cli import main; main()"
    )
    arguments = "run", "a.csv", "-p", "1", "--algo", "gonzalez", "--out", "out"
    subprocess.run([sys.executable, "-c", later, *arguments], cwd=tmp_path, check=True)
    assert len(stored(tmp_path / "out")) == 4


def test_the_memory_limit_costs_one_record(command, tmp_path):
    (tmp_path / "greedy.py").write_text(
        "import time\n"
        "def solve(instance, p):\n"
        "    yield [0]\n"
        "    if p == 2:\n"
        "        hoard = b'x' * 600_000_000\n"
        "        time.sleep(999)\n"
    )
    arguments = "example20", "-p", "1-3", "--algo", "greedy.py:solve", "--memory-limit", "0.4G"
    records = command.records(*arguments, status=1)
    assert [record["status"] for record in records] == ["feasible", "error", "feasible"]
    assert "past the memory limit of 409.6 MB" in records[1]["message"]
    assert records[1]["centers"] == [1]
    assert "500M or 2G" in command.refusal("run", "example20", "--memory-limit", "lots")


@pytest.mark.parametrize("spec", ["example20", "rand600"])  # the second does not fit in a pipe
def test_a_hung_worker_costs_one_record_even_with_no_time_limit(monkeypatch, spec):
    instance, worker, others = pcbench.load(spec), Worker(), set(psutil.Process().children())
    options = settle(instance, Options(3, algorithm="gonzalez"))
    assert worker.run(pcbench.load("euc5"), options).error is None
    (process,) = set(psutil.Process().children()) - others
    process.suspend()
    with monkeypatch.context() as patch:
        patch.setattr("pcbench.bench.watchdog.STALL_SECONDS", 0.3)
        assert "hung" in worker.run(instance, options).error
    assert is_gone(process)
    assert worker.run(instance, options).error is None
    worker.close()


def test_workers_are_reused_with_fixed_threads_and_crowding_is_warned_of(command, tmp_path):
    (tmp_path / "who.py").write_text(
        "import os\n"
        "def solve(instance, p):\n"
        "    print('process', os.getpid(), os.environ['OMP_NUM_THREADS'])\n"
    )
    arguments = "run", "example20", "--algo", "who.py:solve", "--repeat", 4
    said = command(*arguments, env={"OMP_NUM_THREADS": "8"}).stderr.splitlines()
    assert len(set(said[:4])) == 1 and said[0].endswith(" 1")
    assert "warning" not in "".join(said)
    assert "more than the" in command(*arguments, "--threads", core_count() + 1, env={}).stderr


_IMPORTS_ON_THE_CLOCK = """
import sys, pcbench
from pcbench.runs import options
from pcbench.solving import execute
from pcbench.solving.settling import settle
instance = pcbench.load(sys.argv[2], deviations="uniform:0:3")
problem = sys.argv[1]
how = {"p": instance.p} | eval(f"dict({','.join(sys.argv[3:])})")
how["p"] = None if problem == "cover" else how["p"]
asked = settle(instance, options.Options(problem=problem, **how))
before = set()
execute.execute(instance, asked, lambda event: None, on_start=lambda: before.update(sys.modules))
print(*sorted(sys.modules.keys() - before))
"""


@pytest.mark.parametrize(
    "case",
    [
        "center graph200",
        "center graph50 algorithm='dbr2'",
        "center graph50 algorithm='daskin'",
        "center graph50 algorithm='db2' parameters={'bounds':'rp3'}",
        "center graph50 algorithm='elloumi' solver='built-in' parameters={'lp':'glop'}",
        "center graph20 algorithm='lp3'",
        "center graph3000",
        "center euc5000",
        "absolute graph60",
        "capacitated euc40-cap5",
        "robust graph20 gamma=2",
        "center euc5000 p=30 tolerance=1",
        "cover graph2501 radius=12 tolerance=1",
        "median euc3000 tolerance=1",
        "median graph150",
    ],
)
def test_nothing_is_imported_on_the_clock(case):
    command = [sys.executable, "-c", _IMPORTS_ON_THE_CLOCK, *case.split()]
    assert subprocess.check_output(command, text=True).split() == []


def test_a_later_format_is_refused_and_left_alone(command, tmp_path):
    (tmp_path / "runs.jsonl").write_text('{"format_version": 2}\n')
    assert "upgrade pcbench" in command.refusal("run", "example20", "--out", os.curdir)
    assert stored(tmp_path) == [{"format_version": 2}]
