"""The LP of a sparse cover: min sum(x), where x >= 0 adds up to 1 or more over each client's sites.

The method is the primal-dual hybrid gradient, with the diagonal steps of Pock and Chambolle (2011),
and Halpern's anchor and reflection (Lu and Yang 2024). Any step's duals y give a bound, long before
they are optimal.
"""

from dataclasses import dataclass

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


class FirstOrder:
    """Each round goes on from the last one's point, though the clients and their sites change."""

    def __init__(self, shape: tuple[int, int], tuning: FirstOrderTuning) -> None:
        self.y, self.x = np.zeros(shape[0]), np.zeros(shape[1])
        self.work = 0
        self._tuning = tuning
        self._steps = tuning.first_steps

    def round(self, clients: Ints, spans: Spans) -> tuple[Ints, int]:
        """Whole weights for these clients, and exactly the most of them that one site reaches.
        Every client must have a site."""
        steps = int(self._steps)
        self._steps = min(self._tuning.growth * self._steps, self._tuning.most_steps)
        self.x, y = advance(spans, np.ones(len(self.x)), self.x, self.y[clients], steps)
        self.y[:] = 0
        self.y[clients] = y
        work_per_step = step_work(spans, len(self.x))
        self.work += (steps + _SET_UP_STEPS) * work_per_step + _WORK_PER_ROUND
        count_work(steps * work_per_step)
        whole = np.floor(feasible_duals(spans, y, np.ones(len(self.x))) * _WEIGHT_UNIT)
        heaviest = int(sum_over_clients(spans, whole, len(self.x)).max())
        return whole.astype(np.int64), max(heaviest, 1)


def step_work(spans: Spans, site_count: int) -> int:
    return 2 * len(spans.first) + 3 * (site_count + len(spans.start)) + 500


def feasible_duals(spans: Spans, y: Floats, costs: Floats) -> Floats:
    """Each is scaled so that its fullest site is just full. Costs are above 0, up to 1."""
    for _ in range(3):
        load = sum_over_clients(spans, y, len(costs)) / costs
        y = y / np.maximum(most_over_sites(spans, load, y > 0), 1e-9)
    return np.minimum(y, 1)


def advance(spans: Spans, costs: Floats, x: Floats, y: Floats, steps: int) -> tuple[Floats, Floats]:
    # The fewer the clients beside the sites, the larger each y is beside each x.
    balance = 2 * (len(y) / len(x)) ** 0.85
    x_step = balance / np.maximum(sum_over_clients(spans, np.ones(len(y)), len(x)), 1)
    y_step = 1 / balance / sum_over_sites(spans, np.ones(len(x)))
    return take_steps(spans, costs, np.ones(len(y)), x, y, x_step, y_step, steps)


@kernel
def take_steps(
    spans: Spans,
    costs: Floats,
    right_side: Floats,
    first_x: Floats,
    first_y: Floats,
    x_step: Floats,
    y_step: Floats,
    steps: int,
) -> tuple[Floats, Floats]:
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
            next_y[i] = max(y[i] + y_step[i] * (right_side[i] - covered[i]), 0.0)
            y[i] = (1 - anchor) * (2 * next_y[i] - y[i]) + anchor * first_y[i]
    return next_x, next_y
