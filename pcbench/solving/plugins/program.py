"""Run a user's program, and watch it: its lines as they come, its end, a flood or a stall."""

import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from types import TracebackType
from typing import Self

import psutil

from pcbench.errors import CommandFailed

LOOK_EVERY_SECONDS = 0.02
STALL_SECONDS = 20.0
"""With no time limit, a program that uses no processor time for this long has hung."""
FLOOD_LINES = 10**6
FLOOD_BYTES = 2**26
"""Since its last new answer. Reading more would take the time that the program is given."""
_LAST_LINES_SECONDS = 0.2  # to wait for them, when a child of the program keeps its output open
_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")


def how_it_ended(status: int) -> str:
    return f"exited with status {status}" if status > 0 else f"was ended by signal {-status}"


class Program:
    """`on_line` gets each line of the output in another thread, and says whether it was news."""

    def __init__(self, words: Sequence[str], on_line: Callable[[str], bool], may_wait: bool):
        self.name = words[0]
        self.last_output = ""
        self.last_error = ""
        self._may_wait = may_wait
        self._is_flooding = False
        self._cpu_seconds = 0.0
        self._looked_at = self._worked_at = time.monotonic()
        output, its_output = _terminal_or_pipe()
        errors, its_errors = os.pipe()
        try:
            self._process = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=its_output, stderr=its_errors
            )
        except (OSError, ValueError) as error:
            os.close(output)
            os.close(errors)
            raise CommandFailed(f"{self.name} cannot be run: {error}") from None
        finally:
            os.close(its_output)
            os.close(its_errors)
        self._readers = [
            threading.Thread(target=self._read, args=arguments, daemon=True)
            for arguments in ((output, "last_output", on_line), (errors, "last_error", None))
        ]
        for reader in self._readers:
            reader.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        for member in self._family():
            with suppress(psutil.Error):
                member.kill()
        self._process.wait()

    def has_ended(self, wait_seconds: float = 0.0) -> bool:
        """With all its lines read. Raises CommandFailed if it floods its output or has hung."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(wait_seconds)
            for reader in self._readers:
                reader.join(_LAST_LINES_SECONDS)
        if self._is_flooding:
            raise CommandFailed(
                f"{self.name} floods its output: {FLOOD_LINES:,} lines or {FLOOD_BYTES >> 20} MB "
                "held no new answer"
            )
        if self._process.returncode is None and not self._may_wait and self._has_stalled():
            raise CommandFailed(
                f"{self.name} hung: it did no work for {STALL_SECONDS:g} s; "
                "with --time-limit a program may wait"
            )
        return self._process.returncode is not None

    def check_status(self) -> None:
        if status := self._process.returncode:
            said = self.last_error or self.last_output
            raise CommandFailed(f"{self.name} {how_it_ended(status)}" + f": {said}" * bool(said))

    def _family(self) -> list[psutil.Process]:
        with suppress(psutil.Error):
            if self._process.poll() is None:
                first = psutil.Process(self._process.pid)
                return [first, *first.children(recursive=True)]
        return []

    def _has_stalled(self) -> bool:
        if (now := time.monotonic()) - self._looked_at < STALL_SECONDS / 10:
            return False
        self._looked_at, before, self._cpu_seconds = now, self._cpu_seconds, 0.0
        for member in self._family():
            with suppress(psutil.Error):
                self._cpu_seconds += sum(member.cpu_times()[:4])
        if self._cpu_seconds != before:
            self._worked_at = now
        return now - self._worked_at >= STALL_SECONDS

    def _read(self, source: int, last: str, on_line: Callable[[str], bool] | None) -> None:
        line_count = size = 0
        for raw in _lines(source):
            line = _COLOUR.sub("", raw.decode(errors="replace")).strip()
            if line:
                setattr(self, last, line[:200])
            if os.environ.get("PCBENCH_DEBUG"):
                print(line, file=sys.stderr)
            line_count += 1
            size += len(raw)
            if size < FLOOD_BYTES and line and on_line is not None and on_line(line):
                line_count = size = 0
            if line_count >= FLOOD_LINES or size >= FLOOD_BYTES:
                self._is_flooding = True
                return


def _terminal_or_pipe() -> tuple[int, int]:
    """C and Python hold back what they write to a pipe, but hand a terminal each line at once."""
    if sys.platform != "win32":
        import tty

        with suppress(OSError):
            ours, theirs = os.openpty()
            tty.setraw(theirs)
            return ours, theirs
    return os.pipe()


def _lines(source: int) -> Iterator[bytes]:
    """A carriage return ends one too, and so does a flood's worth of bytes."""
    unfinished = bytearray()
    with open(source, "rb", buffering=0) as file, suppress(OSError):  # a terminal's way to end
        while chunk := file.read(2**16):
            first, *others = chunk.replace(b"\r", b"\n").split(b"\n")
            unfinished += first
            if others or len(unfinished) >= FLOOD_BYTES:
                yield bytes(unfinished)
                yield from others[:-1]
                unfinished = bytearray(others[-1] if others else b"")
    yield bytes(unfinished)
