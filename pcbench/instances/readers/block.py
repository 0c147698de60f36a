"""A block of numbers, and the layouts that make distances of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError
from pcbench.instances.distances.base import Distances, Matrix
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.names import TOTAL
from pcbench.instances.readers.cells import Numbers, rows_that_sum_the_others
from pcbench.instances.readers.labels import warn_of_lookalikes
from pcbench.instances.ways import in_words
from pcbench.limits import check_memory

Labels = tuple[str, ...] | None


@dataclass(frozen=True)
class Block:
    numbers: Numbers
    """Blank cells are NaN."""
    rows: Labels = None
    columns: Labels = None

    @property
    def values(self) -> Floats:
        return self.numbers.values

    @property
    def is_square(self) -> bool:
        return len(set(self.values.shape)) == 1

    @property
    def same_nodes(self) -> bool:
        if self.rows and self.columns:
            return set(self.rows) == set(self.columns)
        return self.is_square and not self.values.diagonal().any()

    def is_plain_matrix(self) -> bool:
        """Return whether the labels or the diagonal are a matrix's, and the cells too.

        A half-filled square may be a triangle, and one with many zeros an adjacency or a cover
        matrix. A true distance of 0 makes two rows the same.
        """
        if not (self.same_nodes or (self.rows and self.columns)):
            return False
        if not self.same_nodes and self.rows and self.columns and self.columns[0] in ("0", "1"):
            # pandas and R number the rows and the columns of any table
            return not self.values[self.rows.index(self.columns[0]), 0]
        values = self.aligned().values
        is_empty = (values == 0) | np.isnan(values)
        off_diagonal = int(is_empty.sum()) - min(values.shape)
        if values.size <= 4 or 4 * off_diagonal <= values.size - min(values.shape):
            return True
        twins = np.unique(values, axis=0, return_inverse=True)[1].ravel()
        are_twins = self.same_nodes and (twins[:, None] == twins)[is_empty].all()
        return bool(are_twins) and not np.isin(values, [0, 1]).all()

    def aligned(self) -> "Block":
        """Where the rows and the columns are the same nodes: in one order, and labelled alike."""
        if not self.same_nodes:
            return self
        labels, values = self.rows or self.columns, self.values
        if self.rows and self.columns and self.rows != self.columns:
            position = {label: k for k, label in enumerate(self.columns)}
            values = np.ascontiguousarray(values[:, [position[label] for label in self.rows]])
        return Block(replace(self.numbers, values=values), labels, labels)

    def size(self) -> str:
        return "{:,} clients (rows) and {:,} sites (columns)".format(*self.values.shape)

    def as_instance(
        self, distances: Distances, what: str, rows: Labels, columns: Labels
    ) -> Instance:
        """Return the instance with these labels. `what` says how the block was read."""
        named = {"the first column": self.rows, "the first row": self.columns}
        sides = [side for side, labels in named.items() if labels]
        labels = f"labels from {' and '.join(sides)}" if sides else "no labels"
        told = f"{what}; {labels}; unused: nothing"
        return Instance(distances, client_labels=rows, site_labels=columns, reading=told)


def as_matrix(block: Block) -> Instance:
    block.numbers.refuse(np.isnan(block.values), 'is blank; write `inf` for "unreachable"')
    block.numbers.refuse(block.values < 0, "is negative")
    for column in rows_that_sum_the_others(block.values.T):
        if block.columns and TOTAL.fullmatch(block.columns[column]):
            raise InputError(f"the column {block.columns[column]} holds totals; remove it")
    own = block.aligned()
    warn_of_lookalikes([*(own.rows or ()), *(own.columns or ())])
    told = f"a matrix of {block.size()}, in the cells' unit"
    return block.as_instance(Matrix(own.values), told, own.rows, own.columns)


def as_covers(block: Block) -> Instance:
    values = np.nan_to_num(block.values)
    block.numbers.refuse((values != 0) & (values != 1), "is neither 0 nor 1")
    told = f"a cover of {block.size()}: a 1 is a distance of 0, and a 0 is no route"
    return block.as_instance(Matrix(np.where(values, 0.0, np.inf)), told, block.rows, block.columns)


def as_adjacency(block: Block) -> Instance:
    """A cell is the length of the edge from its row to its column."""
    block.numbers.refuse(block.values < 0, "is negative")
    if not block.is_square or (block.rows and block.columns and not block.same_nodes):
        raise InputError("--layout adjacency needs the same nodes as rows and as columns")
    own = block.aligned()
    lengths = np.nan_to_num(own.values, posinf=0)
    is_directed, ends = not np.array_equal(lengths, lengths.T), np.argwhere(lengths)
    network = Network.from_edges(len(lengths), ends, lengths[tuple(ends.T)], is_directed)
    labels, told = own.rows or own.columns, f"{in_words(network)}, shortest paths; a 0 is no edge"
    return block.as_instance(network, told, labels, labels)


def as_condensed(block: Block) -> Instance:
    """One distance for each pair, row by row of the upper triangle, whatever the line breaks."""
    from scipy.spatial.distance import squareform

    block.numbers.refuse(block.values < 0, "is negative")
    is_blank = np.isnan(block.values)
    block.numbers.refuse(is_blank[:, :-1] & ~is_blank[:, 1:], "is blank")
    distances = block.values[~is_blank]
    if len(distances) > 1 and distances[0] == _nodes_with(len(distances) - 1):  # a count line
        distances = distances[1:]
    if (count := _nodes_with(len(distances))) is None:
        raise InputError(f"--layout condensed: {len(distances):,} is not n (n - 1) / 2 for any n")
    check_memory(8 * count**2, f"a matrix of {count:,} nodes")
    told = f"one distance for each pair of {count:,} nodes, in the order 1-2, 1-3, ..., 2-3"
    return Instance(Matrix(squareform(distances, checks=False)), reading=f"{told}; no labels")


def _nodes_with(pairs: int) -> int | None:
    count = (1 + math.isqrt(1 + 8 * pairs)) // 2
    return count if pairs and count * (count - 1) == 2 * pairs else None


def as_triangle(block: Block) -> Instance:
    """Either half, with its diagonal or without. The other is blank, zero, or the same."""
    block.numbers.refuse(block.values < 0, "is negative")
    values, labels = _squared(block)
    upper = np.triu_indices(len(values), 1)
    halves = values[upper], values.T[upper]
    filled = [half for half in halves if np.nan_to_num(half, posinf=0).any()] or [halves[0]]
    if not np.array_equal(filled[0], filled[-1], equal_nan=True):
        raise InputError("--layout triangle needs one half blank or 0, and both hold distances")
    if np.isnan(filled[0]).any():
        ends = (side[np.isnan(filled[0]).argmax()] for side in upper)
        first, second = (labels[end] if labels else end + 1 for end in ends)
        raise InputError(f"the distance between {first} and {second} is blank")
    matrix = np.zeros_like(values)
    matrix[upper] = matrix.T[upper] = filled[0]
    told = f"half of a symmetric matrix of {len(matrix):,} nodes, in the cells' unit"
    return block.as_instance(Matrix(matrix), told, labels, labels)


def _squared(block: Block) -> tuple[Floats, Labels]:
    """With a row and a column for each node."""
    values, rows, columns = block.values, block.rows, block.columns
    is_filled = ~np.isnan(values)
    if is_filled[:, 0].sum() > 1 and (np.diff(is_filled.sum(axis=1)) == -1).all():
        # The upper triangle is written flush left.
        values = np.array([np.roll(row, int(np.isnan(row).sum())) for row in values])
    count = max(values.shape)
    values = np.pad(values, [(0, count - side) for side in values.shape], constant_values=np.nan)
    labels = max(rows or (), columns or (), key=len)
    if np.nan_to_num(values.diagonal()).any():  # the diagonal is left out
        is_lower = not np.nan_to_num(np.triu(values, 1)).any()
        values = np.pad(values, [(1, 0), (0, 1)][:: 1 if is_lower else -1], constant_values=np.nan)
        first, last = (columns, rows) if is_lower else (rows, columns)
        labels = (first[0], *last) if first and last else labels
    sides_fit = all(side in (None, labels, labels[1:], labels[:-1]) for side in (rows, columns))
    if labels and not (len(set(labels)) == len(values) and sides_fit):
        raise InputError(
            f"--layout triangle needs the labels of its {len(values)} nodes, in one order, "
            "and a diagonal of 0 or none"
        )
    return values, labels or None


LAYOUTS: dict[str, Callable[[Block], Instance]] = {
    "matrix": as_matrix,
    "covers": as_covers,
    "adjacency": as_adjacency,
    "condensed": as_condensed,
    "triangle": as_triangle,
}
