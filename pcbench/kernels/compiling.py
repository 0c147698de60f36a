"""The first run compiles its kernels. This module says so, and puts a second core to the work.

That core imports the same modules, and compiles them from the last one back. The two meet in
Numba's cache, and a lock on each kernel keeps them from both compiling it.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from importlib import import_module

from pcbench import clock
from pcbench.kernels.cache import private_folder
from pcbench.orphans import die_with_parent

NOTICE = "Compiling for this machine. That takes some seconds, once for each method."


class _State:
    listener: Callable[[], None] | None = None
    is_cold = False
    wanted: Sequence[str] = ()
    helper: "subprocess.Popen[bytes] | None" = None
    put_off: dict[str, list[Callable[[], object]]] | None = None
    """In the helper, by module: the kernels that it has yet to compile."""


state = _State()


def import_together(modules: Sequence[str]) -> None:
    state.wanted = modules
    try:
        for module in modules:
            import_module(module)
    finally:
        state.wanted = ()
        if state.helper is not None:
            state.helper.kill()  # all that it could still do is done
            state.helper.communicate()
            state.helper = None


def import_when_reached(module: str) -> None:
    """Import a module of kernels that few runs need, with the run's clock paused meanwhile."""
    if module not in sys.modules:
        with clock.paused():
            import_together([module])


def on_cache_miss() -> None:
    if not state.is_cold and state.listener is not None:
        state.listener()
    state.is_cold = True
    if state.wanted and state.helper is None and (os.cpu_count() or 1) > 1:
        command = [
            sys.executable,
            "-P",
            "-c",
            f"import {__name__} as c; c.help_with({list(state.wanted)})",
        ]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        nowhere = subprocess.DEVNULL
        with suppress(OSError):
            state.helper = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, env=environment
            )


@contextmanager
def alone_with(kernel: str) -> Iterator[None]:
    """A lock that cannot be had costs only time."""
    lock: AbstractContextManager[object] = nullcontext()
    if state.is_cold:
        from filelock import FileLock

        with suppress(OSError, KeyError):
            lock = FileLock(private_folder() / f"{kernel}.lock").acquire(timeout=60)
    with lock:
        yield


def _end_with_the_pipe() -> None:
    """It closes when the parent dies."""
    os.read(0, 1)
    os._exit(0)


def help_with(modules: Sequence[str]) -> None:
    die_with_parent()
    threading.Thread(target=_end_with_the_pipe, daemon=True).start()
    state.is_cold, state.put_off = True, {}
    for module in modules:
        import_module(module)
    for kernels in reversed(state.put_off.values()):
        for compile_ in kernels:
            compile_()
