"""The command line: one file per command, and the only code that prints.

A command imports what it needs when it runs, so that `--help` is instant.
"""

import gc
import os
import signal
import sys
from typing import NoReturn

# A kill, a closed terminal, and Windows's Ctrl-Break.
_ENDING_SIGNALS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


def _interrupt(number: int, frame: object) -> NoReturn:
    """End as Ctrl-C does. A closed terminal signals twice, which must not cut the saving short."""
    for each in _ENDING_SIGNALS:
        signal.signal(each, signal.SIG_IGN)
    raise KeyboardInterrupt


def main() -> NoReturn:
    if sys.argv[1:2] == ["run"]:
        from pcbench.bench.spawn import start_early

        start_early()
    for number in _ENDING_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _interrupt)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # this process needs no thread pool
    gc.set_threshold(200_000)
    sys.setswitchinterval(0.0005)  # so that checking one run does not delay the start of the next
    for stream in sys.stdout, sys.stderr:
        encoding = None if stream.isatty() else "utf-8"  # Windows would write a local code page
        stream.reconfigure(encoding=encoding, errors="backslashreplace")  # type: ignore[union-attr]
    from pcbench.cli.commands import run_command

    try:
        sys.exit(run_command())
    finally:
        gc.freeze()  # spares the interpreter a last search for garbage as it exits
