"""The inverse of a basis: sparse factors around a small dense core, and the pivots made since.

Each pivot adds one product of two vectors. It also takes a new place, for the column and the row
that may join the basis, and the places of those that leave stay empty.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints, TwoD
from pcbench.cover.branch_and_cut.elimination import Operations, eliminate
from pcbench.cover.branch_and_cut.matrix import Coefficients
from pcbench.kernels.compiled import helper, kernel, summing_kernel

_FILL_PER_ROW = 10.0  # of a sparse pivot; past that, a larger core costs less
_LANES = 32  # rows are padded to a multiple of this, so that loops are whole vector instructions
_LARGEST_ENTRY = 1e9  # of the core's inverse; past that the basis counts as singular


class Factors(NamedTuple):
    on_rows: Operations
    on_columns: Operations
    rows_back: Operations
    columns_back: Operations
    """The transposes of the first two."""
    over_pivots: Floats
    core: TwoD[Floats]
    """Its inverse."""


class Inverse(NamedTuple):
    """Of the places: [basic column, tight row]."""

    factors: Factors
    left: TwoD[Floats]
    right: TwoD[Floats]
    """Each update adds the product of a row of `left` and one of `right`."""
    updates: Ints
    """Their number, in an array so that kernels can change it."""


def padded(count: int) -> int:
    return -(-count // _LANES) * _LANES


def factorised(block: Coefficients) -> tuple[Factors, Ints, Ints] | None:
    """With the block's rows and columns in the order of their places. None if it is singular."""
    rows, columns, pivots, on_rows, on_columns, core = eliminate(block, _FILL_PER_ROW)
    inverse = np.zeros((len(core), padded(len(core))))
    try:
        inverse[:, : len(core)] = np.linalg.inv(core)
    except np.linalg.LinAlgError:
        return None
    if not np.abs(inverse).max(initial=0) < _LARGEST_ENTRY:
        return None
    back = _transposed(on_rows, len(rows)), _transposed(on_columns, len(rows))
    return Factors(on_rows, on_columns, *back, 1 / pivots, inverse), rows, columns


def with_no_updates(factors: Factors, room: int) -> Inverse:
    """`room` is the number of pivots that it can take."""
    places = len(factors.over_pivots) + len(factors.core)
    left, right = np.empty((2, room, padded(places + room)))
    return Inverse(factors, left, right, np.zeros(1, np.int64))


@kernel
def _transposed(operations: Operations, size: int) -> Operations:
    """Sorted by their new sources, so that one seldom has to wait for the one before."""
    target, source, factor = operations
    start = np.zeros(size + 1, np.int64)
    for place in target:
        start[size - place] += 1
    for place in range(size):
        start[place + 1] += start[place]
    back = Operations(np.empty_like(target), np.empty_like(source), np.empty_like(factor))
    for e in range(len(target)):
        f = start[size - 1 - target[e]]
        start[size - 1 - target[e]] += 1
        back.target[f] = source[e]
        back.source[f] = target[e]
        back.factor[f] = factor[e]
    return back


@helper
def _apply(operations: Operations, vector: Floats) -> None:
    target, source, factor = operations
    for e in range(len(factor)):
        vector[target[e]] -= factor[e] * vector[source[e]]


@helper
def _apply_to_both(operations: Operations, first: Floats, second: Floats) -> None:
    target, source, factor = operations
    for e in range(len(factor)):
        to, origin, times = target[e], source[e], factor[e]
        first[to] -= times * first[origin]
        second[to] -= times * second[origin]


@summing_kernel
def row_times(inverse: Inverse, row: Floats, product: Floats) -> None:
    """`row` is over the places of the columns, and mostly zero. It is used up."""
    factors, left, right, updates = inverse
    done, core = len(factors.over_pivots), factors.core
    shares = np.zeros(updates[0])
    for place in range(len(row)):
        product[place] = 0.0
        if row[place] != 0:
            for update in range(len(shares)):
                shares[update] += row[place] * left[update, place]

    _apply(factors.on_columns, row)
    of_core = np.zeros(core.shape[1])
    for a in range(len(core)):
        share = row[done + a]
        if share != 0:
            for b in range(core.shape[1]):
                of_core[b] += share * core[a, b]
    for place in range(done):
        product[place] = row[place] * factors.over_pivots[place]
    for b in range(len(core)):
        product[done + b] = of_core[b]
    _apply(factors.rows_back, product)

    for update in range(len(shares)):
        share = shares[update]
        if share != 0:
            for place in range(len(product)):
                product[place] += share * right[update, place]


@summing_kernel
def times_columns(inverse: Inverse, first: Floats, second: Floats) -> None:
    """Both are over the places of the rows, and become their products with the inverse. The time
    goes into reading it, so two cost little more than one."""
    factors, left, right, updates = inverse
    done, core = len(factors.over_pivots), factors.core
    shares = np.empty((updates[0], 2))
    for update in range(len(shares)):
        one = other = 0.0
        for place in range(len(first)):
            one += right[update, place] * first[place]
            other += right[update, place] * second[place]
        shares[update, 0] = one
        shares[update, 1] = other

    _apply_to_both(factors.on_rows, first, second)
    for_core = np.zeros((2, core.shape[1]))
    for b in range(len(core)):
        for_core[0, b] = first[done + b]
        for_core[1, b] = second[done + b]
    for a in range(len(core)):
        one = other = 0.0
        for b in range(core.shape[1]):
            one += core[a, b] * for_core[0, b]
            other += core[a, b] * for_core[1, b]
        first[done + a] = one
        second[done + a] = other
    for place in range(done):
        first[place] *= factors.over_pivots[place]
        second[place] *= factors.over_pivots[place]
    for place in range(done + len(core), len(first)):
        first[place] = second[place] = 0.0
    _apply_to_both(factors.columns_back, first, second)

    for update in range(len(shares)):
        one, other = shares[update, 0], shares[update, 1]
        for place in range(len(first)):
            first[place] += one * left[update, place]
            second[place] += other * left[update, place]
