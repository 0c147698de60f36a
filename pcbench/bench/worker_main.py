"""The worker process: takes jobs from standard input, and reports on standard output."""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from contextlib import suppress
from typing import Any, BinaryIO, NoReturn


def main() -> None:
    # Keep the pipes private, so that whatever a solver prints cannot corrupt them.
    orders, reports = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    _die_with_parent()

    def send(kind: str, value: Any = None) -> None:
        try:
            reports.write(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))
            reports.flush()
        except BrokenPipeError:
            _exit()

    gc.set_threshold(200_000)  # importing numba makes many objects, and none is garbage
    from pcbench.problems.execute import execute, preload

    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, inbox), daemon=True).start()
    instance: Any = None
    while True:
        kind, *order = inbox.get()
        if kind == "preload":
            with suppress(Exception):  # the run that needs it will report the fault
                preload(*order)
            continue
        instance, options = order[0] or instance, order[1]
        try:
            seconds = execute(instance, options, lambda e: send("event", e), lambda: send("start"))
            send("done", seconds)
        except Exception as error:
            if os.environ.get("PCBENCH_DEBUG"):
                traceback.print_exc()
            send("error", f"{type(error).__name__}: {error}")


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


def _die_with_parent() -> None:
    """For when native code holds the GIL, so that `_listen` cannot run."""
    if sys.platform == "linux":
        import ctypes

        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, int(signal.SIGKILL))


def _exit() -> NoReturn:
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)  # and anything that this worker started
    os._exit(0)


if __name__ == "__main__":
    main()
