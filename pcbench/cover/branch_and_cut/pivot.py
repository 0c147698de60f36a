"""The compiled dual simplex method for: min sum(x) subject to Ax >= b and x >= 0.

Variables 0 to n - 1 are the columns, and n + i is the activity of row i. A basis pairs k basic
columns with k tight rows, and k is far smaller than the matrix, so that k x k block's inverse is
kept dense and updated in one pass per pivot. Pricing is by steepest edge (Forrest and Goldfarb
1992), and the ratio test is Harris's.

Nothing is proved here: `Simplex.dual_proof` rechecks whatever duals come out.
"""

from typing import NamedTuple

import numpy as np
from numba import types

from pcbench.arrays import Array, Bools, Floats, Ints
from pcbench.compiled import helper, kernel

OPTIMAL, CUT_OFF, OUT_OF_PIVOTS, OUT_OF_ROOM = range(4)

_PRIMAL_TOLERANCE = 1e-7
_DUAL_TOLERANCE = 1e-9
_PIVOT_TOLERANCE = 1e-7


class Sparse(NamedTuple):
    """Compressed rows or columns. Unsigned indices spare numba a test on each access."""

    start: Array
    indices: Array
    value: Array


class Basis(NamedTuple):
    inverse: Floats
    """[position of a basic column, position of a tight row], in the top left k x k corner."""
    columns: Ints
    rows: Ints
    size: Ints
    """k, in an array so that kernels can change it."""
    position: Ints
    """Of each variable in `columns` or `rows`, or -1."""
    value: Floats
    reduced_cost: Floats
    """For a row, its dual."""
    edge_weight: Floats
    lower: Floats
    fixed: Bools
    """Held at the lower bound."""


_F, _I = types.float64[::1], types.int64[::1]
SPARSE = types.NamedTuple([types.uint32[::1], types.uint32[::1], types.float32[::1]], Sparse)
BASIS = types.NamedTuple(
    [types.float64[:, ::1], _I, _I, _I, _I, _F, _F, _F, _F, types.boolean[::1]], Basis
)


@helper
def _most_violated(basis: Basis, n: int) -> int:
    best, best_score = np.int64(-1), 0.0
    value, lower, weight, fixed = basis.value, basis.lower, basis.edge_weight, basis.fixed
    for a in range(basis.size[0]):
        j = basis.columns[a]
        gap = abs(value[j]) if fixed[j] else -value[j]
        if gap > _PRIMAL_TOLERANCE and gap * gap > best_score * weight[j]:
            best, best_score = j, gap * gap / weight[j]
    for j in range(np.uint64(n), np.uint64(len(value))):
        gap = lower[j] - value[j]
        gap = max(gap, -gap * fixed[j], 0.0)
        if gap * gap > best_score * weight[j] and gap > _PRIMAL_TOLERANCE:
            best, best_score = np.int64(j), gap * gap / weight[j]
    return int(best)


@helper
def _inverse_row(by_row: Sparse, basis: Basis, n: int, variable: int, rho: Floats) -> float:
    """How a basic variable moves with each tight row's activity. Returns its edge weight."""
    k = basis.size[0]
    if variable < n:
        source = basis.inverse[basis.position[variable]]
        for b in range(k):
            rho[b] = source[b]
    else:
        for b in range(k):
            rho[b] = 0.0
        for e in range(by_row.start[variable - n], by_row.start[variable - n + 1]):
            a = basis.position[by_row.indices[e]]
            if a >= 0:
                source, factor = basis.inverse[a], by_row.value[e]
                for b in range(k):
                    rho[b] += factor * source[b]
    weight = 0.0 if variable < n else 1.0
    for b in range(k):
        weight += rho[b] * rho[b]
    return weight


@helper
def _tableau_row(
    by_row: Sparse, basis: Basis, n: int, leaving: int, rho: Floats, g: Floats
) -> None:
    """g[j]: how the leaving variable moves with the nonbasic variable j."""
    start, index, coefficient = by_row
    for j in range(len(g)):
        g[j] = 0.0
    for b in range(basis.size[0]):
        factor, i = rho[b], basis.rows[b]
        if abs(factor) > 1e-11:
            g[n + i] = factor
            for e in range(np.uint64(start[i]), np.uint64(start[i + 1])):
                g[index[e]] -= factor * coefficient[e]
    if leaving >= n:
        for e in range(np.uint64(start[leaving - n]), np.uint64(start[leaving - n + 1])):
            g[index[e]] += coefficient[e]
    for a in range(basis.size[0]):
        g[basis.columns[a]] = 0.0


