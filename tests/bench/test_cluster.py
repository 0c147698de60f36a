"""A real Dask scheduler and two workers, on loopback, with no file in common with the client."""

import json
import os
import socket
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from conftest import is_gone, stored, unix_signal, wait_until
from distributed import Client

# p = 3 notes its process, and waits for as long as the note is there.
WAITING = """
import os, time
def solve(instance, p, note):
    if p == 3 and not os.path.exists(note + ".once"):
        open(note + ".once", "w").close()
        with open(note + ".part", "w") as file:
            file.write(str(os.getpid()))
        os.rename(note + ".part", note)
        time.sleep(999)
    return range(p)
"""


@contextmanager
def running_cluster(folder, workers):
    """Its address, and the scheduler's process."""
    processes = []

    def start(kind, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", *arguments]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        path = folder / "scheduler.json"
        address = json.loads(wait_until(lambda: path.exists() and path.read_text()))["address"]
        for _ in range(workers):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        with Client(address) as client:
            client.wait_for_workers(workers, timeout=60)
        yield address, processes[0]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@contextmanager
def stuck_campaign(command, address, folder):
    """A campaign, and the process in which one of its runs is stuck."""
    (folder / "waiting.py").write_text(WAITING)
    note = folder / "note"
    arguments = "--algo", "waiting.py:solve", "--set", f"note={note}", "--out", "out"
    client = command.start("run", "example20", "-p", "1-8", *arguments, "--scheduler", address)
    try:
        wait_until(note.exists)
        yield client, psutil.Process(int(note.read_text()))
    finally:
        client.kill()
        client.communicate()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("cluster"), workers=2) as (address, _):
        yield address


@pytest.fixture
def waiting(command, cluster, tmp_path):
    with stuck_campaign(command, cluster, tmp_path) as campaign:
        yield campaign


def test_the_answers_are_the_local_ones(command, cluster, inputs, tmp_path):
    (tmp_path / "towns.csv").write_bytes((inputs / "towns.csv").read_bytes())
    arguments = "towns.csv", "graph60", "-p", "2,3", "--algo", "auto,dbr2,local-search"
    here, there = command.records(*arguments), command.records(*arguments, "--scheduler", cluster)
    fields = "id", "status", "objective", "lower_bound", "centers", "environment"
    assert [[r[k] for k in fields] for r in there] == [[r[k] for k in fields] for r in here]


def test_a_proof_comes_back(command, cluster, tmp_path):
    command("run", "rand50", "--proof", "--scheduler", cluster, "--out", "out")
    assert stored(tmp_path / "out")[0]["proof"]["bytes"] > 2000
    assert "proved" in command("verify", "out", "--strict").stdout


def test_the_deadline_holds(command, cluster, tmp_path):
    (tmp_path / "slow.py").write_text("import time\ndef solve(i, p): yield [0]; time.sleep(999)")
    arguments = "--algo", "slow.py:solve", "--time-limit", 0.2, "--scheduler", cluster
    (record,) = command.records("example20", *arguments)
    assert (record["status"], record["timed_out"]) == ("feasible", True)


@pytest.mark.parametrize("number", ["SIGINT", "SIGKILL"])
def test_a_client_that_goes_takes_its_runs_along(waiting, number):
    client, stuck = waiting
    client.send_signal(unix_signal(number))
    assert "Traceback" not in client.communicate(timeout=60)[1]
    wait_until(lambda: is_gone(stuck))


def test_a_fault_in_dasks_own_loop_prints_no_traceback(cluster):
    """Ctrl-C causes one now and then."""
    code = f"from pcbench.bench.cluster import Cluster; pool = Cluster({cluster!r}, None);"
    code += "pool._client.loop.add_callback(lambda: 1 / 0); pool.close()"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_losing_a_worker_loses_no_run(waiting, tmp_path):
    client, stuck = waiting
    stuck.parent().kill()
    assert client.wait(timeout=120) == 0
    records = stored(tmp_path / "out")
    assert sorted((r["p"], r["status"]) for r in records) == [(p, "feasible") for p in range(1, 9)]
    wait_until(lambda: is_gone(stuck))


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    from pcbench import InputError
    from pcbench.bench import cluster

    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as unused, pytest.raises(InputError, match="cannot connect"):
        unused.bind(("127.0.0.1", 0))
        cluster.Cluster(f"tcp://127.0.0.1:{unused.getsockname()[1]}", None)


def test_a_lost_scheduler_is_one_line(command, tmp_path, tmp_path_factory):
    with (
        running_cluster(tmp_path_factory.mktemp("doomed"), workers=1) as (address, scheduler),
        stuck_campaign(command, address, tmp_path) as (client, _),
    ):
        scheduler.kill()
        errors = client.communicate(timeout=120)[1]
    assert client.returncode == 1
    assert "Traceback" not in errors, errors
    assert errors.splitlines()[-1].startswith(f"pcbench: the cluster at {address}")


def test_a_split_proof_outlives_a_worker_and_checks(command, tmp_path):
    with running_cluster(tmp_path, workers=2) as (address, _), Client(address) as client:
        arguments = "rand100", "-p", 5, "--proof", "--split", "--scheduler", address
        process = command.start("run", *arguments, "--out", "out")

        def busy_workers():
            tasks = client.processing().items()
            return [worker for worker, keys in tasks if any("explore" in key for key in keys)]

        worker = wait_until(busy_workers)[0]
        psutil.Process(client.run(os.getpid, workers=[worker])[worker]).kill()
        process.communicate(timeout=120)
    (record,) = stored(tmp_path / "out")
    assert (record["status"], record["options"]["split"]) == ("optimal", True)
    assert "1 of 1 records verified" in command("verify", "out", "--strict").stdout
    assert not (tmp_path / "out" / "checkpoints").exists()


def test_a_proof_that_a_time_limit_left_open_goes_on_there(command, cluster):
    arguments = "rand300", "-p", 14, "--scheduler", cluster, "--out", "out", "--resume"
    command.records(*arguments, "--time-limit", 1.5)
    (record,) = command.records(*arguments, "--time-limit", 0.3)
    assert record["details"]["earlier_seconds"] >= 1.5
