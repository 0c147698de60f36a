"""What a node of the tree writes down, so that its closing can be checked later."""

import itertools
from collections.abc import Iterator

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.branch_and_cut.relaxation import DualProof
from pcbench.refutation import StepLog


class Trail:
    """This one writes nothing."""

    def closed(self, proof: DualProof) -> None: ...

    def fixed(self, proof: DualProof) -> None: ...

    def kept(self, rows: Ints) -> None: ...

    def cut(self, rows_summed: list[Ints]) -> None: ...

    def branched(self, sites: Ints) -> tuple["Trail", "Trail"]:
        """For the side without a center among `sites`, and the side with a new row that asks for
        one."""
        return self, self


class WrittenTrail(Trail):
    """A cut is written only once it is used, and most never are."""

    def __init__(self, log: StepLog, node: int, rows: Ints, row_numbers: Iterator[int]) -> None:
        self._log, self._node, self._row_numbers = log, node, row_numbers
        self._rows = rows
        """The number in the proof of each row of the LP."""
        self._unwritten: dict[int, Ints] = {}

    @classmethod
    def root(cls, log: StepLog, clients: int) -> "WrittenTrail":
        return cls(log, 0, np.arange(clients), itertools.count(clients))

    def closed(self, proof: DualProof) -> None:
        self._write_multipliers("leaf", proof)

    def fixed(self, proof: DualProof) -> None:
        self._write_multipliers("fix", proof)

    def kept(self, rows: Ints) -> None:
        self._rows = self._rows[rows]
        self._write_cuts_among(self._rows)
        self._unwritten = {}

    def cut(self, rows_summed: list[Ints]) -> None:
        self._unwritten = {next(self._row_numbers): self._rows[rows] for rows in rows_summed}
        self._rows = np.append(self._rows, np.array(list(self._unwritten), np.int64))

    def branched(self, sites: Ints) -> tuple[Trail, Trail]:
        row = next(self._row_numbers)
        nodes = next(self._log.node_numbers), next(self._log.node_numbers)
        self._log.write("branch", self._node, row, sites.tolist(), *nodes)
        without = WrittenTrail(self._log, nodes[0], self._rows, self._row_numbers)
        within = WrittenTrail(self._log, nodes[1], np.append(self._rows, row), self._row_numbers)
        return without, within

    def _write_multipliers(self, kind: str, proof: DualProof) -> None:
        used = np.flatnonzero(proof.multipliers)
        self._write_cuts_among(rows := self._rows[used])
        self._log.write(kind, self._node, rows.tolist(), proof.multipliers[used].tolist())

    def _write_cuts_among(self, rows: Ints) -> None:
        for row in sorted(self._unwritten.keys() & rows.tolist()):
            self._log.write("cut", self._node, row, self._unwritten.pop(row).tolist())
