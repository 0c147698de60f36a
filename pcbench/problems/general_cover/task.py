"""What an algorithm for the general forms is given. All of them ask one question:

are there sites within the budget, which give enough of the demand `alpha` centers each?
"""

import math
from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.instance import Instance
from pcbench.kernels.sparse import of_sizes
from pcbench.nearby.costs import Costs
from pcbench.nearby.lists import CostLists
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.general_cover.requirements import SUM_TOLERANCE, no_solution, uses_costs
from pcbench.problems.median.task import in_whole_units
from pcbench.runs.events import Solution
from pcbench.runs.resolution import Resolution
from pcbench.runs.run import Run


class Task:
    def __init__(self, instance: Instance, run: Run) -> None:
        options = run.options
        self.instance, self.run, self.problem = instance, run, options.problem
        self.costs = Costs(instance, run.route)
        self.near = Neighbours(self.costs, run.checkpoint)
        self.n, self.m = self.costs.shape
        self.alpha, self.exempt = min(options.alpha, self.m + 1), options.exempt_centers
        self.open_sites = np.array(instance.open_sites, np.int64)
        self.most_sites = min(options.p or self.m, self.m)
        self.limit = math.nextafter(
            math.inf if options.radius is None else options.radius, math.inf
        )
        self.sites = self.open_sites
        """Those of the best solution."""

        self.serves_all = options.share is None and self.problem != "max-cover"
        is_counted = instance.demands is not None and not self.serves_all
        self._true_demands = np.asarray(instance.demands) if is_counted else np.ones(self.n)
        self.demands, demand_scale, *of_demands = in_whole_units(self._true_demands, self.n)
        total = math.fsum(self.demands.tolist())
        spared = total - (options.share or 1) * total * (1 - SUM_TOLERANCE)
        self.spared = float(math.floor(spared)) if of_demands[0] else spared
        """The demand that may be left out. It and the prices are whole where they can be."""

        self._true_prices = (
            np.asarray(instance.setup_costs) if uses_costs(options) else np.ones(self.m)
        )
        self.prices, price_scale, *of_prices = in_whole_units(self._true_prices, self.m)
        self.budget = math.inf
        if options.cost_limit is not None:
            budget = options.cost_limit * price_scale * (1 + SUM_TOLERANCE)
            self.budget = float(np.floor(budget)) if of_prices[0] else budget

        is_demand = self.problem == "max-cover"
        self._scale = demand_scale if is_demand else price_scale
        exact_below, is_whole = of_demands if is_demand else of_prices
        amounts = self.demands if is_demand else self.prices
        sizes = float(amounts.max()), float(amounts.min(where=amounts > 0, initial=math.inf))
        self.resolution = Resolution(exact_below, bool(is_whole), 1e-14 * (self.n + self.m), *sizes)
        self.best = math.inf
        """For cover and max-cover: the incumbent's worth, in whole units."""

    def lists(self, limit: float, sites: Ints | None = None) -> CostLists:
        """Return the sites that serve each client for less, with how many centers each counts as.

        If only some `sites` are asked for, which must rise, they are numbered among themselves.
        """
        sites = np.arange(self.m) if sites is None else sites
        lists = self.near.below(limit, sites)
        if not self.exempt:
            return lists._replace(value=np.ones(len(lists.value)))
        others = lists.where(sites[lists.indices] != lists.rows)
        ends = others.start[sites + 1].astype(np.int64)
        counts = np.insert(np.ones(len(others.value)), ends, self.alpha)
        sizes = others.sizes + np.bincount(sites, minlength=self.n)
        return of_sizes(sizes, np.insert(others.indices, ends, np.arange(len(sites))), counts)

    def needs(self, sites: Ints) -> Floats:
        """Return the radius at which each client has its centers."""
        needs = np.full(self.n, np.inf)
        if self.alpha == 1:
            is_all = len(sites) == self.m
            needs = (self.costs.cheapest if is_all else self.costs.nearest(sites))[0].copy()
        elif self.exempt and len(sites) == self.m:
            return np.zeros(self.n)
        elif self.alpha <= len(sites):
            needs = self.costs.nearest_few(sites, self.alpha)[0][:, -1].copy()
        needs[sites if self.exempt else []] = 0
        return needs

    def offer(self, sites: Ints) -> float:
        """Returns their worth, or infinity if they are no solution."""
        sites = np.union1d(sites, self.open_sites)
        if not 1 <= len(sites) <= self.most_sites or math.fsum(self.prices[sites]) > self.budget:
            return math.inf
        needs = self.needs(sites)
        if self.problem == "max-cover":
            left = needs >= self.limit
            worth, value = (
                math.fsum(each[left].tolist()) for each in (self.demands, self._true_demands)
            )
        else:
            worth = value = self.radius_for(needs)
        if self.problem == "cover":
            if worth >= self.limit:
                return math.inf
            worth, value = math.fsum(self.prices[sites]), math.fsum(self._true_prices[sites])
        if worth < self.best:
            self.best, self.sites = worth, sites
            self.run.offer(value, Solution(tuple(sites.tolist())), is_better=True)
        return worth

    def prove(self, bound: float) -> None:
        """For cover and max-cover, in whole units."""
        resolution = self.resolution
        if self.best == math.inf:
            self.run.prove(resolution.rounded(max(bound, 0)) / self._scale)
        elif bound > resolution.cutoff(self.best) and resolution.decides(self.best):
            self.run.prove(self.run.upper)
        else:
            bound = resolution.rounded(max(0, min(bound, resolution.cutoff(self.best))))
            self.run.prove(bound / self._scale)

    def with_whole_demands(self) -> Instance:
        return replace(self.instance, demands=self.demands)

    def radius_for(self, needs: Floats) -> float:
        if self.serves_all:
            return float(needs.max())
        farthest_first = np.argsort(-needs)
        left_out = np.searchsorted(np.cumsum(self.demands[farthest_first]), self.spared, "right")
        return float(needs[farthest_first[left_out]]) if left_out < self.n else 0.0


def prepare(instance: Instance, run: Run) -> Task:
    run.refute_if(no_solution(instance, run.options))
    task = Task(instance, run)
    if task.problem == "cover" and task.offer(np.arange(task.m)) == math.inf:
        run.refute_if("even with every site open, too few clients have their centers in the radius")
    if task.problem == "max-cover":
        task.offer(task.open_sites if len(task.open_sites) else np.argsort(task.prices)[:1])
    run.checkpoint()
    return task
