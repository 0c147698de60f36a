"""What a node of the tree writes down, so that its closing can be checked later."""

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

    def numbers(self) -> Ints:
        """Return the numbers that the proof gives to this node, and then to each of its rows."""
        return np.empty(0, np.int64)

    def branched(self, sites: Ints) -> tuple["Trail", "Trail"]:
        """Return the trails of the side with no center among `sites`, and of the side with one."""
        return self, self


class WrittenTrail(Trail):
    """A cut is written only once it is used, and most never are."""

    def __init__(self, log: StepLog, node: int, rows: Ints) -> None:
        self._log, self._node = log, node
        self._rows = rows
        """The number in the proof of each row of the LP."""
        self._unwritten: dict[int, Ints] = {}

    @classmethod
    def root(cls, log: StepLog, clients: int) -> "WrittenTrail":
        log.reserve(clients)  # the clients' rows have the first numbers
        return cls(log, 0, np.arange(clients))

    @classmethod
    def of_numbers(cls, log: StepLog, numbers: Ints) -> "WrittenTrail":
        return cls(log, int(numbers[0]), numbers[1:])

    def numbers(self) -> Ints:
        self._write_cuts_among(self._rows)
        return np.append(self._node, self._rows)

    def closed(self, proof: DualProof) -> None:
        self._write_multipliers("leaf", proof)

    def fixed(self, proof: DualProof) -> None:
        self._write_multipliers("fix", proof)

    def kept(self, rows: Ints) -> None:
        self._rows = self._rows[rows]
        self._write_cuts_among(self._rows)
        self._unwritten = {}

    def cut(self, rows_summed: list[Ints]) -> None:
        numbered = enumerate(rows_summed, start=self._log.reserve(len(rows_summed)))
        self._unwritten = {number: self._rows[rows] for number, rows in numbered}
        self._rows = np.append(self._rows, np.array(list(self._unwritten), np.int64))

    def branched(self, sites: Ints) -> tuple[Trail, Trail]:
        row = self._log.reserve(3)
        nodes = row + 1, row + 2
        self._log.write("branch", self._node, row, sites.tolist(), *nodes)
        without = WrittenTrail(self._log, nodes[0], self._rows)
        within = WrittenTrail(self._log, nodes[1], np.append(self._rows, row))
        return without, within

    def _write_multipliers(self, kind: str, proof: DualProof) -> None:
        used = np.flatnonzero(proof.multipliers)
        self._write_cuts_among(rows := self._rows[used])
        self._log.write(kind, self._node, rows.tolist(), proof.multipliers[used].tolist())

    def _write_cuts_among(self, rows: Ints) -> None:
        for row in sorted(self._unwritten.keys() & rows.tolist()):
            self._log.write("cut", self._node, row, self._unwritten.pop(row).tolist())
