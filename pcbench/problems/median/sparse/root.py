"""A good solution, the LP's bound, and the sites that the two rule out."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import Points
from pcbench.problems.median.relaxation import CLOSED, FREE, OPEN, ROUNDING_MARGIN
from pcbench.problems.median.seeds import recentered, seeds
from pcbench.problems.median.sparse.truncated import COLD, TruncatedTask
from pcbench.problems.median.sparse.tuning import RootTuning
from pcbench.problems.median.task import Task
from pcbench.problems.median.tree import Node
from pcbench.runs.run import Finished

_ROUNDS_PER_OFFER = 6  # of seeding, as an offer costs more than a round


class Root:
    """Each round lists a pool of sites, takes steps on the LP there, rounds it, and then values
    the prices against all the sites that are left."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.p = int(task.p[0])
        self.tuning = task.run.tuned(RootTuning())
        self.near = task.neighbours()
        self.rng = np.random.default_rng(task.run.options.seed)
        self.status = np.full(task.m, FREE, np.int8)
        self.shares, self._worth = np.zeros(task.m), -task.fixed_costs
        self.is_seeded = self._is_recentered = False
        self._idle_rounds = 0
        self._has_new_prices = False
        self.bound = self.pairs_left = 0.0
        """The Lagrangian one; and about how many pairs the lists of all live sites would hold."""
        self._balance = 1.0
        self._largest_pool = max(self.tuning.most_rows // task.n, 4)
        """In sites per center."""
        self._is_huge = self._largest_pool < self.tuning.first_pool
        self._steps = self.tuning.first_steps
        self._pool_is_whole = False

    def seed(self) -> None:
        """Offer sites that are drawn by chance. For a location problem, ever more while it pays."""
        task, near = self.task, self.near
        if self.is_seeded:
            return
        self.is_seeded = True
        task.prove(math.fsum(near.cheapest()[0].tolist()) * (1 - 1e-15))
        sites = task.centers[0]
        best, least = sites, math.inf
        for round_, (sites, paid) in enumerate(seeds(near, self.p, self.rng, task.unreachable)):
            if (value := paid.sum() + task.fixed_costs[sites].sum()) <= least:
                best, least = sites, value
            if round_ % _ROUNDS_PER_OFFER == 0:
                task.offer([best])
            task.run.checkpoint()
            if task.is_location and len(sites) > 2 * len(best) + 2:
                break
        if len(sites):
            task.offer([best])
        if not len(sites) and not task.open_sites:  # no client minds where the center is
            task.offer([np.argsort(task.fixed_costs)[:1]])
        elif (task.is_location and task.open_sites) or not len(sites):
            task.offer([np.array(task.open_sites)])
        if not len(sites):  # no site would help anyone
            task.prove(math.inf)
            raise Finished

    def recenter(self) -> None:
        """Improve the seeds by Lloyd's method, on so many points that swaps take seconds."""
        task, distances = self.task, self.near.costs.distances
        has_points = isinstance(distances, Points) and distances.can_be_indexed
        suits = has_points and distances.clients_are_sites and not task.open_sites
        if suits and self._is_huge and not self._is_recentered:
            self._is_recentered = True
            task.offer([recentered(self.near, recentered(self.near, task.centers[0]))])

    def take_sites(self, sites: Ints) -> None:
        """Offer these sites, in place of `seed`."""
        self.task.offer([sites])
        self.is_seeded = self.task.run.solution is not None

    def start(self) -> bool:
        """Find first sites and prices. Returns False if it finds no sites that serve everyone."""
        task, near, tuning = self.task, self.near, self.tuning
        self.seed()
        if task.run.solution is None:
            return False
        self.recenter()
        for size in (
            [self._largest_pool // 2] if self._is_huge else [tuning.first_pool, tuning.pool]
        ):
            task.run.checkpoint()
            self.prices = self._fair_prices(*near.nearest(task.centers[0]))
            self._least_limits = near.ceilings.copy() if task.has_short_lists else self.prices / 2
            problem = self.truncated(tuning.headroom, size)
            self._polish(problem, np.append(np.isin(problem.sites, task.centers[0]), 1), COLD)
        self.shares[task.centers[0]] = 1
        return True

    def start_from(self, coarse: "Root", group: Ints) -> None:
        """In place of `start`: from the same problem on groups of the clients."""
        task, weights = self.task, self.task.weights
        task.offer(coarse.task.centers)
        assert coarse.task.weights is not None
        per_weight = coarse.prices / np.maximum(coarse.task.weights, 1e-300)
        prices = per_weight[group] * (1 if weights is None else weights)
        self.prices = np.minimum(prices, self.near.ceilings)
        self._least_limits = self.prices / 2
        self.shares, self._balance = coarse.shares, coarse._balance
        self._has_new_prices = True

    @property
    def has_stalled(self) -> bool:
        return self._idle_rounds >= self.tuning.idle_rounds * (1 if self._pool_is_whole else 2)

    def until_it_stalls(self) -> None:
        self._idle_rounds = 0
        while not self.has_stalled:
            self.step()

    def step(self) -> None:
        """Take one round, and note whether it has closed enough of the gap."""
        task = self.task
        task.run.checkpoint()
        if self._has_new_prices:
            self._has_new_prices = False
            self._value_prices()
        wanted = (1 - self.tuning.least_gain) * (task.best - self.bound)
        self._round()
        self._idle_rounds = 0 if 0 < task.best - self.bound <= wanted else self._idle_rounds + 1

    def _round(self) -> None:
        tuning = self.tuning
        problem = self.truncated(tuning.headroom, tuning.pool)
        node = self.node(problem)
        self.prices = node.prices.of_rows
        for _ in range(1 + self._pool_is_whole):
            self.task.run.checkpoint()
            self._balance = problem.approach(node, self.p + 1, self._balance, int(self._steps))
        self._steps = min(tuning.growth * self._steps, tuning.most_steps)
        self.shares[:] = 0
        self.shares[problem.sites] = node.usage[:-1]
        heat = tuning.heat * self.task.best / self.task.center_count * self.rng.random() ** 2
        self._polish(problem, node.usage, np.linspace(heat, 0, int(self._steps) // 10))
        self._value_prices()
        self.pairs_left = len(problem.lists.value) * (self.status != CLOSED).sum() / problem.m

    def truncated(self, headroom: float, sites_per_center: int) -> TruncatedTask:
        limits = np.maximum(headroom * self.prices, self._least_limits)
        return TruncatedTask(self.task, self.near, self.pool(sites_per_center), limits)

    def node(self, problem: TruncatedTask) -> Node:
        return problem.node(self.status[problem.sites], self.prices, self.shares[problem.sites])

    def lengthen(self, problem: TruncatedTask) -> None:
        limits = problem.limits[problem.too_short]
        mean_cost = self.task.best / self.task.n
        self._least_limits[problem.too_short] = 2 * np.where(limits > 0, limits, mean_cost)

    def _fair_prices(self, paid: Floats, center: Ints) -> Floats:
        """What each client pays or else what those around it do, and its part of a saving."""
        weights = self.task.weights
        weights = np.ones(len(paid)) if weights is None else weights
        part = weights / np.maximum(np.bincount(center, weights)[center], 1e-300)
        saving = paid.sum() / (2 * self.p)
        if self.task.is_location:
            saving = self.task.fixed_costs[self.task.centers[0]].mean()
        prices = part * (np.bincount(center, paid)[center] + saving)
        sites = self.task.centers[0]
        if self.task.run.route.has_index and self.near.pays_distances and len(sites) > 1:
            # Nobody would pay more than at the second center, and a high price makes a long list.
            prices = np.minimum(prices, self.near.costs.nearest_few(sites, 2)[0][:, 1])
        return np.asarray(np.maximum(paid, prices))

    def pool(self, per_center: int) -> Ints:
        """The sites in use, the most promising others, and some by chance."""
        live = np.flatnonzero(self.status != CLOSED)
        if per_center < self.task.m:
            per_center = min(per_center, self._largest_pool)
        size = per_center * self.task.center_count + self.tuning.spare_sites
        self._pool_is_whole = len(live) <= 1.5 * size
        if self._pool_is_whole:
            return live
        in_use = (self.shares > 1e-3) | (self.status == OPEN)
        in_use[self.task.centers[0]] = True
        others = self.rng.permutation(live[~in_use[live]])
        others = others[np.argsort(-self._worth[others], kind="stable")]
        # The best ones crowd together, so their chances fall only slowly with the rank.
        luck = self.rng.exponential(size=len(others)) if self._worth.any() else 1.0
        rank = (np.arange(len(others)) + 1) * luck
        in_use[others[np.argsort(rank)[: max(size - int(in_use[live].sum()), size // 2)]]] = True
        return np.asarray(live[in_use[live]])

    def _polish(self, problem: TruncatedTask, scores: Floats, temperatures: Floats) -> None:
        status = np.append(self.status[problem.sites], np.int8(OPEN))
        problem.polish(scores, status, temperatures)
        self.lengthen(problem)

    def _value_prices(self) -> None:
        """The bound of `relaxation.relax` and its fixing, from lists that are never all held."""
        task, prices = self.task, self.prices
        live = np.flatnonzero(self.status != CLOSED)
        saved, fixed_costs = self.near.savings(prices, live), task.fixed_costs[live]
        self._worth[live] = saved - fixed_costs
        is_open, offered = self.status[live] == OPEN, float(prices.sum())
        if task.is_location:
            factor = _best_factor(
                offered - saved[is_open].sum(), saved[~is_open], fixed_costs[~is_open]
            )
            offered, saved = factor * offered, factor * saved
        worth = saved - fixed_costs
        left = min(self.p - int(is_open.sum()), len(live) + 1)
        ranked = np.pad(np.sort(np.maximum(worth[~is_open], 0))[::-1], (0, len(live) + 2))
        size = offered + saved[is_open].sum() + ranked[:left].sum()
        size += 2 * fixed_costs[is_open | (worth > 0)].sum()
        bound = offered - worth[is_open].sum() - ranked[:left].sum()
        bound -= ROUNDING_MARGIN * (task.n + task.m) * size
        self.bound = max(self.bound, bound)
        task.prove(bound)
        if bound <= task.cutoff and left > 0:
            room = task.cutoff - bound
            free, worth = live[~is_open], worth[~is_open]
            self.status[free[ranked[left - 1] - worth > room]] = CLOSED
            self.status[free[worth - ranked[left] > room]] = OPEN


def _best_factor(offered: float, saved: Floats, fixed_costs: Floats) -> float:
    """Return the factor on all prices, up to 1, that gives a location problem its best bound.

    Where sites crowd, prices that are slightly too high make hundreds of them pay, and each lowers
    the bound. A site's saving falls at least as fast as the prices do.
    """
    pays = saved > fixed_costs
    thresholds = fixed_costs[pays] / saved[pays]
    order = np.argsort(thresholds)
    too_many = np.cumsum(saved[pays][order]) > offered
    return float(thresholds[order[too_many.argmax()]]) if too_many.any() else 1.0
