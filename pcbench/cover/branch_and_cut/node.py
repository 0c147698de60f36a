"""An open node of the branch and cut tree, and the form in which it is stored or sent."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pcbench.arrays import Array, Floats, Ints
from pcbench.cover.branch_and_cut.relaxation import Lp, LpTuning
from pcbench.cover.branch_and_cut.trail import Trail, WrittenTrail
from pcbench.kernels.sparse import Sparse
from pcbench.refutation import StepLog, Steps

CUT, KEPT = -1, -2
"""The marks of an LP row that is a cut, and of one that is a branch or was missing."""

Subtree = dict[str, Array]
"""All that is needed to go on below a node, in another process. docs/proofs.md lists the arrays."""


@dataclass(frozen=True)
class OpenTree:
    """What is left of a tree. A checkpoint holds one, and so does a task on a cluster."""

    subtrees: list[Subtree]
    fractional: Floats
    """How far the root's plain LP opens each site."""
    progress: float = 0.0
    """The estimated share of the whole tree that has been closed."""
    work: int = 0
    nodes: int = 0
    root_gap: float = 0.0
    steps: Steps | None = None
    """The steps of the proof so far, if they are kept."""
    next_number: int = 0
    """The first number that no node or row of those steps has."""


@dataclass
class Node:
    lp: Lp
    sites: Ints
    """The site of each LP column."""
    rows: Ints
    """The client of each LP row, or else `CUT` or `KEPT`."""
    trail: Trail
    share: float = 1.0
    """The estimated share of the whole tree that lies below this node. Only the root has 1."""
    rounds: int = 0
    """The rounds of cuts that this node has had."""
    objective_before_cuts: float = -np.inf
    usual_rise: float = 0.0
    """A running mean of how far the last rounds of cuts raised the LP's value."""

    def as_subtree(self) -> Subtree:
        """Return the node as plain arrays. The steps of its proof so far go to its log."""
        lp, matrix = self.lp, self.lp.by_row
        figures = self.share, self.rounds, self.objective_before_cuts, self.usual_rise
        return {
            "row_starts": matrix.start,
            "columns": matrix.indices.astype(np.min_scalar_type(lp.n)),
            "entries": matrix.value.astype(np.uint16),
            "right_side": lp.right_side,
            "x": lp.x,
            "duals": lp.duals,
            "sites": self.sites,
            "rows": self.rows,
            "figures": np.array(figures),
            "trail": self.trail.numbers(),
        }

    @classmethod
    def of_subtree(cls, subtree: Subtree, tuning: LpTuning, log: StepLog | None) -> Self:
        """Return the node that `as_subtree` gave these arrays for. Its steps go to `log`."""
        columns, entries = subtree["columns"], subtree["entries"]
        matrix = Sparse(
            subtree["row_starts"], columns.astype(np.uint32), entries.astype(np.float32)
        )
        lp = Lp(matrix, subtree["right_side"], subtree["x"], subtree["duals"], tuning)
        trail = Trail() if log is None else WrittenTrail.of_numbers(log, subtree["trail"])
        share, rounds, before_cuts, rise = subtree["figures"].tolist()
        return cls(
            lp, subtree["sites"], subtree["rows"], trail, share, int(rounds), before_cuts, rise
        )
