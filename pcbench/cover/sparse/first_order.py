"""The LP of a sparse cover, by the primal-dual hybrid gradient method with the diagonal steps of
Pock and Chambolle (2011). Any step's duals give a bound, long before they are optimal."""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.sparse.spans import Spans, most_over_sites, sum_over_clients, sum_over_sites

_WEIGHT_UNIT = 2**16


class FirstOrder:
    """min sum(x), where x >= 0 adds up to 1 or more over each client's sites. It goes on from the
    `x` and the duals `y` that it is given, and every client must have a site."""

    def __init__(self, spans: Spans, x: Floats, y: Floats, balance: float) -> None:
        self.spans, self.x, self.y = spans, x, y
        ones = np.ones(len(y))
        self._x_step = balance / np.maximum(sum_over_clients(spans, ones, len(x)), 1)
        self._y_step = 1 / balance / sum_over_sites(spans, np.ones(len(x)))
        self.work_per_step = 2 * len(spans.first) + 6 * (len(x) + len(y)) + 10_000

    def advance(self, steps: int) -> None:
        """With Halpern's anchor and reflection, as in Lu and Yang (2024)."""
        spans, x, y = self.spans, self.x, self.y
        for step in range(steps):
            next_x = np.maximum(x - self._x_step * (1 - sum_over_clients(spans, y, len(x))), 0)
            beyond = 2 * next_x - x
            next_y = np.maximum(y + self._y_step * (1 - sum_over_sites(spans, beyond)), 0)
            share = 1 / (step + 2)
            x = (1 - share) * beyond + share * self.x
            y = (1 - share) * (2 * next_y - y) + share * self.y
        self.x, self.y = next_x, next_y

    def weights(self) -> tuple[Ints, int]:
        """Whole client weights, and exactly the most of them that one site reaches."""
        y = self.y
        for _ in range(3):
            load = sum_over_clients(self.spans, y, len(self.x))
            y = y / np.maximum(most_over_sites(self.spans, load, y > 0), 1e-9)
        whole = np.floor(np.minimum(y, 1) * _WEIGHT_UNIT)
        return whole.astype(np.int64), int(sum_over_clients(self.spans, whole, len(self.x)).max())
