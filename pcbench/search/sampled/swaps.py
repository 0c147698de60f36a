"""Ever smaller radii from the swap search, on samples.

The sample of clients grows by those that a solution misses, and the sample of sites gets finer
whenever the search stalls. The clients' weights carry over from one radius to the next.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.cover.sparse.spans import Spans, listed, sum_over_clients, sum_over_sites
from pcbench.cover.swaps import SwapSearch
from pcbench.nearby.costs import worst_of_each
from pcbench.nearby.strips import Strips
from pcbench.search.sampled.recentering import recentered
from pcbench.search.sampled.sampling import Sampling, evenly_drawn


@dataclass(frozen=True)
class SearchTuning:
    all_clients_up_to: int = 60  # per center; a sample would soon grow to that many
    first_clients: int = 20  # per center: enough to outline each disc
    sites_per_client: int = 80  # at first; with more, each swap is too slow to pay
    most_pairs: int = 3 * 10**7  # in the samples' lists, for their memory
    first_stride: float = 0.15  # of the radius: farthest-first is at least that far off
    stride: float = 0.03  # of the radius, from a solution to the next limit
    longest_stride: float = 0.12  # easy successes double it up to here
    far_from_bound: float = 1.15  # times the bound; above that, skip limits that are easy
    patience: float = 0.15  # of all the work so far, for one limit
    least_patience: int = 10**5  # work per center: a few swaps of each
    slice: int = 5 * 10**6  # work in one turn
    weight_kept: float = 0.7  # of a client's weight at a new limit, where old troubles fade
    recenter_from: int = 100  # clients per center; with fewer, the samples are fine enough
    idle_recenterings: int = 4  # rounds without a gain, as a later one may still bring it


class Radii(Protocol):
    """It aims between these."""

    lower: float
    upper: float


class SampledSearch:
    def __init__(
        self,
        sampling: Sampling,
        p: int,
        radii: Radii,
        incumbent: Callable[[], Ints],
        offer: Callable[[Ints, float], None],
        stream: int,
    ) -> None:
        """Searches with the same seed and another `stream` take other ways."""
        self.sampling, self.costs, self.index = sampling, sampling.costs, sampling.index
        self.p, self.radii, self.incumbent, self.offer = p, radii, incumbent, offer
        self.tuning = tuning = sampling.run.tuned(SearchTuning())
        self.sites = incumbent()
        self.work = self._work_at_limit = 0
        self._rng = np.random.default_rng([sampling.run.options.seed, stream])
        self._place = np.argsort(self.index.order)
        count = int(np.count_nonzero(sampling.weights))
        count = count if count <= tuning.all_clients_up_to * p else tuning.first_clients * p
        self._weight = sampling.draw(count, self._rng).astype(np.int32)
        """In the swap search; 0 for a client that is not in the sample."""
        self._sites_per_client = tuning.sites_per_client
        self._has_stalled = False
        self._search: SwapSearch | None = None
        self._aim(tuning.first_stride)
        self._stride = tuning.stride

    def step(self) -> None:
        if self._limit > self.radii.upper:  # another search has done better
            self._aim(self._stride)
            self.sites = self.incumbent()
        search = self._search or self._new_search()
        self.work += search.advance(self.tuning.slice)
        patience = max(self.tuning.patience * self.work, self.tuning.least_patience * self.p)
        if not search.uncovered:
            self._after_a_cover(search)
        elif self.work - self._work_at_limit > patience:
            self._after_a_stall()

    def hardest_clients(self) -> Ints:
        hardest = np.argsort(-self._weight, kind="stable")[
            : self.tuning.first_clients * self.p // 2
        ]
        return np.asarray(hardest[self._weight[hardest] > 0])

    def _aim(self, stride: float) -> None:
        self._end_search()
        lower, upper = self.radii.lower, self.radii.upper
        self._stride = stride
        self._limit = max(upper * (1 - stride), (lower + upper) / 2)
        self._work_at_limit = self.work

    def _after_a_stall(self) -> None:
        """Go half as far below the incumbent; or with twice the sites, three quarters as far."""
        stride = (1 - self._limit / (self.radii.upper or 1)) / 2
        if not self._has_all_sites and 2 * self._pairs < self.tuning.most_pairs:
            self._sites_per_client *= 2
            stride = min(self.tuning.stride, 1.5 * stride)
        self._has_stalled = True
        self._aim(stride)

    def _after_a_cover(self, search: SwapSearch) -> None:
        """Of the sample. Lower the limit, or else take in clients that are missed."""
        tuning, finder = self.tuning, self.index.finder
        was_easy = self.work < self._easy_until
        self._end_search()
        cost, nearest = self._evaluate()
        missed = np.flatnonzero((cost >= self._limit) & (self._weight == 0))
        if not len(missed):
            factor = 2 if was_easy and not self._has_stalled else 1
            self._aim(min(factor * self._stride, tuning.longest_stride))
            return
        some = self._rng.choice(missed, min(len(missed) // 10, 2 * self.p))
        new = np.append(worst_of_each(missed, cost, nearest), some)
        self._weight[new] = max(1, search.weights.sum() // max(1, len(search.weights)))
        self.sampling.weights[(self.sampling.weights == 0) & (self._weight > 0)] = 1
        is_crowded = (
            self.costs.distances.clients_are_sites and len(cost) > tuning.recenter_from * self.p
        )
        if was_easy and self._limit * (1 - self._stride) > tuning.far_from_bound * self.radii.lower:
            self._limit *= 1 - self._stride
            self._work_at_limit = self.work
        elif is_crowded and isinstance(finder, Strips):
            self._recenter(finder.clients, cost, nearest)

    def _new_search(self) -> SwapSearch:
        self._clients = self.costs.unserved(self.index.in_order(self._weight > 0), self._limit)
        spans, work = self.index.surely_below(self._clients, self._limit)
        self._clients = self._clients[spans.is_reached]  # the others' best sites are near-ties
        spans = spans._replace(start=np.unique(spans.start))
        kept = self._sample_of_sites(spans)
        kept_before = np.append(0, np.cumsum(kept))
        lists = listed(spans, kept_before)
        self._sample = self.index.order[kept]
        self._pairs = len(lists.indices)
        start = kept_before[self._place[self.sites]]
        seed = int(self._rng.integers(2**62))
        weights = self._weight[self._clients]
        self._search = SwapSearch(lists, len(self._sample), start, self.p, seed, weights)
        set_up = 8 * self._pairs + 30 * len(kept) + work
        self.work += set_up
        self._easy_until = self.work + set_up
        return self._search

    def _sample_of_sites(self, spans: Spans) -> Bools:
        """Thinned most where they crowd. It has the present centers, and a site for each client."""
        m = len(self._place)
        clients = sum_over_clients(spans, np.ones(len(self._clients)), m)
        rivals = sum_over_clients(spans, sum_over_sites(spans, np.ones(m)), m)
        chance = np.minimum(self._sites_per_client * clients / np.maximum(rivals, 1), 1)
        self._has_all_sites = not ((chance > 0) & (chance < 1)).any()
        kept = evenly_drawn(chance, self._rng)
        kept[self._place[self.sites]] = True
        has_no_site = sum_over_sites(spans, kept.astype(np.float64)) == 0
        kept[spans.first[spans.start[:-1][has_no_site]]] = True
        return np.asarray(kept)

    def _end_search(self) -> None:
        if self._search is not None:
            self.sites = self._sample[self._search.sites]
            self._weight[self._clients] = 1 + self.tuning.weight_kept * (self._search.weights - 1)
            self._search = None

    def _recenter(self, points: Floats, cost: Floats, nearest: Ints) -> None:
        """The clients that hold it back join the sample."""
        weights = np.ones(len(cost)) if self.costs.weights is None else self.costs.weights
        best = cost.max()
        idle = 0
        while True:
            self.sites, outermost = recentered(points, weights, cost, nearest, self.sites)
            cost, nearest = self._evaluate()
            idle = 0 if cost.max() < best else idle + 1
            best = min(best, cost.max())
            if idle == self.tuning.idle_recenterings or self.sampling.run.finished:
                break
        outermost = outermost[outermost >= 0]
        is_new = (cost[outermost] >= self._limit) & (self._weight[outermost] == 0)
        self._weight[outermost[is_new]] = 1

    def _evaluate(self) -> tuple[Floats, Ints]:
        cost, nearest = self.costs.nearest(self.sites)
        self.work += len(cost) * self.index.finder.work_to_assign(self.p)
        self.offer(self.sites, float(cost.max()))
        return cost, nearest
