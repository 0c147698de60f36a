"""The LP of a sparse cover: min sum(x), where x >= 0 adds up to 1 or more over each client's sites.

The method is the primal-dual hybrid gradient, with the diagonal steps of Pock and Chambolle (2011),
and Halpern's anchor and reflection (Lu and Yang 2024). Any step's duals y give a bound, long before
they are optimal.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.sparse.spans import Spans, most_over_sites, sum_over_clients, sum_over_sites
from pcbench.kernels.compiled import kernel
from pcbench.work import count_work

_WEIGHT_UNIT = 2**16  # a dual of 1; sums over ten million clients then stay exact
_WORK_PER_ROUND = 200_000  # that Python adds
_SET_UP_STEPS = 20  # what the step sizes and the whole weights cost, in steps


@dataclass(frozen=True)
class FirstOrderTuning:
    first_steps: float = 15  # of a round; few, so that a first bound comes at once
    growth: float = 1.25  # of the steps from round to round, as the duals settle
    most_steps: int = 200  # longer rounds gain less than starting again from the last point
    adaptation: float = 0.0  # of the way to the balance that a round suggests, on a log scale


class Covering(NamedTuple):
    """The LP min costs @ x + penalties @ u, where u and x over a row's spans meet its need."""

    spans: Spans
    costs: Floats
    needs: Floats
    penalties: Floats
    """What each unit of a row's need costs if it is not met. The row's dual cannot be larger."""

    @classmethod
    def plain(cls, spans: Spans, costs: Floats, needs: Floats | None = None) -> "Covering":
        """Return the LP in which every need must be met. Each is 1, unless `needs` are given."""
        rows = len(spans.start) - 1
        return cls(spans, costs, np.ones(rows) if needs is None else needs, np.full(rows, np.inf))


class FirstOrder:
    """Each round goes on from the last one's point, though the clients and their sites change."""

    def __init__(self, shape: tuple[int, int], tuning: FirstOrderTuning) -> None:
        self.y, self.x = np.zeros(shape[0]), np.zeros(shape[1])
        self.work = 0
        self._tuning = tuning
        self._steps = tuning.first_steps
        self._balance = 1.0

    def round(self, clients: Ints, spans: Spans) -> tuple[Ints, int]:
        """Take a round of steps on the plain cover of these clients, who must all have a site.

        Returns whole weights for the clients, and exactly the most of them that one site reaches.
        """
        costs = np.ones(len(self.x))
        duals = self.improve(clients, Covering.plain(spans, costs))
        whole = np.floor(feasible_duals(spans, duals, costs) * _WEIGHT_UNIT)
        heaviest = int(sum_over_clients(spans, whole, len(self.x)).max())
        return whole.astype(np.int64), max(heaviest, 1)

    def improve(self, clients: Ints, lp: Covering) -> Floats:
        """Take a round of steps on an LP whose rows are these clients, and return their duals."""
        steps = int(self._steps)
        self._steps = min(self._tuning.growth * self._steps, self._tuning.most_steps)
        self.x, y, balance = advance(lp, self.x, self.y[clients], steps, self._balance)
        self._balance *= (balance / self._balance) ** self._tuning.adaptation
        self.y[:] = 0
        self.y[clients] = y
        work_per_step = step_work(lp.spans, len(self.x))
        self.work += (steps + _SET_UP_STEPS) * work_per_step + _WORK_PER_ROUND
        count_work(steps * work_per_step)
        return y


def step_work(spans: Spans, site_count: int) -> int:
    return 2 * len(spans.first) + 3 * (site_count + len(spans.start)) + 500


def feasible_duals(spans: Spans, y: Floats, costs: Floats) -> Floats:
    """Return the duals, each scaled so that its fullest site is just full. Costs are above 0."""
    for _ in range(3):
        load = sum_over_clients(spans, y, len(costs)) / costs
        y = y / np.maximum(most_over_sites(spans, load, y > 0), 1e-9)
    return np.minimum(y, costs.max(initial=1))


def advance(
    lp: Covering, x: Floats, y: Floats, steps: int, balance: float = 1
) -> tuple[Floats, Floats, float]:
    """Take steps from x and y. The greater the balance, the faster x moves and the slower y.

    Returns the new x and y, and the balance at which the two would have moved equally far.
    """
    # The fewer the clients beside the sites, the larger each y is beside each x.
    weight = balance * 2 * (len(y) / len(x)) ** 0.85
    x_step = weight / np.maximum(sum_over_clients(lp.spans, np.ones(len(y)), len(x)), 1)
    y_step = 1 / weight / sum_over_sites(lp.spans, np.ones(len(x)))
    new_x, new_y = take_steps(lp, x, y, x_step, y_step, steps)
    x_moved = np.square(new_x - x) @ (1 / x_step) + 1e-300
    y_moved = np.square(new_y - y) @ (1 / y_step) + 1e-300
    return new_x, new_y, balance * float(np.clip(np.sqrt(x_moved / y_moved), 1 / 4, 4))


@kernel
def take_steps(
    lp: Covering, first_x: Floats, first_y: Floats, x_step: Floats, y_step: Floats, steps: int
) -> tuple[Floats, Floats]:
    spans, costs, needs, penalties = lp
    x, next_x, beyond = first_x.copy(), first_x.copy(), first_x.copy()
    y, next_y = first_y.copy(), first_y.copy()
    for step in range(steps):
        anchor = 1 / (step + 2)
        load = sum_over_clients(spans, y, len(x))
        for j in range(len(x)):
            next_x[j] = max(x[j] - x_step[j] * (costs[j] - load[j]), 0.0)
            beyond[j] = 2 * next_x[j] - x[j]
            x[j] = (1 - anchor) * beyond[j] + anchor * first_x[j]
        covered = sum_over_sites(spans, beyond)
        for i in range(len(y)):
            next_y[i] = min(max(y[i] + y_step[i] * (needs[i] - covered[i]), 0.0), penalties[i])
            y[i] = (1 - anchor) * (2 * next_y[i] - y[i]) + anchor * first_y[i]
    return next_x, next_y
