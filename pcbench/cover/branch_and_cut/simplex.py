"""A covering LP that can be copied, restricted and solved again from where it stood."""

import time
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from pcbench.arrays import Array, Bools, Floats, Ints
from pcbench.cover.bits import pack, transpose
from pcbench.cover.branch_and_cut import pivot
from pcbench.cover.branch_and_cut.matrix import (
    Coefficients,
    chain_of_columns,
    steps_along,
    submatrix,
    times,
)
from pcbench.cover.branch_and_cut.pivot import LANES, Basis, Matrix
from pcbench.kernels.sparse import sparse_rows, stacked, transposed
from pcbench.work import count_work

# Unit costs make the dual so degenerate that the method stalls. Lowering each cost a little
# ends that, and duals for lower costs are still feasible for the true ones.
_PERTURBATION = 2e-5
_SPARE_ROOM = 8
_PIVOTS_BETWEEN_CHECKS = 400
_MULTIPLIER_UNIT = 2**23

MAX_ENTRY = 1000
"""Of a row or its right side: far within what 32-bit floats hold exactly."""

MAX_ROWS = 8000
"""Past this, the dense inverse costs more than a general solver's sparse one."""

INACTIVE = -1e9
"""The right side of a row that is kept up to date but constrains nothing."""


@dataclass(frozen=True)
class DualProof:
    """Whole multipliers y >= 0 give sum_j load[j] x[j] >= total for every solution x. All of it is
    exact."""

    multipliers: Ints
    load: Ints
    total: int

    def refutes(self, budget: int) -> bool:
        return self.total > budget * int(self.load.max(initial=0))

    def useless_columns(self, budget: int) -> Bools:
        """Reduced-cost fixing: no solution within the budget holds one of these."""
        return self.load < max(0, self.total - (budget - 1) * int(self.load.max(initial=0)))


