"""The compiled dual simplex method for: min sum(x) subject to Ax >= b and x >= 0.

Variables 0 to n - 1 are the columns, and n + i is the activity of row i. A basis pairs k basic
columns with k tight rows, and only that k x k block is inverted. Pricing is by steepest edge
(Forrest and Goldfarb 1992), and the ratio test is Harris's.

Nothing is proved here: `Lp.proof` rechecks whatever duals come out.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.branch_and_cut.inverse import Inverse, row_times, times_columns
from pcbench.cover.branch_and_cut.matrix import Coefficients
from pcbench.cover.sparse.spans import Spans, sum_over_clients
from pcbench.kernels.compiled import helper, summing_kernel

OPTIMAL, CUT_OFF, OUT_OF_PIVOTS, OUT_OF_ROOM = range(4)

_PRIMAL_TOLERANCE = 1e-7
_DUAL_TOLERANCE = 1e-9
_PIVOT_TOLERANCE = 1e-7
_NOISE = 1e-11
_LEAST_EDGE_WEIGHT = 1e-4  # rounding errors can make an updated one negative


class Matrix(NamedTuple):
    by_row: Coefficients
    by_column: Coefficients
    spans: Spans


class Basis(NamedTuple):
    inverse: Inverse
    columns: Ints
    rows: Ints
    """The variable at each place of the inverse, or -1."""
    position: Ints
    """Of each variable in `columns` or `rows`, or -1."""


class State(NamedTuple):
    """Of each variable."""

    lower: Floats
    value: Floats
    reduced_cost: Floats
    """For a row, its dual."""
    edge_weight: Floats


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
def _most_violated(state: State, scores: Floats) -> int:
    """A variable that is not basic sits at its bound, so it scores 0."""
    lower, value, _, weight = state
    for j in range(len(scores)):
        gap = lower[j] - value[j]
        scores[j] = gap * gap / weight[j] if gap > _PRIMAL_TOLERANCE else 0.0
    return _argmax(scores)


@helper
def _inverse_row(by_row: Coefficients, basis: Basis, n: int, variable: int, rho: Floats) -> float:
    """How a basic variable moves with each tight row's activity. Returns its edge weight."""
    row = np.zeros(len(rho))
    if variable < n:
        row[basis.position[variable]] = 1.0
    else:
        for e in range(by_row.start[variable - n], by_row.start[variable - n + 1]):
            place = basis.position[by_row.indices[e]]
            if place >= 0:
                row[place] = by_row.value[e]
    row_times(basis.inverse, row, rho)
    weight = 0.0 if variable < n else 1.0
    for place in range(len(rho)):
        rho[place] = rho[place] if (basis.rows[place] >= 0) & (abs(rho[place]) > _NOISE) else 0.0
        weight += rho[place] * rho[place]
    return weight


@helper
def _tableau_row(spans: Spans, basis: Basis, n: int, leaving: int, rho: Floats, g: Floats) -> None:
    """g[j]: how the leaving variable moves with the nonbasic variable j."""
    multipliers = np.zeros(len(g) - n)
    for place in range(len(rho)):
        if rho[place] != 0:
            multipliers[basis.rows[place] - n] = rho[place]
    for i in range(len(multipliers)):
        g[n + i] = multipliers[i]
    if leaving >= n:
        multipliers[leaving - n] = -1.0
    load = sum_over_clients(spans, multipliers, n)
    for j in range(n):
        g[j] = -load[j] if basis.position[j] < 0 else 0.0


@helper
def _ratio_test(cost: Floats, g: Floats, sign: float, scores: Floats) -> int:
    for j in range(len(g)):
        can_enter = sign * g[j] > _PIVOT_TOLERANCE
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
def _moves_of_columns(
    by_column: Coefficients, basis: Basis, entering: int, rho: Floats, moves: Floats
) -> Floats:
    """For each basic column, how it moves with the entering variable (`moves[0]`), and its inverse
    row's product with rho (`moves[1]`). Returns the first by places."""
    start, index, coefficient = by_column
    n = len(start) - 1
    move = np.zeros_like(rho)
    product = rho.copy()
    for j in range(n):
        moves[0, j] = moves[1, j] = 0.0
    if entering < n:
        moves[0, entering] = 1.0
        for e in range(start[entering], start[entering + 1]):
            place = basis.position[n + index[e]]
            if place >= 0:
                move[place] = -coefficient[e]
    else:
        move[basis.position[entering]] = 1
    times_columns(basis.inverse, move, product)
    for place in range(len(rho)):
        j = basis.columns[place]
        if j >= 0:
            moves[0, np.uint64(j)] = move[place]
            moves[1, np.uint64(j)] = product[place]
    return move


