"""Start a worker process. This imports little, so that a command can start one before all else."""

import atexit
import os
import subprocess
import sys
from contextlib import suppress

# A run uses the threads that it was given, and no library adds its own.
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

_early: list["subprocess.Popen[bytes]"] = []


def start_early() -> None:
    """It loads its libraries while this process loads its own."""
    with suppress(OSError):
        _early.append(spawn(for_plugin=False))


def spawn(for_plugin: bool) -> "subprocess.Popen[bytes]":
    with suppress(IndexError):
        if not for_plugin:
            return _early.pop()
    environment = os.environ | dict.fromkeys(_ONE_THREAD, "1")
    command = [sys.executable, "-P", "-m", "pcbench.bench.worker_main"]
    if for_plugin:
        command += ["--guard", os.environ.get("PYTHONPATH", "")]
    environment["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        start_new_session=True,  # Ctrl-C is for the parent to handle
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # on Windows too
    )


@atexit.register
def _end_unused() -> None:
    for process in _early:
        process.kill()
        process.communicate()
