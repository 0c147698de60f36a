"""The compiled dual simplex method for: min sum(x) subject to Ax >= b and x >= 0.

Variables 0 to n - 1 are the columns, and n + i is the activity of row i. A basis pairs k basic
columns with k tight rows, and k is far smaller than the matrix, so that k x k block's inverse is
kept dense and updated in one pass per pivot. Pricing is by steepest edge (Forrest and Goldfarb
1992), and the ratio test is Harris's.

Nothing is proved here: `Simplex.dual_proof` rechecks whatever duals come out.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Bools, Floats, Ints, TwoD
from pcbench.cover.branch_and_cut.matrix import Coefficients
from pcbench.kernels.compiled import helper, summing_kernel

OPTIMAL, CUT_OFF, OUT_OF_PIVOTS, OUT_OF_ROOM = range(4)

_PRIMAL_TOLERANCE = 1e-7
_DUAL_TOLERANCE = 1e-9
_PIVOT_TOLERANCE = 1e-7
_NOISE = 1e-11
LANES = 32
"""Loops over the inverse run to a multiple of this, so that they are whole vector instructions."""


class Matrix(NamedTuple):
    by_row: Coefficients
    by_column: Coefficients
    chain: Ints
    steps: Coefficients
    """Each row's steps along the chain of columns."""


class Basis(NamedTuple):
    inverse: TwoD[Floats]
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


@helper
def _argmax(scores: Floats) -> int:
    """Or -1 if all are 0. Floats from 0 up sort as their bits do, and those compare in vectors."""
    bits, largest, found = scores.view(np.int64), np.int64(0), np.int64(0)
    for j in range(len(bits)):
        largest = max(largest, bits[j])
    for j in range(len(bits)):
        found = max(found, (j + 1) * (bits[j] == largest))
    return int(found * (largest > 0) - 1)


@helper
def _most_violated(basis: Basis, scores: Floats) -> int:
    """A variable that is not basic sits at its bound, so it scores 0."""
    value, lower, weight, fixed = basis.value, basis.lower, basis.edge_weight, basis.fixed
    for j in range(len(scores)):
        gap = abs(value[j]) if fixed[j] else lower[j] - value[j]
        scores[j] = gap * gap / weight[j] if gap > _PRIMAL_TOLERANCE else 0.0
    return _argmax(scores)


