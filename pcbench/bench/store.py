"""A run folder: runs.jsonl, with one record per line, appended as each run ends."""

import io
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import BinaryIO, Self

from filelock import FileLock, Timeout

from pcbench.atomic import write_atomically, writing
from pcbench.bench.record import FORMAT_VERSION, Record
from pcbench.errors import InputError, warn
from pcbench.instances.readers.files import read_bytes

RUNS = "runs.jsonl"
ARCHIVE = "runs.jsonl.gz"

_REQUIRED = (
    "instance",
    "problem",
    "algorithm",
    "p",
    "status",
    "objective",
    "lower_bound",
    "seconds",
)


def read_records(folder: Path) -> list[Record]:
    """A run that was done again, after an error, counts once: as its latest record."""
    path = folder if folder.is_file() else folder / RUNS
    if not path.exists() and (folder / ARCHIVE).exists():
        path = folder / ARCHIVE
    try:
        with _open(path) as file:
            latest = {record.get("id", at): record for at, _, record in _scan(file, path)}
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not latest:
        raise InputError(f"{path}: there are no records")
    return list(latest.values())


def finished_records(folder: Path) -> list[Record]:
    """For comparisons, to which an interrupted run would be unfair."""
    records = read_records(folder)
    finished = [record for record in records if not record.get("interrupted")]
    if not finished:
        raise InputError(f"{folder}: every run here was interrupted")
    if count := len(records) - len(finished):
        warn(f"{folder}: {count} interrupted run{'s are' if count > 1 else ' is'} left out")
    return finished


def folder_of(path: Path) -> Path:
    """Commands that read a run folder take its records file too."""
    return path if path.is_dir() else path.parent


def _open(path: Path) -> BinaryIO:
    if path.suffix != ".gz":
        return path.open("rb")
    try:
        return io.BytesIO(read_bytes(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _scan(file: BinaryIO, path: Path) -> Iterator[tuple[int, int, Record]]:
    """Each record with the offsets of its start and end. A torn last line is passed over."""
    end = 0
    for number, line in enumerate(file, start=1):
        start, end = end, end + len(line)
        if not line.strip():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            if not file.read().strip():
                return
            raise InputError(f"{path}: line {number} is not JSON; mend or remove it") from None
        if not isinstance(record, dict) or not isinstance(record.get("format_version"), int):
            raise InputError(f"{path}: line {number} is not a pcbench record")
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path}: line {number} has format version {record['format_version']}; "
                "upgrade pcbench to read it"
            )
        if not isinstance(record.get("id", ""), str):
            raise InputError(f"{path}: line {number} has an id that is not text")
        if missing := [field for field in _REQUIRED if field not in record]:
            raise InputError(f"{path}: line {number} has no {missing[0]}")
        yield start, end, record


class Store:
    """Open for writing by one command at a time. Only offsets are kept in memory."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / RUNS
        self.scratch = folder.resolve() / ".scratch"
        """For what runs write as they go."""
        self._lock = FileLock(folder / ".lock", timeout=0)
        self._offsets: dict[str, int] = {}
        self._failed: set[str] = set()

    def __enter__(self) -> Self:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
        except Timeout:
            raise InputError(f"{self.folder}: another pcbench command is writing here") from None
        except OSError as error:
            raise InputError(f"{self.folder}: cannot write here: {error.strerror}") from None
        try:
            self._index()
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        shutil.rmtree(self.scratch, ignore_errors=True)
        self._lock.release()

    def _index(self) -> None:
        if not self.path.exists() and (self.folder / ARCHIVE).exists():
            write_atomically(self.path, _open(self.folder / ARCHIVE).read())
        with writing(self.path), self.path.open("a+b") as file:
            file.seek(0)
            whole = 0
            for start, end, record in _scan(file, self.path):
                self._note(record, start)
                whole = end
            file.truncate(whole)
            file.seek(max(0, whole - 1))
            if file.read(1) not in (b"", b"\n"):
                file.write(b"\n")

    def _note(self, record: Record, offset: int) -> None:
        run_id = record.get("id", "")
        self._offsets[run_id] = offset
        is_to_repeat = record["status"] == "error" or record.get("interrupted")
        (self._failed.add if is_to_repeat else self._failed.discard)(run_id)

    def is_finished(self, run_id: str) -> bool:
        """An error or an interrupted run is not: it is tried again."""
        return run_id in self._offsets and run_id not in self._failed

    def append(self, record: Record) -> None:
        line = json.dumps(record, allow_nan=False, separators=(",", ":")).encode() + b"\n"
        offset = self.path.stat().st_size
        try:
            with writing(self.path), self.path.open("ab") as file:
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            with suppress(OSError):
                os.truncate(self.path, offset)
            raise
        finally:  # Ctrl-C may come while the disk is waited for
            if self.path.stat().st_size == offset + len(line):
                self._note(record, offset)

    def records(self, run_ids: list[str]) -> Iterator[Record]:
        """Those of these runs that have a record, in the order given."""
        with self.path.open("rb") as file:
            for run_id in run_ids:
                if run_id in self._offsets:
                    file.seek(self._offsets[run_id])
                    yield json.loads(file.readline())