class Simplex:
    """min sum(x) subject to Ax >= b and x >= 0. It starts as the LP of a cover."""

    def __init__(self, covers: Bools) -> None:
        m, n = covers.shape
        by_row = sparse_rows(covers)
        chain = chain_of_columns(by_row, transposed(by_row, n), transpose(pack(covers), n))
        self._set_rows(by_row, chain)
        self.cost: Floats = np.random.default_rng(0).uniform(1 - _PERTURBATION, 1, size=(n,))
        self.pivots = 0
        self._unchecked_pivots = 0
        self.basis = _slack_basis(
            self.cost, np.append(np.zeros(n), np.ones(m)), np.zeros(n + m, bool)
        )

    def _set_rows(self, by_row: Coefficients, chain: Ints) -> None:
        self.by_row, self.by_column = by_row, transposed(by_row, len(chain))
        height = len(by_row.start) - 1
        steps = transposed(steps_along(self.by_column, chain, height), height)
        self.matrix = Matrix(by_row, self.by_column, chain, steps)

    @property
    def n(self) -> int:
        return len(self.cost)

    @property
    def x(self) -> Floats:
        return self.basis.value[: self.n]

    @property
    def activity(self) -> Floats:
        return self.basis.value[self.n :]

    @property
    def right_side(self) -> Floats:
        """Only that of a row that is not tight may be changed."""
        return self.basis.lower[self.n :]

    @property
    def duals(self) -> Floats:
        return self.basis.reduced_cost[self.n :]

    @property
    def closed(self) -> Bools:
        """Columns held at zero. Set an entry to close one."""
        return self.basis.fixed[: self.n]

    @property
    def objective(self) -> float:
        return float(self.duals @ self.right_side)

    def copy(self) -> Self:
        twin = copy(self)
        twin.basis = _with_room(Basis._make([*self.basis[:3], *map(np.copy, self.basis[3:])]))
        return twin

    def solve(self, cutoff: float, max_pivots: int) -> int:
        """Stop early once the objective passes `cutoff`. Returns a status of `pivot`."""
        last = self.pivots + max_pivots
        while True:
            if self._unchecked_pivots >= _PIVOTS_BETWEEN_CHECKS:
                self._mend_drift()
            room, allowed = cutoff - self.objective, min(last - self.pivots, _PIVOTS_BETWEEN_CHECKS)
            status, done = pivot.dual_simplex(self.matrix, self.basis, room, allowed)
            self.pivots += done
            self._unchecked_pivots += done
            if status == pivot.OUT_OF_ROOM:
                self.basis = _with_room(self.basis)
            elif status != pivot.OUT_OF_PIVOTS or self.pivots >= last:
                return status

    def solve_by(self, deadline: float, budget: int) -> bool:
        """Until it is optimal or past the budget. False if the deadline comes first."""
        before = self.pivots
        while is_open := self.solve(budget + 1e-3, 200) == pivot.OUT_OF_PIVOTS:
            if time.perf_counter() > deadline:
                break
        count_work((self.pivots - before) * len(self.by_row.indices))
        return not is_open

    def dual_proof(self) -> DualProof:
        """Valid whatever the pivots did, since it is computed afresh from the rows."""
        usable = (self.duals > 0) & (self.right_side != INACTIVE)
        whole = np.rint(np.where(usable, self.duals, 0) * _MULTIPLIER_UNIT)
        if not whole.sum() * MAX_ENTRY < 2**53:  # up to there, floats add whole numbers exactly
            whole[:] = 0
        load = np.where(self.closed, 0, times(self.by_column, whole))
        return DualProof(
            whole.astype(np.int64), load.astype(np.int64), int(whole @ self.right_side)
        )

    def add_rows(self, matrix: Array, right_side: Floats) -> None:
        """`matrix` is dense, with whole entries from 0 to `MAX_ENTRY`."""
        first = len(self.activity)
        self._set_rows(stacked(self.by_row, sparse_rows(matrix)), self.matrix.chain)
        zeros = np.zeros(len(matrix))
        more = np.full(len(matrix), -1), zeros, zeros, zeros, right_side, zeros.astype(bool)
        self.basis = Basis._make([*self.basis[:4], *map(np.append, self.basis[4:], more)])
        pivot.price_new_rows(self.by_row, self.basis, self.n, first)

    def drop(self, rows: Bools, columns: Bools) -> tuple[Ints, Ints]:
        """Remove those that the basis does not need. Returns the rows and columns that stay."""
        n, basis, k = self.n, self.basis, self.basis.size[0]
        stays = ~np.append(columns, rows) | (basis.position >= 0)
        kept_rows, kept_columns = np.flatnonzero(stays[n:]), np.flatnonzero(stays[:n])
        new_column = np.where(stays[:n], np.cumsum(stays[:n]) - 1, -1)
        chain = new_column[self.matrix.chain]
        self._set_rows(submatrix(self.by_row, kept_rows, new_column), chain[chain >= 0])
        self.cost = self.cost[kept_columns]
        basis.columns[:k] = new_column[basis.columns[:k]]
        basis.rows[:k] = np.cumsum(stays[n:])[basis.rows[:k]] - 1
        self.basis = Basis._make([*basis[:4], *(part[stays] for part in basis[4:])])
        return kept_rows, kept_columns

    def _mend_drift(self) -> None:
        """Invert the basis afresh if rounding errors have built up; start again if it is lost."""
        self._unchecked_pivots = 0
        basis, n, k = self.basis, self.n, self.basis.size[0]
        columns, rows = basis.columns[:k], basis.rows[:k]
        primal_error = np.abs(times(self.by_row, self.x) - self.activity).max(initial=0)
        dual_error = np.abs(times(self.by_column, self.duals) - self.cost)[columns]
        if primal_error < 1e-7 and dual_error.max(initial=0) < 1e-6:
            return
        block = submatrix(self.by_row, rows, basis.position[:n])
        dense = np.zeros((k, k))
        dense[block.rows, block.indices] = block.value
        basis.inverse[:] = 0
        try:
            inverse = basis.inverse[:k, :k] = np.linalg.inv(dense)
        except np.linalg.LinAlgError:
            inverse = np.full((1, 1), np.inf)
        if not np.abs(inverse).max(initial=0) < 1e9:
            self.basis = _slack_basis(self.cost, basis.lower, basis.fixed)
            return
        basis.value[:] = basis.reduced_cost[:] = 0
        self.x[columns] = inverse @ self.right_side[rows]
        self.activity[:] = times(self.by_row, self.x)
        self.activity[rows] = self.right_side[rows]
        self.duals[rows] = self.cost[columns] @ inverse
        basis.reduced_cost[:n] = self.cost - times(self.by_column, self.duals)


def _slack_basis(cost: Floats, lower: Floats, fixed: Bools) -> Basis:
    total, none = len(lower), np.empty(0, np.int64)
    reduced_cost = np.append(cost, np.zeros(total - len(cost)))
    per_variable = np.full(total, -1), np.zeros(total), reduced_cost, np.ones(total), lower, fixed
    return _with_room(Basis(np.empty((0, 0)), none, none, np.zeros(1, np.int64), *per_variable))


def _with_room(basis: Basis) -> Basis:
    """With a new inverse, columns and rows that have room to grow."""
    k = int(basis.size[0])
    capacity = (k + k // 16 + _SPARE_ROOM) // LANES * LANES + LANES + 8
    memory = np.zeros(capacity * capacity + 8)
    skipped = -memory.ctypes.data % 64 // memory.itemsize  # rows begin on a cache line
    inverse = memory[skipped : skipped + capacity * capacity].reshape(capacity, capacity)
    columns, rows = np.empty((2, capacity), np.int64)
    inverse[:k, :k] = basis.inverse[:k, :k]
    columns[:k] = basis.columns[:k]
    rows[:k] = basis.rows[:k]
    return Basis(inverse, columns, rows, *basis[3:])
