"""The LP of a sparse cover: min sum(x), where x >= 0 adds up to 1 or more over each client's sites.

The method is the primal-dual hybrid gradient, with the diagonal steps of Pock and Chambolle (2011),
and Halpern's anchor and reflection (Lu and Yang 2024). Any step's duals y give a bound, long before
they are optimal.
"""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.sparse.spans import Spans, most_over_sites, sum_over_clients, sum_over_sites
from pcbench.work import count_work

_WEIGHT_UNIT = 2**16  # a dual of 1; sums over ten million clients then stay exact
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
        self.x, y = _advance(spans, self.x, self.y[clients], steps)
        self.y[:] = 0
        self.y[clients] = y
        work_per_step = 2 * len(spans.first) + 6 * (len(self.x) + len(y)) + 10_000
        self.work += (steps + _SET_UP_STEPS) * work_per_step
        count_work(steps * work_per_step)
        for _ in range(3):  # scale each dual so that its fullest site is just full
            load = sum_over_clients(spans, y, len(self.x))
            y = y / np.maximum(most_over_sites(spans, load, y > 0), 1e-9)
        whole = np.floor(np.minimum(y, 1) * _WEIGHT_UNIT)
        heaviest = int(sum_over_clients(spans, whole, len(self.x)).max())
        return whole.astype(np.int64), max(heaviest, 1)


def _advance(spans: Spans, first_x: Floats, first_y: Floats, steps: int) -> tuple[Floats, Floats]:
    x, y = first_x, first_y
    # The fewer the clients beside the sites, the larger each y is beside each x.
    balance = 2 * (len(y) / len(x)) ** 0.85
    x_step = balance / np.maximum(sum_over_clients(spans, np.ones(len(y)), len(x)), 1)
    y_step = 1 / balance / sum_over_sites(spans, np.ones(len(x)))
    for step in range(steps):
        next_x = np.maximum(x - x_step * (1 - sum_over_clients(spans, y, len(x))), 0)
        beyond = 2 * next_x - x
        next_y = np.maximum(y + y_step * (1 - sum_over_sites(spans, beyond)), 0)
        anchor = 1 / (step + 2)
        x = (1 - anchor) * beyond + anchor * first_x
        y = (1 - anchor) * (2 * next_y - y) + anchor * first_y
    return next_x, next_y
