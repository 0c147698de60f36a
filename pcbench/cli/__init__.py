"""The command line: one file per command, and the only code that prints.

A command imports what it needs when it runs, so that `--help` is instant.
"""

import gc
import os
import signal
import sys
from typing import NoReturn


def main() -> NoReturn:
    if sys.argv[1:2] == ["run"]:
        from pcbench.bench.spawn import start_early

        start_early()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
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
