"""A good solution, the LP's bound, and the sites that the two rule out."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.problems.median.relaxation import CLOSED, FREE, OPEN, ROUNDING_MARGIN
from pcbench.problems.median.sparse.lists import COLD, TruncatedTask
from pcbench.problems.median.sparse.primal_dual import approach
from pcbench.problems.median.task import Ledger
from pcbench.problems.median.tree import Node
from pcbench.runs.run import Finished

_FIRST_SITES, _SITES = 12, 40  # for each center
_SPARE_SITES = 100
_HEADROOM = 1.5
_FIRST_STEPS, _MOST_STEPS, _GROWTH = 30, 400, 1.25
_HEAT = 0.02


class Root:
    """Each round lists a pool of sites, takes steps on the LP there, rounds it, and then values
    the prices against all the sites that are left."""

    def __init__(self, task: Ledger) -> None:
        self.task, self.p = task, int(task.p[0])
        self.near = task.neighbours()
        self.rng = np.random.default_rng(task.run.options.seed)
        self.status = np.full(task.m, FREE, np.int8)
        self.shares, self._worth = np.zeros((2, task.m))
        self.bound, self.balance, self._steps = 0.0, 1.0, float(_FIRST_STEPS)
        self.is_whole = False
        """Whether the last pool had every site that is left."""
        self.pairs_left = 0.0
        """About how many the lists of all those sites would hold."""

    def start(self) -> bool:
        """False if it finds no sites that serve everyone."""
        task, near = self.task, self.near
        sites = self._seeds()
        task.offer([sites])
        if task.run.solution is None:
            return False
        if not len(sites):  # no site would help anyone
            task.prove(math.inf)
            raise Finished
        for size in _FIRST_SITES, _SITES:
            task.run.checkpoint()
            self.prices = self._fair_prices(*near.nearest(task.centers[0]))
            self._least = near.ceilings.copy() if task.has_short_lists else self.prices / 2
            problem = self.truncated(_HEADROOM, size)
            self._polish(problem, np.append(np.isin(problem.sites, task.centers[0]), 1), COLD)
        self.shares[task.centers[0]] = 1
        return True

    def step(self) -> None:
        problem = self.truncated(_HEADROOM)
        node = self.node(problem)
        self.prices, rounds = node.prices.of_rows, 1 + self.is_whole
        for _ in range(rounds):
            self.task.run.checkpoint()
            state = node.lists, self.p + 1, node.status, self.prices, node.usage
            self.balance = approach(
                *state, problem.limits, np.zeros(problem.m), self.balance, int(self._steps)
            )
        self._steps = min(_GROWTH * self._steps, _MOST_STEPS)
        self.shares[:] = 0
        self.shares[problem.sites] = node.usage[:-1]
        heat = _HEAT * self.task.best / self.p * self.rng.random() ** 2
        self._polish(problem, node.usage, np.linspace(heat, 0, int(self._steps) // 10))
        self._value_prices()
        self.pairs_left = len(problem.lists.value) * (self.status != CLOSED).sum() / problem.m

    def truncated(self, headroom: float, sites_per_center: int = _SITES) -> TruncatedTask:
        limits = np.maximum(headroom * self.prices, self._least)
        return TruncatedTask(self.task, self.near, self.pool(sites_per_center), limits)

    def node(self, problem: TruncatedTask) -> Node:
        return problem.node(self.status[problem.sites], self.prices, self.shares[problem.sites])

    def lengthen(self, problem: TruncatedTask) -> None:
        limits = problem.limits[problem.too_short]
        self._least[problem.too_short] = 2 * np.where(
            limits > 0, limits, self.task.best / self.task.n
        )

    def _seeds(self) -> Ints:
        """The best sites of clients drawn by what they pay too much, in ever larger batches."""
        task, near = self.task, self.near
        least, best_site = near.nearest(np.arange(task.m))
        task.prove(math.fsum(least.tolist()) * (1 - 1e-15))
        sites, paid = np.empty(0, np.int64), near.ceilings
        while len(sites) < self.p:
            task.run.checkpoint()
            is_stranded = paid >= task.unreachable
            excess = is_stranded * 1.0 if is_stranded.any() else paid - least
            odds = np.bincount(best_site, np.maximum(excess, 0), task.m)
            odds[sites] = 0
            if not odds.any():
                break
            count = min(1 + len(sites) // 2, self.p - len(sites), np.count_nonzero(odds))
            count = 1 if is_stranded.any() else count
            drawn = np.argsort(-odds / self.rng.exponential(size=task.m))[:count]
            sites = np.append(sites, drawn)
            paid = near.nearest(sites)[0]
        return sites

    def _fair_prices(self, paid: Floats, center: Ints) -> Floats:
        """What each client pays or else what those around it do, and its part of a site's rent."""
        weights = self.task.weights
        weights = np.ones(len(paid)) if weights is None else weights
        part = weights / np.maximum(np.bincount(center, weights)[center], 1e-300)
        rent = paid.sum() / (2 * self.p)
        return np.asarray(np.maximum(paid, part * (np.bincount(center, paid)[center] + rent)))

    def pool(self, per_center: int = _SITES) -> Ints:
        """The sites in use, the most promising others, and some by chance."""
        live, size = np.flatnonzero(self.status != CLOSED), per_center * self.p + _SPARE_SITES
        self.is_whole = len(live) <= 1.5 * size
        if self.is_whole:
            return live
        in_use = (self.shares > 1e-3) | (self.status == OPEN)
        in_use[self.task.centers[0]] = True
        others = self.rng.permutation(live[~in_use[live]])
        others = others[np.argsort(-self._worth[others], kind="stable")]
        # The best ones crowd together, so the odds fall only slowly with the rank.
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
        task, prices, live = self.task, self.prices, np.flatnonzero(self.status != CLOSED)
        worth = np.zeros(len(live))
        for piece, lists in self.near.in_pieces(prices, live):
            savings = np.repeat(prices[piece], lists.sizes) - lists.value
            worth += np.bincount(lists.indices, savings, len(live))
        self._worth[live], is_open = worth, self.status[live] == OPEN
        ranked, left = np.append(np.sort(worth[~is_open])[::-1], 0), self.p - int(is_open.sum())
        saved = worth[is_open].sum() + ranked[:left].sum()
        bound = prices.sum() - saved - ROUNDING_MARGIN * (task.n + task.m) * (prices.sum() + saved)
        self.bound = max(self.bound, bound)
        task.prove(bound)
        if bound <= task.cutoff and 0 < left < len(ranked):
            room, free, worth = task.cutoff - bound, live[~is_open], worth[~is_open]
            self.status[free[ranked[left - 1] - worth > room]] = CLOSED
            self.status[free[worth - ranked[left] > room]] = OPEN
