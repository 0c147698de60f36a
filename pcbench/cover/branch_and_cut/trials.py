"""Estimate both sides of many branches at once.

Each side is the same LP but for one row, so the first-order method can solve them together, each in
its own lane of the vector instructions. Nothing is proved here.
"""

import numpy as np

from pcbench.arrays import Bools, Floats, Singles, TwoD
from pcbench.cover.branch_and_cut.matrix import spans_of, submatrix
from pcbench.cover.branch_and_cut.relaxation import Lp
from pcbench.cover.sparse.first_order import step_work
from pcbench.cover.sparse.spans import Spans
from pcbench.kernels.compiled import helper, summing_kernel
from pcbench.kernels.sparse import sparse_rows, stacked

_BALANCE = 1.5  # as `LpTuning.balance`; with more, so few steps underrate the gains
_PENALTY = 10  # added to the cost of a site, it is as good as closed
_LANES_PER_STEP = 8  # that cost what one step of a single LP does


def estimated_bounds(lp: Lp, sets: Bools, steps: int) -> tuple[Floats, int]:
    """[set, side]: the LP's value with no center in the set, and with one. And the work."""
    takes_part, x_step, y_step = lp.step_sizes(_BALANCE)
    by_row = submatrix(lp.by_row, np.flatnonzero(takes_part), np.arange(lp.n))
    spans = spans_of(stacked(by_row, sparse_rows(sets)))
    of_sets = np.zeros(len(sets)), 1 / (_BALANCE * sets.sum(axis=1)), np.ones(len(sets))
    rows = np.hstack([(lp.duals[takes_part], y_step, lp.right_side[takes_part]), of_sets])
    columns = np.array([lp.x, x_step], np.float32)
    values = _in_lanes(spans, columns, rows.astype(np.float32), len(sets), steps)
    return values.reshape(-1, 2), steps * step_work(spans, lp.n) * (
        1 + len(values) // _LANES_PER_STEP
    )


@helper
def _load_changes(spans: Spans, y: TwoD[Singles], changes: TwoD[Singles]) -> None:
    start, first, end = spans
    for i in range(len(y)):
        for e in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            rise, fall = first[e], end[e]
            for lane in range(y.shape[1]):
                changes[rise, lane] += y[i, lane]
            for lane in range(y.shape[1]):
                changes[fall, lane] -= y[i, lane]


@summing_kernel
def _in_lanes(
    spans: Spans, columns: TwoD[Singles], rows: TwoD[Singles], sets: int, steps: int
) -> Floats:
    """`columns` has x and its steps, and `rows` the duals, their steps and the right sides. The
    last rows are the sets. Returns the Lagrangian's value."""
    n, m, lanes = columns.shape[1], rows.shape[1], 2 * sets
    zero, one, two = np.float32(0), np.float32(1), np.float32(2)
    x = np.empty((n, lanes), np.float32)
    y = np.empty((m, lanes), np.float32)
    changes = np.zeros((n + 1, lanes), np.float32)
    before = np.zeros((n + 1, lanes), np.float32)
    total = np.empty(lanes, np.float32)
    running = np.empty(lanes, np.float32)
    values = np.zeros(lanes)
    for j in range(n):
        x[j] = columns[0, j]
    for i in range(m):
        y[i] = rows[0, i]
    for step in range(steps):
        anchor = np.float32(1 / (step + 2))
        for own in range(sets):
            dual = y[m - sets + own, 2 * own + 1]
            y[m - sets + own] = 0
            y[m - sets + own, 2 * own] = -_PENALTY
            y[m - sets + own, 2 * own + 1] = dual

        _load_changes(spans, y, changes)
        total[:] = running[:] = 0
        for j in range(n):
            pull, size = anchor * columns[0, j], columns[1, j]
            for lane in range(lanes):
                total[lane] += changes[j, lane]
                changes[j, lane] = 0
            for lane in range(lanes):
                beyond = two * max(x[j, lane] - size * (one - total[lane]), zero) - x[j, lane]
                x[j, lane] = (one - anchor) * beyond + pull
                running[lane] += beyond
            for lane in range(lanes):
                before[j + 1, lane] = running[lane]
        for lane in range(lanes):
            values[lane] = running[lane]

        for i in range(m):
            pull, size = anchor * rows[0, i], rows[1, i]
            total[:] = rows[2, i]
            for e in range(np.uint64(spans.start[i]), np.uint64(spans.start[i + 1])):
                first, end = spans.first[e], spans.end[e]
                for lane in range(lanes):
                    total[lane] -= before[end, lane] - before[first, lane]
            if step == steps - 1:
                for lane in range(lanes):
                    values[lane] += max(y[i, lane], zero) * total[lane]
            for lane in range(lanes):
                beyond = two * max(y[i, lane] + size * total[lane], zero) - y[i, lane]
                y[i, lane] = (one - anchor) * beyond + pull
    return values
