"""What a median algorithm is given. The p-median is the multi-median with one type.

With w types, n clients and m sites, "row" r n + i is client i's need for type r, and "column"
r m + j is a facility of type r at site j.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.decimals import decimal_scale
from pcbench.instances.instance import Instance
from pcbench.runs.events import Solution
from pcbench.runs.resolution import PAST_EXACT, Resolution, least_difference
from pcbench.runs.run import Run
from pcbench.search.costs import Costs
from pcbench.search.reachability import out_of_reach

# Past this many units, decimals are not worth the branching that the last one takes.
_LARGEST_DECIMAL = 2**38


class Task:
    def __init__(self, instance: Instance, run: Run) -> None:
        self.run, self.open_sites = run, instance.open_sites
        self.several = isinstance(run.options.p, tuple)
        limits = run.options.p if self.several else (run.options.p,)
        self.n, self.m, self.types = instance.n, instance.site_count, len(limits)
        self.p: Ints = np.array([min(p, self.m) - len(self.open_sites) for p in limits])
        """How many are left to choose, of each type."""
        self._true_costs = np.array(
            [
                Costs(replace(instance, distances=distances), self.open_sites).matrix
                for distances in instance.distances_by_type(self.types)
            ]
        )
        finite = np.isfinite(self._true_costs)
        costs = np.where(finite, self._true_costs, 0)
        is_whole = np.array_equal(costs, np.rint(costs))
        scale = 1.0 if is_whole else decimal_scale(costs.ravel(), terms=self.types * self.n)
        self.scale, largest = scale or 1.0, float(costs.max())
        costs = np.rint(costs * scale) if scale else costs
        cheapest = costs.min(axis=2, where=finite, initial=costs.max(), keepdims=True)
        costs = np.where(finite, costs - cheapest, 0)
        self._unavoidable = math.fsum(cheapest.ravel())
        self.resolution = Resolution(
            step=1,
            exact_below=2**53 if is_whole else _LARGEST_DECIMAL * bool(scale),
            is_whole=is_whole,
            largest_cost=largest,
            least_difference=least_difference(costs),
            tightest=1e-14 * self.types * (self.n + self.m),
        )
        self.unreachable = 2 * float(costs.max(axis=2).sum()) or 1.0
        """A cost that stands for infinity: no solution that serves everyone comes near it."""
        self.costs: Floats = np.where(finite, costs, self.unreachable)
        """[type, client, site], in whole units where they have few decimals, and less the
        client's cheapest. That part is in every solution, and would only use up digits."""
        self.best, self.centers = self.unreachable, [np.empty(0, np.int64)] * self.types

    def value(self, centers: Sequence[Ints]) -> float:
        return sum(
            float(costs.take(sites, axis=1).min(axis=1, initial=self.unreachable).sum())
            for costs, sites in zip(self.costs, centers, strict=True)
        )

    def offer(self, centers: Sequence[Ints]) -> None:
        """One array of sites for each type, no two of which share a site."""
        if (value := self.value(centers)) >= self.best:
            return
        self.best, self.centers = value, list(centers)
        chosen = [sorted({*sites.tolist(), *self.open_sites}) for sites in centers]
        nearest = (
            costs[:, sites].min(axis=1)
            for costs, sites in zip(self._true_costs, chosen, strict=True)
        )
        solution = Solution(tuple(map(tuple, chosen)) if self.several else tuple(chosen[0]))
        self.run.offer(math.fsum(np.concatenate(list(nearest))), solution, is_better=True)

    def by_type(self, columns: Ints) -> list[Ints]:
        return [columns[columns // self.m == r] % self.m for r in range(self.types)]

    @property
    def cutoff(self) -> float:
        """Where a lower bound exceeds this, nothing beats the incumbent."""
        if self.run.solution is None:
            return 0.75 * self.unreachable
        return self.resolution.cutoff(self.best)

    def prove(self, bound: float) -> None:
        """`bound` must allow for its own rounding errors."""
        run, resolution = self.run, self.resolution
        if bound > self.cutoff:
            if run.solution is None or resolution.decides(self.best):
                run.prove(run.upper)
                return
            run.doubt(PAST_EXACT)
        total = self._unavoidable + resolution.rounded(max(0, min(bound, self.cutoff)))
        is_exact = resolution.exact_below and total < 2**53
        run.prove((total if is_exact else total * (1 - 1e-15)) / self.scale)


def prepare(instance: Instance, run: Run) -> Task:
    if not isinstance(run.options.p, tuple):
        run.refute_if(out_of_reach(instance, run.options.p))
    task = Task(instance, run)
    if task.types > task.m:
        run.refute_if(f"{task.types} types of facility need a site each, and there are {task.m}")
    if not task.p.any():
        task.offer([np.array(task.open_sites)])
        run.prove(run.upper)
        run.checkpoint()
    return task
