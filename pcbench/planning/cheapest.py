"""Of all sets of exactly p centers within a radius, the one with the least total cost.

    min sum f_j y_j + sum (v_j + c_j d_ij) q_i x_ij

with sum_j x_ij = 1 over the sites within the radius, x_ij <= y_j and sum(y) = p. That is a p-median
problem on short lists. Each site saves its difference from the highest setup cost.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.nearby.costs import Costs
from pcbench.nearby.lists import CostLists
from pcbench.nearby.neighbours import Neighbours
from pcbench.planning.design import Design, Economics
from pcbench.planning.usable import usable_sites
from pcbench.problems.median.relaxation import FREE, OPEN
from pcbench.problems.median.sparse.branching import lp_round, new_tree
from pcbench.problems.median.sparse.truncated import Searchable, with_savers
from pcbench.problems.median.tree import Node
from pcbench.runs.options import BUILT_IN, Options
from pcbench.runs.run import Finished, Run

_MOST_PAIRS = 2 * 10**6  # in the tree's lists; past that a node takes seconds
_GAP = 1e-9  # relative
_ROOT_ROUNDS = 10  # of the LP, as it starts far from its optimum
_OUT_OF_TIME = "time ran out before these centers were proved the cheapest"
_TOO_FINE = "the setup costs span too many digits to prove these centers the cheapest"
_TOO_LARGE = "too many pairs lie within the radius to hold, so only sites near these were compared"


def cheapest_within(economics: Economics, p: int, known: Ints, seconds: float | None) -> Design:
    """`known` has the radius, perhaps with fewer centers."""
    run = Run(Options(p, time_limit=seconds), lambda event: None, economics.costs.route)
    radius, doubt = float(economics.costs.nearest(known)[0].max()), _OUT_OF_TIME
    found = [_padded(economics, known, p)]
    with suppress(Finished):
        reach = _Reach(economics, radius, run)
        part = run.part(0.5, p=None, problem="cover", radius=radius, solver=BUILT_IN)
        usable, is_complete = usable_sites(economics.instance, found[0], part)
        candidates = np.flatnonzero(usable | (not is_complete))
        doubt = _search(economics, reach, candidates, found, run)
        if doubt == _TOO_FINE:  # The better design may rule out the dearest sites.
            doubt = _search(economics, reach, candidates, found, run)
    return replace(economics.least_cost(_padded(economics, found[-1], p)), doubt=doubt or None)


def _search(
    economics: Economics, reach: "_Reach", candidates: Ints, found: list[Ints], run: Run
) -> str:
    """Appends better centers to `found`, and returns the doubt that is left."""
    known = found[-1] = _padded(economics, found[-1], len(found[0]))
    # A site whose setup alone costs more than the known design would only use up digits.
    is_affordable = economics.setup[candidates] <= economics.least_cost(known).cost
    sites, are_all = reach.as_many_as_fit(candidates[is_affordable], known)
    problem = _Cheapest(economics, reach.lists(sites), sites, found, run)
    if not new_tree(problem, problem.root()).explore():
        return _OUT_OF_TIME
    return _TOO_LARGE if not are_all else "" if problem.is_resolved else _TOO_FINE


def _padded(economics: Economics, centers: Ints, p: int) -> Ints:
    by_setup = np.argsort(economics.setup, kind="stable")
    return np.sort(np.append(centers, by_setup[~np.isin(by_setup, centers)])[:p])


class _Reach:
    def __init__(self, economics: Economics, radius: float, run: Run) -> None:
        instance = self._instance = economics.instance
        self._costs, self._radius = economics.costs, radius
        self._near = Neighbours(Costs(replace(instance, weights=None), run.route), run.checkpoint)
        self._weights = np.ones(instance.n) if instance.weights is None else instance.weights
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.where(self._weights > 0, radius / self._weights, np.inf)
        self._limits = np.nextafter(reach * (1 + 1e-9), math.inf)

    def lists(self, sites: Ints) -> CostLists:
        """With the plain distances."""
        lists = self._near.below(self._limits, sites)
        return lists.where(self._weights[lists.rows] * lists.value <= self._radius)

    def as_many_as_fit(self, sites: Ints, known: Ints) -> tuple[Ints, bool]:
        """Those nearest to the known centers, and whether that is all of them."""
        cost, center = self._costs.nearest(known)
        share = _MOST_PAIRS / self._near.pairs_below(self._limits, sites, np.arange(len(cost)))
        if share >= 1:
            return sites, True
        # A site is near a center if it is near the client that the center serves best.
        order = np.argsort(cost, kind="stable")
        hubs = order[np.unique(center[order], return_index=True)[1]]
        apart = np.full(len(sites), np.inf)
        for hub in hubs:
            apart = np.minimum(apart, self._instance.distances.block(hub[None], sites)[0])
        return np.union1d(known, sites[np.argsort(apart)[: int(share * len(sites))]]), False


class _Cheapest(Searchable):
    def __init__(
        self, economics: Economics, near: CostLists, sites: Ints, found: list[Ints], run: Run
    ) -> None:
        """It appends each better set of centers to `found`, which must end with one."""
        self._sites, self._found = sites, found
        self.p = np.array([len(found[-1]) + 1])
        self._is_open: Bools = np.isin(sites, economics.instance.open_sites)
        costs = economics.variable(near.rows, sites[near.indices], near.value)
        setup = economics.setup
        savings = setup[sites].max() - setup[sites]
        lists, saved = with_savers(near._replace(value=costs), savings)
        dearest = np.maximum.reduceat(costs, near.start[:-1])
        unserved = np.full(len(dearest), 2 * (dearest.sum() + savings.sum()) or 1.0)
        super().__init__(lists, np.append(unserved, saved), np.zeros(len(sites)), run)
        self._typical = np.append(dearest + (dearest.mean() or 1) / 4, saved)
        self._unavoidable = savings.sum() - setup[sites].max() * len(found[-1])
        self._best = self.value(np.searchsorted(sites, found[-1]))

    def root(self) -> Node:
        status = np.where(self._is_open, OPEN, FREE).astype(np.int8)
        node = self.node(
            status, self._typical / 2, np.isin(self._sites, self._found[-1]).astype(float)
        )
        self.polish(node.usage, node.status)
        for _ in range(_ROOT_ROUNDS):
            self.run.checkpoint()
            lp_round(self, node, int(self.p[0]))
        return node

    def scales(self, prices: Floats) -> Floats:
        """A client at the edge of the radius may need a price far above its costs."""
        return np.asarray(np.maximum(self._typical, prices))

    @property
    def cutoff(self) -> float:
        return self._best - max(self._tolerances) if self._best else -1.0

    @property
    def is_resolved(self) -> bool:
        wanted, possible = self._tolerances
        return wanted >= possible or self._best == self._unavoidable

    @property
    def _tolerances(self) -> tuple[float, float]:
        """That of the total cost, and the least that rounding errors leave room for."""
        rounding = 1e-14 * (len(self.limits) + self.m)
        return _GAP * (self._best - self._unavoidable), min(rounding, _GAP) * self._best

    def offer(self, centers: Sequence[Ints]) -> None:
        if (value := self.value(centers[0])) < self._best:
            self._best = value
            self._found.append(self._sites[centers[0][centers[0] < len(self._sites)]])