@helper
def _ratio_test(basis: Basis, g: Floats, sign: float, candidates: Array) -> int:
    cost, fixed = basis.reduced_cost, basis.fixed
    count = np.uint64(0)
    for j in range(len(g)):
        candidates[count] = j
        count += np.uint64((sign * g[j] > _PIVOT_TOLERANCE) & ~fixed[j])
    limit = np.inf
    for j in candidates[:count]:
        if cost[j] + _DUAL_TOLERANCE < limit * abs(g[j]):
            limit = (max(cost[j], 0.0) + _DUAL_TOLERANCE) / abs(g[j])
    best, largest = -1, 0.0
    for j in candidates[:count]:
        if cost[j] <= limit * abs(g[j]) and abs(g[j]) > largest:
            best, largest = j, abs(g[j])
    return best


@helper
def _eliminate(
    by_column: Sparse, basis: Basis, entering: int, pivot: float, rho: Floats, moves: Floats
) -> None:
    """Update the inverse. On the way, find for each basic variable how it moves with the
    entering one (`moves[:, 0]`), and its inverse row's product with rho (`moves[:, 1]`)."""
    start, index, coefficient = by_column
    k, n = basis.size[0], len(start) - 1
    places, factors, count = np.empty(k + 1, np.uint32), np.empty(k + 1), 0
    flat = moves.reshape(-1)
    for j in range(len(flat)):
        flat[j] = 0.0
    by_row = flat[2 * n :]
    if entering < n:
        for e in range(start[entering], start[entering + 1]):
            by_row[2 * index[e]] = coefficient[e]
            if basis.position[n + index[e]] >= 0:
                places[count], factors[count] = basis.position[n + index[e]], -coefficient[e]
                count += 1
    else:
        places[0], factors[0], count = basis.position[entering], 1.0, 1
    for a in range(k):
        row, move, product = basis.inverse[a], 0.0, 0.0
        for c in range(count):
            move += factors[c] * row[places[c]]
        if abs(move) > 1e-11:
            scale = move / pivot
            for b in range(k):
                product += row[b] * rho[b]
                row[b] -= scale * rho[b]
        else:
            move = 0.0
            for b in range(k):
                product += row[b] * rho[b]
        row[k] = move / pivot
        j = basis.columns[a]
        moves[j, 0], moves[j, 1] = move, product
        if move != 0.0 or abs(product) > 1e-11:
            for e in range(np.uint64(start[j]), np.uint64(start[j + 1])):
                at = np.uint64(2) * index[e]
                by_row[at] += coefficient[e] * move
                by_row[at + np.uint64(1)] += coefficient[e] * product


@helper
def _exchange(basis: Basis, n: int, entering: int, leaving: int, pivot: float, rho: Floats) -> None:
    """Append what joins the k x k block, then move the last row or column over what leaves it."""
    inverse, position, k = basis.inverse, basis.position, basis.size[0]
    height = width = k
    if leaving >= n:
        basis.rows[k], position[leaving] = leaving - n, k
        width += 1
    if entering < n:
        for b in range(k):
            inverse[k, b] = -rho[b] / pivot
        inverse[k, k] = 1 / pivot
        basis.columns[k], position[entering] = entering, k
        height += 1
    if leaving < n:
        height -= 1
        a = position[leaving]
        for b in range(width):
            inverse[a, b] = inverse[height, b]
        basis.columns[a] = basis.columns[height]
        position[basis.columns[a]], position[leaving] = a, -1
    if entering >= n:
        width -= 1
        b = position[entering]
        for a in range(height):
            inverse[a, b] = inverse[a, width]
        basis.rows[b] = basis.rows[width]
        position[n + basis.rows[b]], position[entering] = b, -1
    basis.size[0] = height


