"""The general forms' search on large instances: all the clients, and a changing pool of sites."""

import math
from collections.abc import Callable

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.sparse.spans import sum_over_clients
from pcbench.kernels.sparse import stacked, transposed
from pcbench.nearby.lists import PROBED_CLIENTS, CostLists
from pcbench.problems.general_cover.moves import Goal
from pcbench.problems.general_cover.search import Search, improving
from pcbench.problems.general_cover.task import Task
from pcbench.problems.general_cover.tuning import GeneralTuning, PoolTuning
from pcbench.search.sampled.sampling import evenly_drawn

_WORK_PER_PAIR = 70  # of listing it, and setting the search up
_SAME_RADIUS = 1.15  # the crowds are measured again once the radius has changed by this factor
_FEW_SITES = 200  # with more open, the first epoch is too short to anneal, and only polishes
_MENDING_ROUNDS = 6  # in which clients that a pool fails get sites of their own


class PoolSearch:
    """Each epoch draws a pool, and goes on from the last epoch's sites.

    For center, each epoch also aims at a new radius below the best.
    """

    def __init__(self, task: Task, lp_shares: Callable[[], Floats], first_limit: float) -> None:
        """`lp_shares` returns how far the bound's LP opens each site, in the index's order."""
        self.task, self.tuning = task, task.run.tuned(PoolTuning())
        self.work = self._work_at_offer = self._epoch_start = self._epoch_end = 0
        self._lp_shares, self._limit = lp_shares, first_limit
        self._rng = np.random.default_rng(task.run.options.seed)
        self._probes = self._rng.permutation(task.n)
        self._sites_per_client, self._stride = self.tuning.first_sites, self.tuning.strides[1]
        self._search: Search | None = None
        self._found: Ints | None = None
        """The best sites that have not been offered yet."""
        self._best_before, self._goal = math.inf, Goal(math.inf, 0.0)
        self._has_all_sites = self._is_polishing = False
        self._first_sites = task.sites if task.problem == "center" else task.open_sites
        self._measured = math.inf, np.empty(0)
        self.pairs = 0.0
        """About how many pairs of a client and a site are within the radius."""

    def step(self) -> None:
        task, tuning = self.task, self.tuning
        if self._search is None or self.work >= self._epoch_end:
            self._begin_epoch()
        assert self._search is not None
        warmth = (self._epoch_end - self.work) / (self._epoch_end - self._epoch_start)
        if self._is_polishing:
            warmth = 0
        effort = task.run.tuned(GeneralTuning()).slice
        found, work = self._search.advance(self._goal, effort, warmth**2)
        self.work += work + effort // 50
        if found is not None:
            self._found, self._goal = found, self._search.goal
        if task.problem == "center" and self._search.serves_everyone:
            self._epoch_end = self.work
        work_per_offer = tuning.work_per_offer * task.n
        is_due = self.work >= min(self._work_at_offer + work_per_offer, self._epoch_end)
        if self._found is not None and (is_due or task.run.remaining < 1e-9 * work_per_offer):
            self._offer(self._found)

    def whole_epoch(self) -> None:
        self.step()
        while self.work < self._epoch_end:
            self.task.run.checkpoint()
            self.step()
        self.task.run.checkpoint()

    def _offer(self, sites: Ints) -> None:
        self.task.offer(sites)
        self.work += self.tuning.work_per_offer * self.task.n // 5
        self._found, self._work_at_offer = None, self.work

    def _begin_epoch(self) -> None:
        task, tuning, last = self.task, self.tuning, self._search
        if last is not None:
            self._learn_from_the_epoch(last)
        self._best_before, set_up = task.best, 0
        self._goal = self._first_goal()
        if last is None or task.problem == "center" or not self._has_all_sites:
            start = self._first_sites if last is None else last.sites
            pool, lists = self._pool_and_lists(start)
            self._search = Search(task, lists, start, self._rng, pool, self._weights(pool, last))
            set_up = _WORK_PER_PAIR * (len(lists.value) + 3 * task.n)
            greedy_goal = self._goal._replace(spared=task.spared)
            self.work += set_up + self._search.fill_greedily(greedy_goal)
        has_many_sites = self._search is not None and len(self._search.sites) > _FEW_SITES
        self._is_polishing = last is None and has_many_sites and not task.serves_all
        length = max(tuning.set_ups_per_epoch * set_up, tuning.epoch_share * self.work)
        self._epoch_start, self._epoch_end = self.work, self.work + int(length) + 1

    def _learn_from_the_epoch(self, last: Search) -> None:
        """Set the next pool's size, and for center the next radius."""
        task, tuning = self.task, self.tuning
        is_center, has_met_limit = task.problem == "center", task.best < self._limit
        if is_center and not has_met_limit:
            self._offer(last.sites)
        if task.best == self._best_before:
            self._sites_per_client *= tuning.growth
        if is_center:
            least, _, most = tuning.strides
            self._stride = min(max(self._stride * (1.3 if has_met_limit else 0.5), least), most)
            self._limit = max(task.best * (1 - self._stride), (task.run.lower + task.best) / 2)

    def _first_goal(self) -> Goal:
        task = self.task
        if task.problem != "center":
            return improving(task)
        if task.serves_all:
            return Goal(math.inf, 0.0)
        # The less is left out at this radius, the smaller the radius for the share will be.
        return Goal(math.inf, math.inf, demand_step=1e-9 * float(task.demands.sum()))

    def _weights(self, pool: Ints, last: Search | None) -> Floats:
        """Return the clients' weights for an epoch. Where they crowd, most have none."""
        task, tuning = self.task, self.tuning
        if task.serves_all and last is not None:
            return np.ceil(tuning.weight_kept * last.weights)
        centers = len(pool) / self._sites_per_client if last is None else len(last.sites)
        chance = tuning.weighed_per_center[task.serves_all] * centers / task.n
        return np.where(self._rng.random(task.n) < chance, task.demands, 0)

    def _pool_and_lists(self, start: Ints) -> tuple[Ints, CostLists]:
        """Return a pool that holds these sites, and each client's list of the pool's sites."""
        task = self.task
        pool = np.union1d(self._drawn_sites(), start)
        lists = task.lists(self._limit, pool)
        for _ in range(_MENDING_ROUNDS if task.problem != "max-cover" else 0):
            if not len(new := np.setdiff1d(self._sites_for_the_failed(lists), pool)):
                break
            by_site = (
                transposed(lists, len(pool)),
                transposed(task.lists(self._limit, new), len(new)),
            )
            pool, lists = np.append(pool, new), transposed(stacked(*by_site), task.n)
        return pool, lists

    def _drawn_sites(self) -> Ints:
        """Return sites that are spread over the area, half of them where the LP opens sites."""
        task, tuning, index = self.task, self.tuning, self.task.near.index
        crowd = self._crowds()
        most = max(tuning.most_pairs / task.n, tuning.least_sites)
        self._sites_per_client = min(self._sites_per_client, most)
        wanted = self._sites_per_client * task.n
        self._has_all_sites = self.pairs <= wanted
        if self._has_all_sites:
            return np.arange(task.m)
        prices = task.prices[index.order]
        cheapness = (prices / (prices.mean() or 1) + 0.01) ** -tuning.price_power
        mixes = [each for each in (cheapness / crowd, self._lp_shares()) if each.any()]
        chances = sum(_scaled_chances(each, crowd, wanted / len(mixes)) for each in mixes)
        return np.asarray(index.order[evenly_drawn(np.minimum(chances, 1), self._rng)])

    def _crowds(self) -> Floats:
        """Return about how many clients each site reaches, in the index's order."""
        task, (measured_at, crowds) = self.task, self._measured
        if not 1 / _SAME_RADIUS < (self._limit or 1) / (measured_at or 1) < _SAME_RADIUS:
            probes = self._affordable(self._probes)
            spans = task.near.index.perhaps_below(probes, self._limit)[0]
            reached = sum_over_clients(spans, np.ones(len(probes)), task.m)
            self.pairs = float(reached.sum()) * task.n / len(probes)
            crowds = (reached + 0.5) * task.n / len(probes)
            self._measured = self._limit, crowds
        return crowds

    def _sites_for_the_failed(self, lists: CostLists) -> Ints:
        """Return a few sites of the clients to whom the lists give too few, if that is too many."""
        task = self.task
        has = np.diff(np.append(0, np.cumsum(lists.value))[lists.start])
        failed = np.flatnonzero(has < task.alpha)
        if self._has_all_sites or task.demands[failed].sum() <= task.spared / 2:
            return failed[:0]
        failed = self._affordable(self._rng.permutation(failed))
        own = task.near.below(self._limit, np.arange(task.m), failed)
        in_order = np.lexsort(
            (self._rng.random(task.m)[own.indices], task.prices[own.indices], own.rows)
        )
        is_early = np.arange(len(in_order)) - own.start[own.rows] < 2 * task.alpha
        sites = own.indices[in_order[is_early]].astype(np.int64)
        return np.append(sites, failed) if task.exempt else sites

    def _affordable(self, clients: Ints) -> Ints:
        """Return as many of the first clients as the index can answer for in a moment."""
        entries = self.task.near.index.entries(clients, self._limit)
        count = len(clients) * self.tuning.probed_entries / max(entries, 1)
        return clients[: max(int(count), PROBED_CLIENTS)]


def _scaled_chances(merits: Floats, crowd: Floats, pairs: float) -> Floats:
    """Return chances in proportion to the merits, up to 1, that draw about that many pairs."""
    scale = pairs / (merits @ crowd)
    for _ in range(4):
        scale *= pairs / (np.minimum(scale * merits, 1) @ crowd)
    return np.minimum(scale * merits, 1)
