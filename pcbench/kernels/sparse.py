"""A matrix in compressed rows, which kernels can take."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from pcbench.arrays import Array, Bools, Floats, Indices, Ints, Singles
from pcbench.kernels.compiled import kernel

V = TypeVar("V", Floats, Singles)


class Sparse(NamedTuple, Generic[V]):
    """Row i has the columns `indices[start[i] : start[i + 1]]`."""

    start: Indices
    indices: Indices
    value: V

    @property
    def sizes(self) -> Ints:
        return np.diff(self.start).astype(np.int64)

    @property
    def rows(self) -> Ints:
        """Of each entry."""
        return np.repeat(np.arange(len(self.start) - 1), self.sizes)

    def take(self, rows: Ints) -> "Sparse[V]":
        """Return the matrix of these rows, in this order."""
        if np.array_equal(rows, np.arange(len(self.start) - 1)):
            return self
        sizes = self.sizes[rows]
        shift = self.start[rows] - (np.cumsum(sizes) - sizes)
        entries = np.arange(sizes.sum()) + np.repeat(shift, sizes)
        return of_sizes(sizes, self.indices[entries], self.value[entries])

    def where(self, kept: Bools) -> "Sparse[V]":
        start = np.append(0, np.cumsum(kept))[self.start].astype(np.uint32)
        return Sparse(start, self.indices[kept], self.value[kept])


Pattern = Sparse[Singles]
"""With an empty `value`."""


def pattern(start: Indices, indices: Indices) -> Pattern:
    return Sparse(start, indices, np.empty(0, np.float32))


def of_sizes(sizes: Array, indices: Array, value: V) -> Sparse[V]:
    start = np.append(0, np.cumsum(sizes)).astype(np.uint32)
    return Sparse(start, indices.astype(np.uint32, copy=False), value)


def stacked(*parts: Sparse[V]) -> Sparse[V]:
    sizes = np.concatenate([each.sizes for each in parts])
    indices = np.concatenate([each.indices for each in parts])
    return of_sizes(sizes, indices, np.concatenate([each.value for each in parts]))


def sparse_rows(matrix: Array) -> Sparse[Singles]:
    flat = np.flatnonzero(matrix)
    rows, columns = np.divmod(flat, max(1, matrix.shape[1]))
    sizes = np.bincount(rows, minlength=len(matrix))
    return of_sizes(sizes, columns, matrix.ravel()[flat].astype(np.float32))


@kernel
def transposed(matrix: Sparse[V], width: int) -> Sparse[V]:
    start = np.zeros(width + 2, np.uint32)
    for j in matrix.indices:
        start[j + 2] += 1
    for j in range(width):
        start[j + 2] += start[j + 1]
    indices, value = np.empty_like(matrix.indices), np.empty_like(matrix.value)
    for i in range(len(matrix.start) - 1):
        for e in range(np.uint64(matrix.start[i]), np.uint64(matrix.start[i + 1])):
            j = matrix.indices[e] + 1
            indices[start[j]] = i
            if len(value):
                value[start[j]] = matrix.value[e]
            start[j] += 1
    return Sparse(start[: width + 1], indices, value)
