"""Why some clients have no cover, in a form that can be checked. docs/proofs.md has the format."""

import itertools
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
    """JSON lines in gzip: what is in the file, and then the tail."""

    file: Path | None
    tail: bytes

    def pieces(self) -> Iterator[bytes]:
        if self.file is not None:
            with self.file.open("rb") as file:
                yield from iter(lambda: file.read(_PIECE_BYTES), b"")
        yield self.tail

    def in_memory(self) -> "Steps":
        return Steps(None, b"".join(self.pieces()))


class StepLog:
    """Compresses steps as they come, and once they are many, streams them to a file in `folder`."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._file: Path | None = None
        self._packer, self._tail = zlib.compressobj(1, wbits=_GZIP), b""
        self._lock = threading.Lock()
        self.node_numbers = itertools.count(1)

    def write(self, *step: object) -> None:
        line = json.dumps(step, separators=(",", ":")).encode() + b"\n"
        with self._lock:
            self._tail += self._packer.compress(line)
            if self._folder is not None and len(self._tail) > _PIECE_BYTES:
                self._file = self._file or self._folder / uuid.uuid4().hex
                with writing(self._file):
                    self._folder.mkdir(parents=True, exist_ok=True)
                    with self._file.open("ab") as file:
                        file.write(self._tail)
                self._tail = b""

    def finish(self) -> Steps:
        with self._lock:
            return Steps(self._file, self._tail + self._packer.flush())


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