@helper
def _moves_of_rows(spans: Spans, basis: Basis, n: int, moves: Floats) -> None:
    """From those of the columns. A tight row does not move."""
    start, first, end = spans
    before = np.zeros((n + 1, 2))
    move = product = 0.0
    for j in range(n):
        move += moves[0, j]
        product += moves[1, j]
        before[j + 1, 0] = move
        before[j + 1, 1] = product
    for i in range(len(start) - 1):
        move = product = 0.0
        if basis.position[np.uint64(n + i)] < 0:
            for e in range(np.uint64(start[i]), np.uint64(start[i + 1])):
                move += before[end[e], 0] - before[first[e], 0]
                product += before[end[e], 1] - before[first[e], 1]
        moves[0, np.uint64(n + i)] = move
        moves[1, np.uint64(n + i)] = product


@helper
def _exchange(
    basis: Basis, n: int, entering: int, leaving: int, pivot: float, rho: Floats, move: Floats
) -> None:
    factors, left, right, updates = basis.inverse
    update = updates[0]
    updates[0] += 1
    for place in range(len(rho)):
        left[update, place] = move[place] * (1 / pivot) if abs(move[place]) > _NOISE else 0.0
        right[update, place] = -rho[place]
    new = len(factors.over_pivots) + len(factors.core) + update
    if entering < n:
        left[update, new] = 1 / pivot
        basis.columns[new] = entering
        basis.position[entering] = new
    else:
        basis.rows[basis.position[entering]] = -1
        basis.position[entering] = -1
    if leaving >= n:
        right[update, new] = 1.0
        basis.rows[new] = leaving
        basis.position[leaving] = new
    else:
        basis.columns[basis.position[leaving]] = -1
        basis.position[leaving] = -1


@summing_kernel
def dual_simplex(
    matrix: Matrix, basis: Basis, state: State, loose: Ints, room: float, max_pivots: int
) -> tuple[int, int]:
    """Pivot until optimal, or until the objective has risen by `room`. Returns (why, pivots).

    The `loose` variables are rows that have a dual without being tight. They come first: each dual
    moves the way that raises the objective, until it is 0 or its row is tight.
    """
    lower, value, cost, weight = state
    n, total = len(matrix.by_column.start) - 1, len(value)
    rho = np.empty(len(basis.rows))
    g = np.empty(total)
    moves = np.empty((2, total))
    scores = np.empty(total)
    for pivots in range(max_pivots):
        is_loose = pivots < len(loose)
        leaving = loose[pivots] if is_loose else _most_violated(state, scores)
        if leaving < 0:
            return OPTIMAL, pivots
        if basis.inverse.updates[0] == len(basis.inverse.left):
            return OUT_OF_ROOM, pivots
        leaving_weight = _inverse_row(matrix.by_row, basis, n, leaving, rho)
        gap = lower[leaving] - value[leaving]
        sign = 1.0 if gap > -_NOISE else -1.0
        _tableau_row(matrix.spans, basis, n, leaving, rho, g)
        entering = _ratio_test(cost, g, sign, scores)

        # With no variable to enter, the dual is unbounded: any step past the cut-off will do.
        dual_step = (room + 1) / gap if entering < 0 else max(cost[entering], 0.0) / g[entering]
        is_released = is_loose and (entering < 0 or dual_step <= -cost[leaving])
        if is_released:
            dual_step = -cost[leaving]
        for j in range(total):
            cost[j] -= dual_step * g[j]
        cost[leaving] += dual_step
        room -= dual_step * gap
        if is_released:
            continue
        if entering < 0:
            return CUT_OFF, pivots
        cost[entering] = 0.0

        pivot = g[entering]
        move = _moves_of_columns(matrix.by_column, basis, entering, rho, moves)
        _moves_of_rows(matrix.spans, basis, n, moves)
        for j in range(total):
            ratio = moves[0, j] * (1 / pivot)
            value[j] += gap * ratio
            updated = weight[j] + ratio * (ratio * leaving_weight - 2 * moves[1, j])
            weight[j] = max(updated, _LEAST_EDGE_WEIGHT)
        value[entering] = lower[entering] + gap / pivot
        weight[entering] = max(leaving_weight / pivot**2, _LEAST_EDGE_WEIGHT)
        value[leaving] = lower[leaving]
        _exchange(basis, n, entering, leaving, pivot, rho, move)
        if room < 0:
            return CUT_OFF, pivots + 1
    return OUT_OF_PIVOTS, max_pivots
