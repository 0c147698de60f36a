"""Why some clients have no cover, in a form that can be checked. docs/proofs.md has the format."""

import json
import threading
import uuid
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pcbench.arrays import Bits, Ints
from pcbench.atomic import writing

_PIECE_BYTES = 2**18
_GZIP = 31


@dataclass(frozen=True)
class Steps:
    """The steps of a tree, as JSON lines in gzip. They are in the parts, one after the other."""

    parts: tuple[Path | bytes, ...]

    def pieces(self) -> Iterator[bytes]:
        for part in self.parts:
            if isinstance(part, bytes):
                yield part
            else:
                with part.open("rb") as file:
                    while piece := file.read(_PIECE_BYTES):
                        yield piece

    def in_memory(self) -> "Steps":
        return Steps((b"".join(self.pieces()),))


class StepLog:
    """Compresses steps as they come, and once they are many, streams them to a file in `folder`."""

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._next_number = folder, 0
        self._earlier: tuple[Path | bytes, ...] = ()
        self._file: Path | None = None
        self._packer, self._tail = zlib.compressobj(1, wbits=_GZIP), b""
        self._lock = threading.Lock()

    def reserve(self, count: int) -> int:
        """Return the first of `count` numbers for nodes and rows, which nothing else will get."""
        with self._lock:
            self._next_number += count
            return self._next_number - count

    def write(self, *step: object) -> None:
        line = json.dumps(step, separators=(",", ":")).encode() + b"\n"
        with self._lock:
            self._add(self._packer.compress(line))

    def extend(self, packed: bytes) -> None:
        """Add the steps that another log has finished."""
        with self._lock:
            self._end_member()
            self._add(packed)

    def finish(self) -> Steps:
        """Return all the steps so far. More may be written afterwards."""
        with self._lock:
            self._end_member()
            self._earlier += (self._tail,) if self._file is None else (self._file, self._tail)
            self._file, self._tail = None, b""
            return Steps(self._earlier)

    def start_from(self, steps: Steps, next_number: int) -> None:
        """Put these steps in the place of all that `finish` has returned so far."""
        self._earlier, self._next_number = steps.parts, next_number

    def _end_member(self) -> None:
        """End the gzip member that is being written. The format lets another follow it."""
        self._tail += self._packer.flush()
        self._packer = zlib.compressobj(1, wbits=_GZIP)

    def _add(self, packed: bytes) -> None:
        self._tail += packed
        if self._folder is not None and len(self._tail) > _PIECE_BYTES:
            self._file = self._file or self._folder / uuid.uuid4().hex
            with writing(self._file):
                self._folder.mkdir(parents=True, exist_ok=True)
                with self._file.open("ab") as file:
                    file.write(self._tail)
            self._tail = b""


@dataclass(frozen=True)
class ByWeights:
    """No p sites together reach the total weight of these clients."""

    clients: Ints
    weights: Ints

    @classmethod
    def equal(cls, clients: Ints) -> "ByWeights":
        return cls(clients, np.ones(len(clients), np.int64))

    def among(self, clients: Ints) -> "ByWeights":
        """For a cover of these clients of a larger one: in the larger one's numbers."""
        return replace(self, clients=clients[self.clients])


@dataclass(frozen=True)
class ByTree:
    """Each lone client needs a site to itself, and the steps show that the sites left are too few
    for the other clients."""

    clients: Ints
    lone_clients: Ints
    covers: Bits
    """For each of `clients`, the columns of the reduced cover that reach it."""
    column_count: int
    steps: Steps

    def among(self, clients: Ints) -> "ByTree":
        return replace(self, clients=clients[self.clients], lone_clients=clients[self.lone_clients])


Refutation = ByWeights | ByTree
