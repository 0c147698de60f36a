"""Benchmarks of proofs on thousands of nodes: whole, in slices, and split over Dask workers."""

import subprocess
import sys
import tempfile
import threading
from dataclasses import replace
from pathlib import Path

import psutil
from measure import measure

_LONG_CASE = "u2152 -p 50 --proof"


def middle_sized(b):
    for name, p in ("fnl4461", 15), ("fnl4461", 20), ("rl5934", 20), ("tz6117", 20):
        yield f"{name}, p = {p}", measure(f"{name} -p {p} --time-limit {b}")
    for name, p in ("u2152", 50), ("fnl4461", 30):
        yield f"{name}, p = {p}, 3B", measure(f"{name} -p {p} --time-limit {3 * b}")


def tsplib_huge(b):
    yield "suite:tsplib-huge, B/4 each", measure(f"suite:tsplib-huge --time-limit {b / 4}")


def slices_and_split(b):
    """Yield one proof as a whole, in four slices, and on two workers with and without a loss."""
    from distributed import LocalCluster

    yield "u2152, p = 50, --proof", (whole := checked(_LONG_CASE))
    with tempfile.TemporaryDirectory() as folder:
        one_slice = f"{_LONG_CASE} --resume --time-limit {whole.records[0]['seconds'] / 4}"
        slices = [measure(one_slice, Path(folder)) for _ in range(3)]
        slices.append(checked(f"{_LONG_CASE} --resume", Path(folder)))
        total = sum(slices[1:], slices[0])
        yield "the same in four slices", replace(total, records=total.records[-1:])
    for loses_one in False, True:
        where = {"host": "127.0.0.1", "dashboard_address": None}
        with LocalCluster(n_workers=2, threads_per_worker=1, **where) as cluster:
            if loses_one:  # its nanny then starts another
                process = psutil.Process(cluster.workers[0].pid)
                threading.Timer(whole.seconds / 3, process.kill).start()
            split = checked(f"{_LONG_CASE} --split --scheduler {cluster.scheduler_address}")
        yield "the same split over two workers" + (", one killed" if loses_one else ""), split


def checked(arguments, folder=None):
    """Measure a run, and then see that its proof holds."""
    with tempfile.TemporaryDirectory() as scratch:
        run = measure(arguments, folder := folder or Path(scratch))
        verify = [sys.executable, "-m", "pcbench", "verify", folder, "--strict"]
        subprocess.run(verify, check=True, capture_output=True)
    return run
