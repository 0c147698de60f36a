"""The worker process: takes jobs from standard input, and reports on standard output."""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from pcbench import clock
from pcbench.bench.lean_imports import import_numba_without_blas, without_pandas
from pcbench.orphans import die_with_parent


def main() -> None:
    if sys.argv[1:2] == ["--guard"]:
        _start_guard()
        # An external command may be another Python, which must not see our packages.
        os.environ["PYTHONPATH"] = sys.argv[2]
    # Keep the pipes private, so that whatever a solver prints cannot corrupt them.
    orders, reports = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    die_with_parent()  # for when native code holds the GIL, so that `_listen` cannot run

    def send(kind: str, value: Any = None) -> None:
        try:
            reports.write(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))
            reports.flush()
        except BrokenPipeError:
            _exit()

    gc.set_threshold(200_000)  # importing numba makes many objects, and none is garbage
    if "--guard" not in sys.argv:  # a plug-in's warnings keep their file and line
        warnings.formatwarning = lambda message, *where, **more: f"pcbench: warning: {message}\n"
    from pcbench.bench.usage import OwnMeter
    from pcbench.kernels import compiling
    from pcbench.runs.events import Compiling
    from pcbench.solving.execute import execute, preload

    compiling.state.listener = partial(send, "compiling", Compiling())
    if "--guard" not in sys.argv:
        import_numba_without_blas()

    meter = OwnMeter()

    clock_at_start = 0.0

    def on_start(seconds_used: float = 0.0) -> None:
        nonlocal clock_at_start
        clock_at_start = clock.now() - seconds_used
        send("start", seconds_used)
        meter.start()

    def on_pause() -> None:
        meter.pause()
        send("pause")

    @contextmanager
    def reported_pause() -> Iterator[None]:
        on_pause()
        try:
            yield
        finally:
            on_start(clock.now() - clock_at_start)

    clock.state.around_a_pause = reported_pause
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, inbox), daemon=True).start()
    instance: Any = None
    while True:
        kind, *order = inbox.get()
        if kind == "preload":
            with suppress(Exception), without_pandas():  # the run imports again what fails here
                preload(*order)
            continue
        sent, options, users, scratch, long_proof = order
        instance = sent or instance
        report = partial(send, "event")
        meter.new_run()
        try:
            if not users:
                seconds = execute(
                    instance,
                    options,
                    report,
                    on_start=on_start,
                    scratch=scratch,
                    long_proof=long_proof,
                )
            else:
                from pcbench.solving.plugins.execute import Signals, execute_users

                signals = Signals(report, partial(send, "importing"), on_pause, on_start)
                seconds = execute_users(instance, options, users, signals, scratch)
            send("usage", meter.usage())
            send("done", seconds)
        except (Exception, SystemExit, KeyboardInterrupt) as error:
            if os.environ.get("PCBENCH_DEBUG"):
                traceback.print_exc()
            send("usage", meter.usage())
            send("error", _described(error, users))


def _described(error: BaseException, users: Any) -> str:
    from pcbench.atomic import WriteError
    from pcbench.errors import CommandFailed, WrongSolution

    if isinstance(error, WrongSolution):
        return f"wrong answer: {error}"
    if isinstance(error, CommandFailed | WriteError):
        return str(error)
    if isinstance(error, MemoryError) and not users:
        return f"out of memory: {str(error)[:1000]}".removesuffix(": ")
    frames = traceback.extract_tb(error.__traceback__)
    files = [each.target[0] for each in (users.algorithm, users.solver) if each]
    own = [frame for frame in frames if frame.filename in files]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {str(error)[:1000]}{place}"


def _listen(orders: BinaryIO, inbox: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the parent dies, however it dies."""
    try:
        while True:
            inbox.put(pickle.load(orders))
    except (EOFError, pickle.UnpicklingError):
        pass
    except Exception:
        traceback.print_exc()
    _exit()


def _start_guard() -> None:
    """A plug-in may start processes, which would outlive a worker that is killed outright."""
    worker = os.getpid()
    if hasattr(os, "fork") and os.getpgrp() == worker and os.fork() == 0:  # no thread runs yet
        os.closerange(0, 3)
        while os.getppid() == worker:
            time.sleep(0.1)
        os.killpg(0, signal.SIGKILL)


def _exit() -> NoReturn:
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)  # and anything that this worker started
    os._exit(0)


if __name__ == "__main__":
    main()