@helper
def _inverse_row(by_row: Coefficients, basis: Basis, n: int, variable: int, rho: Floats) -> float:
    """How a basic variable moves with each tight row's activity. Returns its edge weight."""
    k, inverse = basis.size[0], basis.inverse
    for b in range(len(rho)):
        rho[b] = 0
    if variable < n:
        a = basis.position[variable]
        for b in range(k):
            rho[b] = inverse[a, b]
    else:
        for e in range(by_row.start[variable - n], by_row.start[variable - n + 1]):
            a = basis.position[by_row.indices[e]]
            if a >= 0:
                row, factor = inverse[a], by_row.value[e]
                for b in range(-(-k // LANES) * LANES):
                    rho[b] += factor * row[b]
        rho[k:] = 0
    weight = 0.0 if variable < n else 1.0
    for b in range(k):
        weight += rho[b] * rho[b]
    return weight


@helper
def _tableau_row(
    matrix: Matrix, basis: Basis, leaving: int, rho: Floats, g: Floats, changes: Floats
) -> None:
    """g[j]: how the leaving variable moves with the nonbasic variable j. `changes` stays zero."""
    (start, index, step), chain, n = matrix.steps, matrix.chain, len(matrix.chain)
    for j in range(np.uint64(n), np.uint64(len(g))):
        g[j] = 0.0
    for b in range(basis.size[0]):
        factor, i = rho[b], basis.rows[b]
        if abs(factor) > _NOISE:
            g[n + i] = factor
            for e in range(np.uint64(start[i]), np.uint64(start[i + 1])):
                changes[index[e]] -= factor * step[e]
    if leaving >= n:
        for e in range(np.uint64(start[leaving - n]), np.uint64(start[leaving - n + 1])):
            changes[index[e]] += step[e]
    total = 0.0
    for place in range(n):
        total += changes[place]
        g[np.uint64(chain[place])], changes[place] = total, 0.0
    for a in range(basis.size[0]):
        g[basis.columns[a]] = 0.0


@helper
def _ratio_test(basis: Basis, g: Floats, sign: float, scores: Floats) -> int:
    cost, fixed = basis.reduced_cost, basis.fixed
    for j in range(len(g)):
        can_enter = (sign * g[j] > _PIVOT_TOLERANCE) & ~fixed[j]
        scores[j] = abs(g[j]) / (max(cost[j], 0.0) + _DUAL_TOLERANCE) if can_enter else 0.0
    first = _argmax(scores)
    if first < 0:
        return -1
    steepest = scores[first]
    for j in range(len(g)):
        scores[j] = abs(g[j]) if (scores[j] > 0) & (cost[j] * steepest <= abs(g[j])) else 0.0
    scores[first] = abs(g[first])
    return _argmax(scores)


@helper
def _eliminate(
    by_column: Coefficients,
    basis: Basis,
    entering: int,
    pivot: float,
    rho: Floats,
    moves: Floats,
    backwards: bool,
) -> None:
    """Update the inverse. On the way, find for each basic column how it moves with the entering
    variable (`moves[0]`), and its inverse row's product with rho (`moves[1]`).

    This pass waits on memory, so it starts at the end where the last one left the cache warm.
    """
    start, index, coefficient = by_column
    k, n, inverse = basis.size[0], len(start) - 1, basis.inverse
    column, width = np.zeros_like(rho), -(-k // LANES) * LANES
    for j in range(n):
        moves[0, j] = moves[1, j] = 0.0
    if entering < n:
        moves[0, entering] = 1.0
        for e in range(start[entering], start[entering + 1]):
            if basis.position[n + index[e]] >= 0:
                column[basis.position[n + index[e]]] = -coefficient[e]
    else:
        column[basis.position[entering]] = 1
    for turn in range(k):
        a = k - 1 - turn if backwards else turn
        row, move, product = inverse[a], 0.0, 0.0
        for b in range(width):
            move += row[b] * column[b]
            product += row[b] * rho[b]
        scale = move / pivot
        if abs(move) > _NOISE:
            for b in range(width):
                row[b] -= scale * rho[b]
        row[k] = scale
        moves[0, basis.columns[a]], moves[1, basis.columns[a]] = move, product


@helper
def _moves_of_rows(matrix: Matrix, basis: Basis, moves: Floats, onwards: Floats) -> None:
    """From those of the columns, summed from each place in the chain onwards."""
    (start, index, step), chain, n = matrix.steps, matrix.chain, len(matrix.chain)
    move = product = 0.0
    for place in range(n - 1, -1, -1):
        j = np.uint64(chain[place])
        move, product = move + moves[0, j], product + moves[1, j]
        onwards[np.uint64(place), 0], onwards[np.uint64(place), 1] = move, product
    for i in range(len(start) - 1):
        move = product = 0.0
        if basis.position[np.uint64(n + i)] < 0 and start[i] < start[i + 1]:
            e, last, one = np.uint64(start[i]), np.uint64(start[i + 1]), np.uint64(1)
            other_move = other_product = 0.0
            while e + one < last:  # in pairs, so that no sum waits for the one before
                move += step[e] * onwards[index[e], 0]
                product += step[e] * onwards[index[e], 1]
                other_move += step[e + one] * onwards[index[e + one], 0]
                other_product += step[e + one] * onwards[index[e + one], 1]
                e += one + one
            odd = step[last - one] * (e < last)
            move += other_move + odd * onwards[index[last - one], 0]
            product += other_product + odd * onwards[index[last - one], 1]
        moves[0, np.uint64(n + i)], moves[1, np.uint64(n + i)] = move, product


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


@summing_kernel
def dual_simplex(matrix: Matrix, basis: Basis, room: float, max_pivots: int) -> tuple[int, int]:
    """Pivot until optimal, or until the objective has risen by `room`. Returns (why, pivots)."""
    n, total = len(matrix.chain), len(basis.value)
    value, cost, weight = basis.value, basis.reduced_cost, basis.edge_weight
    rho, g, moves = np.empty(len(basis.rows)), np.empty(total), np.empty((2, total))
    scores, changes, onwards = np.empty(total), np.zeros(n), np.empty((n, 2))
    for pivots in range(max_pivots):
        leaving = _most_violated(basis, scores)
        if leaving < 0:
            return OPTIMAL, pivots
        if basis.size[0] + 1 >= len(basis.rows) // LANES * LANES:
            return OUT_OF_ROOM, pivots
        leaving_weight = _inverse_row(matrix.by_row, basis, n, leaving, rho)
        gap = basis.lower[leaving] - value[leaving]
        _tableau_row(matrix, basis, leaving, rho, g, changes)
        entering = _ratio_test(basis, g, np.sign(gap), scores)

        # With no variable to enter, the dual is unbounded: any step past the cut-off will do.
        dual_step = (room + 1) / gap if entering < 0 else max(cost[entering], 0.0) / g[entering]
        for j in range(total):
            cost[j] -= dual_step * g[j]
        cost[leaving] = dual_step
        if entering < 0:
            return CUT_OFF, pivots
        cost[entering] = 0.0

        pivot = g[entering]
        _eliminate(matrix.by_column, basis, entering, pivot, rho, moves, pivots % 2 == 1)
        _moves_of_rows(matrix, basis, moves, onwards)
        for j in range(total):
            ratio = moves[0, j] * (1 / pivot)
            value[j] += gap * ratio
            updated = weight[j] + ratio * (ratio * leaving_weight - 2 * moves[1, j])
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


@summing_kernel
def price_new_rows(by_row: Coefficients, basis: Basis, n: int, first: int) -> None:
    """Set the activity and edge weight of the rows from `first` on, which are not tight."""
    rho = np.empty(len(basis.rows))
    for i in range(first, len(by_row.start) - 1):
        basis.edge_weight[n + i] = _inverse_row(by_row, basis, n, n + i, rho)
        activity = 0.0
        for e in range(by_row.start[i], by_row.start[i + 1]):
            activity += by_row.value[e] * basis.value[by_row.indices[e]]
        basis.value[n + i] = activity
