"""A covering LP: min sum(x) subject to Ax >= b and x >= 0, for whole A and b from 0 up.

The first-order method of `sparse.first_order` solves it, from wherever a like LP ended. That is
exact enough to cut, to branch, and to refute a budget that is not too close. The simplex method
takes over for the last digits, and then needs about one pivot for each tight row.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pcbench.arrays import Array, Bools, Floats, Ints
from pcbench.cover.bits import pack, transpose
from pcbench.cover.branch_and_cut.matrix import Coefficients, chain_of_columns, spans_of, submatrix
from pcbench.cover.sparse.first_order import Covering, feasible_duals, step_work, take_steps
from pcbench.cover.sparse.spans import sum_over_clients, sum_over_sites
from pcbench.kernels.compiling import import_when_reached
from pcbench.kernels.sparse import sparse_rows, stacked, transposed

if TYPE_CHECKING:
    from pcbench.cover.branch_and_cut.simplex import Simplex

MAX_ENTRY = 1000
"""The largest entry of a row or its right side. It is far within what 32-bit floats hold."""

_MULTIPLIER_UNIT = 2**23  # a dual of 1
_WORK_PER_ROUND = 300_000  # that Python adds
_WORK_PER_TURN = 20_000_000  # of the simplex method, between two looks at the clock


@dataclass(frozen=True)
class LpTuning:
    first_steps: int = 50  # of the first round from nothing; they double from round to round
    steps: int = 250  # of a round; the objective is then known to about 0.01
    settling_steps: int = 1000  # from nothing, before the objective is believed
    closing_rounds: int = 5  # while the objective is past the budget, and the duals do not show it
    balance: float = 2  # a cut or a branch moves x more than the duals, so x gets longer steps
    idle_share: float = 0.3  # in the sizes of the steps, for a row or column that is not in use
    near_slack: float = 0.05  # a row with less may soon be in use
    near_cost: float = 0.02  # and a column with a lower reduced cost
    far_slack: float = 0.25  # a row with more, and no dual, sits out a round
    tie: float = 1e-5  # centers; an objective this little above the budget is taken for a tie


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


class Lp:
    def __init__(
        self, by_row: Coefficients, right_side: Floats, x: Floats, duals: Floats, tuning: LpTuning
    ) -> None:
        self.by_row, self.right_side, self.tuning = by_row, right_side, tuning
        self.x, self.duals = x, duals
        self.spans = spans_of(by_row)
        self.is_settled = self.is_exact = False
        """Whether `advance` has no more to do; and whether the simplex method has taken over."""
        self._simplex: Simplex | None = None
        self._steps = tuning.steps if x.any() else tuning.first_steps
        self._steps_left = tuning.steps if x.any() else tuning.settling_steps

    @classmethod
    def of_cover(
        cls, covers: Array, tuning: LpTuning, needs: Floats | None = None
    ) -> tuple["Lp", Ints]:
        """Return a cover's LP, and the site of each column. A client needs 1, or its `needs`."""
        m, n = covers.shape
        by_row = sparse_rows(covers)
        chain = chain_of_columns(by_row, transposed(by_row, n), transpose(pack(covers > 0), n))
        by_row = transposed(
            transposed(
                by_row._replace(indices=np.argsort(chain).astype(np.uint32)[by_row.indices]), n
            ),
            m,
        )
        return cls(
            by_row, np.ones(m) if needs is None else needs, np.zeros(n), np.zeros(m), tuning
        ), chain

    @property
    def n(self) -> int:
        return len(self.x)

    @property
    def slack(self) -> Floats:
        return sum_over_sites(self.spans, self.x) - self.right_side

    @property
    def objective(self) -> float:
        """The Lagrangian's value, whose error is the product of those of x and of the duals."""
        return float(self.x.sum() - self.duals @ self.slack)

    def is_within(self, budget: int) -> bool:
        """Whether a multiple of x is a solution within the budget."""
        least = (self.slack / self.right_side).min(initial=np.inf) + 1
        return bool(least > 0 and self.x.sum() <= (budget + 1e-6) * least)

    def with_rows(self, matrix: Array, right_side: Floats) -> "Lp":
        """`matrix` is dense, with entries up to `MAX_ENTRY`."""
        by_row = stacked(self.by_row, sparse_rows(matrix))
        duals = np.append(self.duals, np.zeros(len(matrix)))
        return Lp(by_row, np.append(self.right_side, right_side), self.x, duals, self.tuning)

    def part(self, rows: Ints, columns: Bools) -> "Lp":
        by_row = submatrix(self.by_row, rows, np.where(columns, np.cumsum(columns) - 1, -1))
        return Lp(by_row, self.right_side[rows], self.x[columns], self.duals[rows], self.tuning)

    def look_closer(self) -> None:
        """Ask `advance` for more steps of the first-order method."""
        self.is_settled, self._steps_left = False, self.tuning.settling_steps

    def make_exact(self) -> None:
        self.is_settled, self.is_exact = False, True

    def advance(self, budget: int) -> int:
        """A piece of the work, until the LP is solved or refutes the budget. Returns the work."""
        vars(self).pop("proof", None)
        if not self.spans.is_reached.all():
            self.duals = (~self.spans.is_reached).astype(np.float64)
            self.is_settled = True
            return _WORK_PER_ROUND
        if self.is_exact:
            return self._pivot(budget)
        tuning, work = self.tuning, self._round()
        if self.objective <= budget + tuning.tie:
            self.is_settled = self._steps_left <= 0
        elif self.proof.refutes(budget):
            self.is_settled = True
        elif self._steps_left <= -tuning.closing_rounds * tuning.steps:
            self.make_exact()
        return work

    @cached_property
    def proof(self) -> DualProof:
        """Valid whatever either method did, since it is computed afresh from the rows."""
        duals = feasible_duals(self.spans, self.duals, np.ones(self.n))
        whole = np.rint(duals * _MULTIPLIER_UNIT)
        if not whole.sum() * MAX_ENTRY < 2**53:  # up to there, floats add whole numbers exactly
            whole[:] = 0
        load = sum_over_clients(self.spans, whole, self.n).astype(np.int64)
        return DualProof(whole.astype(np.int64), load, int(whole @ self.right_side))

    def step_sizes(self, balance: float) -> tuple[Bools, Floats, Floats]:
        """The rows that take part; and the steps of x, and of their duals."""
        tuning, slack = self.tuning, self.slack / self.right_side
        is_near = (self.duals > 0) | (slack < tuning.near_slack)
        takes_part = is_near | (slack < tuning.far_slack)
        of_rows = takes_part * np.where(is_near, 1, tuning.idle_share) / self.right_side
        is_cheap = sum_over_clients(self.spans, self.duals, self.n) > 1 - tuning.near_cost
        of_columns = np.where((self.x > 0) | is_cheap, 1, tuning.idle_share)
        column_sums = np.maximum(sum_over_clients(self.spans, of_rows, self.n), tuning.idle_share)
        y_step = of_rows / (balance * sum_over_sites(self.spans, of_columns))
        return takes_part, balance * of_columns / column_sums, y_step[takes_part]

    def _round(self) -> int:
        steps = self._steps
        self._steps = min(2 * steps, self.tuning.steps)
        self._steps_left -= steps
        rows, x_step, y_step = self.step_sizes(self.tuning.balance)
        spans, right_side = self.spans.of_clients(rows), self.right_side[rows]
        covering = Covering.plain(spans, np.ones(self.n), right_side)
        self.x, duals = take_steps(covering, self.x, self.duals[rows], x_step, y_step, steps)
        self.duals = np.zeros(len(rows))
        self.duals[rows] = duals
        return steps * step_work(spans, self.n) + 4 * len(self.by_row.indices) + _WORK_PER_ROUND

    def _pivot(self, budget: int) -> int:
        if self._simplex is None:
            import_when_reached("pcbench.cover.branch_and_cut.simplex")
            from pcbench.cover.branch_and_cut.simplex import Simplex

            start = feasible_duals(self.spans, self.duals, np.ones(self.n))
            self._simplex = Simplex(self.by_row, self.spans, self.right_side, start, self.n)
        simplex, before = self._simplex, self._simplex.pivots
        self.is_settled = simplex.solve(budget + 1e-3, 1 + _WORK_PER_TURN // simplex.pivot_work)
        self.x, self.duals = np.maximum(simplex.x, 0), np.maximum(simplex.duals, 0)
        return (simplex.pivots - before) * simplex.pivot_work + _WORK_PER_ROUND
