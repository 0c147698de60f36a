"""Ever better solutions from a swap search on sparse lists.

The search sees a sample of the clients, which grows by those that it misses, and a sample of the
sites, which gets finer whenever it stalls. Its weights carry over from one radius to the next.
"""

import math
from collections.abc import Callable

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.cover.sparse.spans import Spans, listed, sum_over_clients, sum_over_sites
from pcbench.cover.swaps import SwapSearch
from pcbench.nearby.costs import Costs, worst_of_each
from pcbench.nearby.index import Index
from pcbench.refutation import ByWeights
from pcbench.runs.run import Run
from pcbench.search.sampled.recentering import recentered
from pcbench.search.sampled.sampling import sample

# For each center.
_ALL_CLIENTS_UP_TO, _FIRST_CLIENTS, _FIRST_SITES, _RECENTER_FROM_CLIENTS = 60, 20, 80, 100
_MOST_PAIRS = 3 * 10**7
_FIRST_STRIDE = 0.03
_SLICE = 5 * 10**6
_PATIENCE = 0.15
"""The share of all the work so far that one radius may take."""
_WEIGHT_KEPT = 0.7
_IDLE_RECENTERINGS = 4


class Tightening:
    def __init__(
        self,
        run: Run,
        costs: Costs,
        index: Index,
        odds: Floats,
        incumbent: Callable[[], Ints],
        offer: Callable[[Ints, float], None],
        thread: int,
    ) -> None:
        """It begins with clients drawn by their `odds` of mattering, and raises those that do."""
        self.run, self.costs, self.index = run, costs, index
        self.incumbent, self.offer, self.sites = incumbent, offer, incumbent()
        self.p, self.work = len(self.sites), 0
        self._rng = np.random.default_rng([run.options.seed, thread])
        self._place, self._odds = np.argsort(index.order), odds
        count = int(np.count_nonzero(odds))
        count = count if count <= _ALL_CLIENTS_UP_TO * self.p else _FIRST_CLIENTS * self.p
        self._weight = sample(odds, count, self._rng).astype(np.int32)
        """0 for a client that the search does not see."""
        self._sites_per_client, self._has_stalled = _FIRST_SITES, False
        self._stride = _FIRST_STRIDE
        self._limit = max(0.85 * run.upper, (run.lower + run.upper) / 2)
        self._search: SwapSearch | None = None
        self._waited = 0

    def step(self) -> None:
        if self._limit > (upper := self.run.upper):
            self._aim()
            self.sites = self.incumbent()
        if not upper or (search := self._search or self._start()) is None:
            return
        self._spend(search.advance(_SLICE))
        if not search.uncovered:
            self._check(search)
        elif self._waited > max(_PATIENCE * self.work, 10**5 * self.p):
            self._stride, self._waited = (1 - self._limit / upper) / 2, 0
            self._has_stalled = True
            if not self._has_all_sites and 2 * self._pairs < _MOST_PAIRS:
                self._sites_per_client *= 2
                self._stride = min(_FIRST_STRIDE, 1.5 * self._stride)
            self._aim()

    def hardest_clients(self) -> Ints:
        hardest = np.argsort(-self._weight, kind="stable")[: _FIRST_CLIENTS * self.p // 2]
        return np.asarray(hardest[self._weight[hardest] > 0])

    def _spend(self, work: int) -> None:
        self.work, self._waited = self.work + work, self._waited + work

    def _aim(self) -> None:
        run = self.run
        self._leave()
        self._limit = max(run.upper * (1 - self._stride), (run.lower + run.upper) / 2)

    def _start(self) -> SwapSearch | None:
        self._clients = self.costs.unserved(self.index.in_order(self._weight > 0), self._limit)
        spans, work = self.index.surely_below(self._clients, self._limit)
        if not spans.is_reached.all():
            client = self._clients[~spans.is_reached][:1]
            least = float(self.costs.row(client[0]).min())
            self.run.refute(least, ByWeights.equal(client))
            self._stride, self._limit = self._stride / 2, math.inf
            self._spend(work + _SLICE)
            return None
        kept = self._sample_of_sites(spans)
        before = np.append(0, np.cumsum(kept))
        lists, self._sample = listed(spans, before), self.index.order[kept]
        start, seed = before[self._place[self.sites]], int(self._rng.integers(2**62))
        weights, self._pairs = self._weight[self._clients], len(lists.indices)
        self._search = SwapSearch(lists, len(self._sample), start, self.p, seed, weights)
        set_up = 8 * self._pairs + 30 * len(kept) + work
        self._spend(set_up)
        self._easy_until = self.work + set_up
        return self._search

    def _sample_of_sites(self, spans: Spans) -> Bools:
        """Thinned most where they crowd. It has the present centers, and a site for each client."""
        m, ones = len(self._place), np.ones(len(self._clients))
        crowding = sum_over_clients(spans, sum_over_sites(spans, np.ones(m)), m)
        chance = self._sites_per_client * sum_over_clients(spans, ones, m) / np.maximum(crowding, 1)
        self._has_all_sites = not ((chance > 0) & (chance < 1)).any()
        kept = (
            np.diff(np.floor(self._rng.random() + np.cumsum(np.minimum(chance, 1))), prepend=0) > 0
        )
        kept[self._place[self.sites]] = True
        kept[spans.first[spans.start[:-1][sum_over_sites(spans, kept * 1.0) == 0]]] = True
        return np.asarray(kept)

    def _leave(self) -> None:
        if (search := self._search) is not None:
            self.sites, self._search = self._sample[search.sites], None
            self._weight[self._clients] = 1 + _WEIGHT_KEPT * (search.weights - 1)

    def _check(self, search: SwapSearch) -> None:
        """The sample is covered. Take in clients that are not, or else lower the radius."""
        was_easy, lower_limit = self.work < self._easy_until, self._limit * (1 - self._stride)
        self._leave()
        cost, nearest = self._evaluate(self.sites)
        late = np.flatnonzero((cost >= self._limit) & (self._weight == 0))
        if not len(late):
            if was_easy and not self._has_stalled:
                self._stride = min(2 * self._stride, 4 * _FIRST_STRIDE)
            self._waited = 0
            self._aim()
            return
        some = self._rng.choice(late, min(len(late) // 10, 2 * self.p))
        weight = max(1, int(search.weights.sum() / max(1, len(search.weights))))
        self._weight[worst_of_each(late, cost, nearest)] = self._weight[some] = weight
        self._odds[(self._odds == 0) & (self._weight > 0)] = 1
        if was_easy and lower_limit > 1.15 * self.run.lower:
            self._limit, self._waited = lower_limit, 0
        elif self.index.points is not None and len(cost) > _RECENTER_FROM_CLIENTS * self.p:
            self._recenter(self.index.points, cost, nearest)

    def _recenter(self, points: Floats, cost: Floats, nearest: Ints) -> None:
        """Until some rounds bring no gain. The clients that hold it back join the sample."""
        weights = np.ones(len(cost)) if self.costs.weights is None else self.costs.weights
        best, idle = cost.max(), 0
        while True:
            self.sites, outermost = recentered(points, weights, cost, nearest, self.sites)
            cost, nearest = self._evaluate(self.sites)
            best, idle = (cost.max(), 0) if cost.max() < best else (best, idle + 1)
            if idle == _IDLE_RECENTERINGS or self.run.finished:
                break
        outermost = outermost[outermost >= 0]
        self._weight[
            outermost[(cost[outermost] >= self._limit) & (self._weight[outermost] == 0)]
        ] = 1

    def _evaluate(self, sites: Ints) -> tuple[Floats, Ints]:
        cost, nearest = self.costs.nearest(sites)
        self._spend(self.index.work_to_assign(self.p))
        self.offer(sites, float(cost.max()))
        return cost, nearest
