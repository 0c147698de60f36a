"""A run folder: runs.jsonl, with one record per line, appended as each run ends."""

import io
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import BinaryIO, Self, cast

from filelock import FileLock, Timeout

from pcbench.atomic import write_atomically, writing
from pcbench.bench.record import FORMAT_VERSION, Record
from pcbench.errors import InputError, warn
from pcbench.instances.readers.files import read_bytes

RUNS = "runs.jsonl"
ARCHIVE = "runs.jsonl.gz"
_STALE = ".pcbench-stale"
"""The digests of records that a command set out to make again, and has not replaced yet."""
_RECORD_START = b'{"format_version"'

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
    """Return the records that are fair to compare: not those that were interrupted, nor those of
    the user's earlier code that an interrupted command was about to replace."""
    records, stale = read_records(folder), _stale_digests(folder_of(folder))
    finished = [
        record
        for record in records
        if not record.get("interrupted") and record.get("digest") not in stale
    ]
    if not finished:
        raise InputError(f"{folder}: every run here was interrupted")
    if count := len(records) - len(finished):
        warn(f"{folder}: {count} interrupted run{'s are' if count > 1 else ' is'} left out")
    return finished


def _stale_digests(folder: Path) -> set[str]:
    path = folder / _STALE
    return set(path.read_text().split()) if path.exists() else set()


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
            if _is_torn_record(line) and not file.read().strip():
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
        yield start, end, cast(Record, record)


def _is_torn_record(line: bytes) -> bool:
    """Return whether a line is the start of a record. A crash may leave zero bytes after that."""
    return _RECORD_START.startswith(line.strip().rstrip(b"\0")[: len(_RECORD_START)])


class Store:
    """Open for writing by one command at a time. Only offsets are kept in memory."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        """The run folder's path as the user gave it."""
        self.resolved_folder = folder.resolve()
        """The run folder's absolute path, which stays right while `rerun` works elsewhere."""
        self.path = self.resolved_folder / RUNS
        self.scratch = self.resolved_folder / ".pcbench-scratch"
        """The folder for the files that runs write as they go."""
        self._lock = FileLock(self.resolved_folder / ".pcbench.lock", timeout=0)
        self._offsets: dict[str, int] = {}
        self._failed: set[str] = set()
        self._stale: dict[str, str] = {}
        """The digest of each record that is to be replaced, by its run id."""
        self._latest_checksums: dict[str, str] = {}
        """The instance's checksum in the latest record of each spec."""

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
        if not self._stale:
            with suppress(OSError):
                (self.resolved_folder / _STALE).unlink()
        self._lock.release()

    def _index(self) -> None:
        if not self.path.exists() and (self.folder / ARCHIVE).exists():
            read_records(self.folder)  # refuses an archive that is not ours
            write_atomically(self.path, _open(self.folder / ARCHIVE).read())
        stale = _stale_digests(self.folder)
        with writing(self.path), self.path.open("a+b") as file:
            file.seek(0)
            whole = 0
            for start, end, record in _scan(file, self.folder / RUNS):
                self._note(record, start)
                if record.get("digest") in stale:
                    self._stale[record["id"]] = record["digest"]
                whole = end
            file.truncate(whole)
            file.seek(max(0, whole - 1))
            if file.read(1) not in (b"", b"\n"):
                file.write(b"\n")

    def _note(self, record: Record, offset: int) -> None:
        run_id = record.get("id", "")
        self._offsets[run_id] = offset
        self._stale.pop(run_id, None)
        if record["status"] == "error" or record.get("interrupted"):
            self._failed.add(run_id)
        else:
            self._failed.discard(run_id)
        if "source" in record:
            self._latest_checksums[record["source"].get("spec", "")] = record.get("checksum", "")

    def is_finished(self, run_id: str) -> bool:
        """Return whether the run is done. An error or an interrupted run is not."""
        return self.has_record(run_id) and run_id not in self._failed

    def reopen(self, run_id: str) -> None:
        """Count a run that a time limit ended as not finished, so that it goes on."""
        self._failed.add(run_id)

    def has_record(self, run_id: str) -> bool:
        return run_id in self._offsets and run_id not in self._stale

    def interrupted(self, run_id: str) -> Record | None:
        """Return the run's latest record, if that is of an interruption."""
        return next((each for each in self.records([run_id]) if each.get("interrupted")), None)

    def has_other_content(self, spec: str, checksum: str) -> bool:
        """Return whether the latest run of this spec was of an instance with another checksum."""
        return self._latest_checksums.get(spec, checksum) != checksum

    def mark_stale(self, run_ids: list[str]) -> None:
        """Count these runs as not made until they have new records, in later commands too."""
        if stale := {record["id"]: record["digest"] for record in self.records(run_ids)}:
            self._stale |= stale
            write_atomically(self.resolved_folder / _STALE, "\n".join(self._stale.values()))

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
        """Yield the record of each of these runs that has one, in the order given."""
        with self.path.open("rb") as file:
            for run_id in run_ids:
                if self.has_record(run_id):
                    file.seek(self._offsets[run_id])
                    yield json.loads(file.readline())
