"""A network whose nodes are numbered in the order of a sweep over it, for the compiled searches.

Neighbours then lie side by side in memory, which makes a search of a large network several times
quicker, and the nodes near any one are a few runs of consecutive numbers.
"""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from pcbench.arrays import Bools, Floats, Ints
from pcbench.instances.distances import exact_paths
from pcbench.instances.distances.exact_paths import arcs_of


class Swept:
    """A network renumbered for quick searches. Callers use the network's own numbers and scale."""

    def __init__(self, graph: Any, is_directed: bool) -> None:
        self._nodes = reverse_cuthill_mckee(graph, not is_directed).astype(np.int64)
        self.rank: Ints = np.argsort(self._nodes)
        """Each node's number here."""
        self.graph = graph[self._nodes][:, self._nodes]
        self.forwards = arcs_of(self.graph)
        self.backwards = arcs_of(self.graph.T.tocsr()) if is_directed else self.forwards

    def from_nearest(
        self, sources: Ints, backwards: bool, below: Floats | None = None
    ) -> tuple[Floats, Ints]:
        """Return each node's path from the nearest source, and that source or else -1.

        `below` has each node's path from other sources. Longer paths may then be left infinite.
        """
        arcs = self.backwards if backwards else self.forwards
        limits = np.empty(0) if below is None else below[self._nodes]
        paths, origins = exact_paths.from_nearest(arcs, np.unique(self.rank[sources]), limits)
        return paths[self.rank], np.where(origins < 0, -1, self._nodes[origins])[self.rank]

    def far_apart(self, targets: Ints, paths: Floats) -> Bools:
        """Return which targets to keep: those whose `paths` no earlier kept one shortens."""
        return exact_paths.far_apart(self.backwards, self.rank[targets], paths[self._nodes])

    def to_nearest_few(self, targets: Ints, count: int) -> tuple[Floats, Ints]:
        """Return each node's paths to its `count` nearest targets, and those ones' positions."""
        paths, positions = exact_paths.from_nearest_few(self.backwards, self.rank[targets], count)
        return paths[self.rank], positions[self.rank]

    def between(self, starts: Ints, ends: Ints) -> Floats:
        """Return the path from each start to the end beside it."""
        starts, ends = self.rank[starts], self.rank[ends]
        order, paths = np.argsort(ends, kind="stable"), np.empty(len(ends))
        longest = float(self.forwards.value.sum())
        paths[order] = exact_paths.between_pairs(
            self.backwards, ends[order], starts[order], longest
        )
        return paths
