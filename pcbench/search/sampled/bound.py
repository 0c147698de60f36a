"""Ever better lower bounds from the cover's LP, each with its certificate."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.sparse.first_order import FirstOrder
from pcbench.nearby.costs import Costs
from pcbench.nearby.index import Index
from pcbench.refutation import ByWeights
from pcbench.runs.run import Run
from pcbench.search.sampled.sampling import sample

_NEW_CLIENTS_PER_CENTER, _MOST_NEW_CLIENTS = 40, 30_000
_FIRST_STEPS, _MOST_STEPS = 15, 200


class Raising:
    """Each round keeps the clients that have a weight, adds a sample of the others, and moves the
    radius to where the last weights suggest that the LP needs just p sites."""

    def __init__(self, run: Run, costs: Costs, index: Index, odds: Floats, p: int) -> None:
        self.run, self.costs, self.index, self.p = run, costs, index, p
        self.work, self._steps, (n, m) = 0, float(_FIRST_STEPS), costs.shape
        self._x, self._y = np.zeros(m), np.zeros(n)
        self._rng = np.random.default_rng(run.options.seed)
        self._odds, self._new_clients = odds, float(_NEW_CLIENTS_PER_CENTER * p)
        self._aim = 0.5 * run.upper
        self.sites_needed = 0
        """At least, to serve everyone for less than the last limit that it tried."""

    def step(self) -> None:
        run = self.run
        limit = min(max(self._aim, math.nextafter(run.lower, math.inf)), run.upper)
        limit = math.ceil(limit) if self.costs.are_whole else limit
        new = sample(self._odds, self._new_clients, self._rng)
        self._new_clients = max(self._new_clients, min(1.4 * self._new_clients, _MOST_NEW_CLIENTS))
        clients = self.costs.unserved(self.index.in_order((self._y > 0) | new), limit)
        if len(clients) > (room := self.index.room_for(clients, limit)):
            # The heaviest stay, and a few of the others, so that new ones get their chance.
            rank = self._y[clients] + (self._rng.random(len(clients)) < 0.2 * room / len(clients))
            clients = clients[
                np.sort(np.argsort(-rank - 1e-9 * self._rng.random(len(rank)))[: room + 1])
            ]
        spans, work = self.index.perhaps_below(clients, limit)
        self.work += work + 10**6
        if not spans.is_reached.all() or not len(clients):
            self._settle_unreached(clients[~spans.is_reached][:1], limit)
            return
        # The fewer the clients beside the sites, the larger each y is beside each x.
        lp = FirstOrder(spans, self._x, self._y[clients], 2 * (len(clients) / len(self._x)) ** 0.85)
        lp.advance(int(self._steps))
        self._x, self._y[:] = lp.x, 0
        self._y[clients] = lp.y
        weights, heaviest = lp.weights()
        self.work += int(self._steps + 20) * lp.work_per_step
        self.sites_needed = -(-int(weights.sum()) // max(heaviest, 1))
        if int(weights.sum()) > self.p * heaviest:
            run.refute(limit, ByWeights(clients[weights > 0], weights[weights > 0]))
        # The sites needed fall with about the square of the radius.
        surplus = weights.sum() / max(1, self.p * heaviest)
        self._aim = limit * float(np.clip(surplus, 0.5, 2)) ** 0.5
        self._steps = min(self._steps * 1.25, _MOST_STEPS)

    def _settle_unreached(self, client: Ints, limit: float) -> None:
        if len(client):
            self.run.refute(float(self.costs.row(client[0]).min()), ByWeights.equal(client))
        self._aim = limit * (1.05 if len(client) else 0.7)