@kernel(
    types.UniTuple(types.int64, 2)(SPARSE, SPARSE, BASIS, types.float64, types.int64),
    reorder_sums=True,
)
def dual_simplex(
    by_row: Sparse, by_column: Sparse, basis: Basis, room: float, max_pivots: int
) -> tuple[int, int]:
    """Pivot until optimal, or until the objective has risen by `room`. Returns (why, pivots)."""
    n, total = len(by_column.start) - 1, len(basis.value)
    value, cost, weight = basis.value, basis.reduced_cost, basis.edge_weight
    rho, g, moves = np.empty(len(basis.rows)), np.empty(total), np.empty((total, 2))
    candidates = np.empty(total + 1, np.uint32)
    for pivots in range(max_pivots):
        leaving = _most_violated(basis, n)
        if leaving < 0:
            return OPTIMAL, pivots
        if basis.size[0] + 1 >= len(basis.rows):
            return OUT_OF_ROOM, pivots
        gap = basis.lower[leaving] - value[leaving]
        leaving_weight = _inverse_row(by_row, basis, n, leaving, rho)
        _tableau_row(by_row, basis, n, leaving, rho, g)
        entering = _ratio_test(basis, g, np.sign(gap), candidates)

        # With no variable to enter, the dual is unbounded: any step past the cut-off will do.
        dual_step = (room + 1) / gap if entering < 0 else max(cost[entering], 0.0) / g[entering]
        for j in range(total):
            cost[j] -= dual_step * g[j]
        cost[leaving] = dual_step
        if entering < 0:
            return CUT_OFF, pivots
        cost[entering] = 0.0

        pivot = g[entering]
        _eliminate(by_column, basis, entering, pivot, rho, moves)
        for j in range(total):
            ratio = moves[j, 0] / pivot
            value[j] += gap * ratio
            updated = weight[j] + ratio * (ratio * leaving_weight - 2 * moves[j, 1])
            weight[j] = max(updated, 1e-4)
        value[entering] = basis.lower[entering] + gap / pivot
        weight[entering] = max(leaving_weight / pivot**2, 1e-4)
        _exchange(basis, n, entering, leaving, pivot, rho)
        for b in range(basis.size[0]):
            value[n + basis.rows[b]] = basis.lower[n + basis.rows[b]]
        value[leaving] = basis.lower[leaving]

        room -= dual_step * gap
        if room < 0:
            return CUT_OFF, pivots + 1
    return OUT_OF_PIVOTS, max_pivots


@kernel(types.void(SPARSE, BASIS, types.int64, types.int64), reorder_sums=True)
def price_new_rows(by_row: Sparse, basis: Basis, n: int, first: int) -> None:
    """Set the activity and edge weight of the rows from `first` on, which are not tight."""
    rho = np.empty(len(basis.rows))
    for i in range(first, len(by_row.start) - 1):
        basis.edge_weight[n + i] = _inverse_row(by_row, basis, n, n + i, rho)
        activity = 0.0
        for e in range(by_row.start[i], by_row.start[i + 1]):
            activity += by_row.value[e] * basis.value[by_row.indices[e]]
        basis.value[n + i] = activity


@kernel(_F(SPARSE, _F), reorder_sums=True)
def times(matrix: Sparse, vector: Floats) -> Floats:
    product = np.empty(len(matrix.start) - 1)
    for i in range(len(product)):
        total = 0.0
        for e in range(np.uint64(matrix.start[i]), np.uint64(matrix.start[i + 1])):
            total += matrix.value[e] * vector[matrix.indices[e]]
        product[i] = total
    return product


@kernel(SPARSE(SPARSE, types.int64))
def transposed(matrix: Sparse, width: int) -> Sparse:
    start = np.zeros(width + 2, np.uint32)
    for j in matrix.indices:
        start[j + 2] += 1
    for j in range(width):
        start[j + 2] += start[j + 1]
    index, value = (
        np.empty(len(matrix.indices), np.uint32),
        np.empty(len(matrix.indices), np.float32),
    )
    for i in range(len(matrix.start) - 1):
        for e in range(np.uint64(matrix.start[i]), np.uint64(matrix.start[i + 1])):
            j = matrix.indices[e] + 1
            index[start[j]], value[start[j]] = i, matrix.value[e]
            start[j] += 1
    return Sparse(start[: width + 1], index, value)


@kernel(SPARSE(SPARSE, _I, _I))
def submatrix(matrix: Sparse, rows: Ints, new_column: Ints) -> Sparse:
    """`new_column[j]` is column j's new index, or -1 to drop it."""
    start = np.zeros(len(rows) + 1, np.uint32)
    index = np.empty(len(matrix.indices) + 1, np.uint32)
    value, count = np.empty(len(matrix.indices) + 1, np.float32), np.uint64(0)
    for r in range(len(rows)):
        for e in range(np.uint64(matrix.start[rows[r]]), np.uint64(matrix.start[rows[r] + 1])):
            j = new_column[matrix.indices[e]]
            index[count], value[count] = j, matrix.value[e]
            count += np.uint64(j >= 0)
        start[r + 1] = count
    return Sparse(start, index[:count], value[:count])
