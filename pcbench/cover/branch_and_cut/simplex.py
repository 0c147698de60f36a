"""The dual simplex method on a covering LP, from any duals that are feasible."""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.branch_and_cut import inverse, pivot
from pcbench.cover.branch_and_cut.matrix import Coefficients, submatrix
from pcbench.cover.sparse.spans import Spans, sum_over_clients, sum_over_sites
from pcbench.kernels.sparse import transposed

# Unit costs make the dual so degenerate that the method stalls. Lowering each cost a little
# ends that, and duals for lower costs are still feasible for the true ones.
_PERTURBATION = 2e-5
_UPDATES = 100  # pivots between two factorisations, each of which costs some twenty


class Simplex:
    """min sum(x) subject to Ax >= b and x >= 0. Every row must have an entry."""

    def __init__(
        self, by_row: Coefficients, spans: Spans, right_side: Floats, duals: Floats, n: int
    ) -> None:
        """The duals add up to 1 at most in each column."""
        self.n = n
        self.matrix = pivot.Matrix(by_row, transposed(by_row, n), spans)
        self.cost: Floats = np.random.default_rng(0).uniform(1 - _PERTURBATION, 1, size=(n,))
        self.pivots = 0
        self._loose: Ints = np.empty(0, np.int64)
        """The rows that have a dual, and have yet to become tight or lose it."""
        self._lower = np.append(np.zeros(n), right_side)
        self._start_from(duals * (1 - _PERTURBATION))

    @property
    def x(self) -> Floats:
        return self.state.value[: self.n]

    @property
    def duals(self) -> Floats:
        return self.state.reduced_cost[self.n :]

    @property
    def objective(self) -> float:
        return float(self.duals @ self._lower[self.n :])

    @property
    def pivot_work(self) -> int:
        factors = self.basis.inverse.factors
        operations = len(factors.on_rows.factor) + len(factors.on_columns.factor)
        inverting = 3 * operations + factors.core.size // 3 + 20 * len(self.basis.rows)
        return 3000 + inverting + 4 * len(self._lower) + 2 * len(self.matrix.spans.first)

    def solve(self, cutoff: float, max_pivots: int) -> bool:
        """False if the pivots run out before it is optimal, or its objective passes `cutoff`."""
        last = self.pivots + max_pivots
        while True:
            status, done = pivot.dual_simplex(
                self.matrix,
                self.basis,
                self.state,
                self._loose,
                cutoff - self.objective,
                last - self.pivots,
            )
            self.pivots += done
            self._loose = self._loose[done:]
            if status != pivot.OUT_OF_ROOM:
                return status != pivot.OUT_OF_PIVOTS
            if not self._factorise(self.basis.position):
                self._start_from(np.zeros(len(self.duals)))
            elif not len(self._loose):
                self._work_out_afresh()

    def _start_from(self, duals: Floats) -> None:
        """With no row tight."""
        total = len(self._lower)
        self._loose = self.n + np.argsort(-duals, kind="stable")[: np.count_nonzero(duals)]
        self.state: pivot.State = pivot.State(
            self._lower, np.zeros(total), self._reduced_costs(duals), np.ones(total)
        )
        self._factorise(np.full(total, -1))

    def _reduced_costs(self, duals: Floats) -> Floats:
        return np.append(self.cost - sum_over_clients(self.matrix.spans, duals, self.n), duals)

    def _factorise(self, position: Ints) -> bool:
        """The basis that has the variables with a position. False if that is singular."""
        n = self.n
        columns, rows = np.flatnonzero(position[:n] >= 0), np.flatnonzero(position[n:] >= 0)
        position[columns] = np.arange(len(columns))
        found = inverse.factorised(submatrix(self.matrix.by_row, rows, position[:n]))
        if found is None:
            return False
        factors, row_order, column_order = found
        fresh = inverse.with_no_updates(factors, _UPDATES)
        placed = np.full((2, fresh.left.shape[1]), -1)
        placed[:, : len(rows)] = in_order = columns[column_order], n + rows[row_order]
        position[np.array(in_order)] = np.arange(len(rows))
        self.basis: pivot.Basis = pivot.Basis(fresh, placed[0], placed[1], position)
        return True

    def _work_out_afresh(self) -> None:
        """The values and the duals, so that rounding errors do not build up."""
        n, basis, state = self.n, self.basis, self.state
        is_used = basis.rows >= 0
        columns, rows = basis.columns[is_used], basis.rows[is_used]
        x = np.where(is_used, self._lower[basis.rows], 0)
        inverse.times_columns(basis.inverse, x, x.copy())
        self.x[:] = 0
        self.x[columns] = x[is_used]
        state.value[n:] = sum_over_sites(self.matrix.spans, self.x)
        state.value[rows] = self._lower[rows]

        by_place, duals = np.empty(len(x)), np.zeros(len(self.duals))
        inverse.row_times(basis.inverse, np.where(is_used, self.cost[basis.columns], 0), by_place)
        duals[rows - n] = by_place[is_used]
        state.reduced_cost[:] = self._reduced_costs(duals)
        state.reduced_cost[columns] = 0
