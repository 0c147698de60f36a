"""What a median algorithm is given. The p-median is the multi-median with one type.

With w types, n clients and m sites, "row" r n + i is client i's need for type r, and "column"
r m + j is a facility of type r at site j.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.decimals import decimal_scale
from pcbench.instances.distances.base import Matrix
from pcbench.instances.instance import Instance
from pcbench.limits import matrix_shortfall
from pcbench.nearby.costs import Costs
from pcbench.nearby.neighbours import Neighbours
from pcbench.runs.events import Solution
from pcbench.runs.resolution import PAST_EXACT, Resolution, least_difference
from pcbench.runs.run import Run
from pcbench.search.reachability import out_of_reach

# Past this many units, decimals are not worth the branching that the last one takes.
_LARGEST_DECIMAL = 2**38
_LARGE_FROM_PAIRS = 2**22


def in_whole_units(costs: Floats, terms: int) -> tuple[Floats, float, float, bool]:
    """If they have few decimals. Also their scale, the sum up to which a unit counts, and whether
    they were whole to begin with."""
    if np.array_equal(costs, np.rint(costs)):
        return costs, 1.0, 2**53, True
    if scale := decimal_scale(costs.ravel(), terms):
        return np.rint(costs * scale), scale, _LARGEST_DECIMAL, False
    return costs, 1.0, 0, False


class Ledger(ABC):
    """The incumbent and the bounds, in the units in which the algorithms work."""

    resolution: Resolution
    scale, unreachable, _unavoidable = 1.0, math.inf, 0.0
    has_short_lists = False
    """Whether few enough sites are of any use to a client that its list can hold them all."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.run, self.instance, self.open_sites = run, instance, instance.open_sites
        self.weights = instance.weights
        self.several = isinstance(run.options.p, tuple)
        limits = run.options.p if self.several else (run.options.p,)
        self.n, self.m, self.types = instance.n, instance.site_count, len(limits)
        self.p: Ints = np.array([min(p, self.m) - len(self.open_sites) for p in limits])
        """How many are left to choose, of each type."""
        self.best, self.centers = math.inf, [np.empty(0, np.int64)] * self.types

    @abstractmethod
    def offer(self, centers: Sequence[Ints]) -> None:
        """One array of sites for each type, no two of which share a site."""

    @abstractmethod
    def neighbours(self) -> Neighbours:
        """With the costs of the first type, in these units."""

    def end_if_all_are_open(self) -> None:
        if not self.p.any():
            self.offer([np.array(self.open_sites)])
            self.run.prove(self.run.upper)
            self.run.checkpoint()

    def note_nodes(self, count: int) -> None:
        self.run.note("nodes", count)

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


class Task(Ledger):
    """With the whole matrix."""

    def __init__(self, instance: Instance, run: Run) -> None:
        super().__init__(instance, run)
        self._true_costs = np.array(
            [
                Costs(replace(instance, distances=distances), self.open_sites).matrix
                for distances in instance.distances_by_type(self.types)
            ]
        )
        finite = np.isfinite(self._true_costs)
        costs = np.where(finite, self._true_costs, 0)
        largest = float(costs.max())
        costs, self.scale, exact_below, is_whole = in_whole_units(costs, self.types * self.n)
        cheapest = costs.min(axis=2, where=finite, initial=costs.max(), keepdims=True)
        costs = np.where(finite, costs - cheapest, 0)
        self._unavoidable = math.fsum(cheapest.ravel())
        self.resolution = Resolution(
            step=1,
            exact_below=exact_below,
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
        self.best = self.unreachable

    def value(self, centers: Sequence[Ints]) -> float:
        return sum(
            float(costs.take(sites, axis=1).min(axis=1, initial=self.unreachable).sum())
            for costs, sites in zip(self.costs, centers, strict=True)
        )

    def offer(self, centers: Sequence[Ints]) -> None:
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

    def neighbours(self) -> Neighbours:
        _ = (distances := Matrix(self.costs[0])).matrix
        return Neighbours(Costs(Instance(distances)), self.run.checkpoint)


class LargeTask(Ledger):
    """With one type, and no matrix."""

    def __init__(self, instance: Instance, run: Run) -> None:
        super().__init__(instance, run)
        self._costs = costs = Costs(instance, self.open_sites)
        is_whole = costs.are_whole or (
            costs.has_matrix and np.array_equal(costs.matrix, np.rint(costs.matrix))
        )
        self.resolution = Resolution(
            step=1,
            exact_below=2**53 * is_whole,
            is_whole=is_whole,
            largest_cost=0,
            least_difference=0,
            tightest=1e-14 * (self.n + self.m),
        )

    def offer(self, centers: Sequence[Ints]) -> None:
        chosen = sorted({*centers[0].tolist(), *self.open_sites})
        if (value := math.fsum(self._costs.nearest(np.array(chosen))[0].tolist())) < self.best:
            self.best, self.centers = value, list(centers)
            self.run.offer(value, Solution(tuple(chosen)))

    def neighbours(self) -> Neighbours:
        return Neighbours(self._costs, self.run.checkpoint)


def with_matrix(task: Ledger) -> Task:
    if shortfall := matrix_shortfall(3 * task.n, task.m):
        raise MemoryError(
            f"few routes, or OR-Tools, need the whole matrix, which takes {shortfall}"
        )
    return Task(task.instance, task.run)


def prepare(instance: Instance, run: Run) -> Ledger:
    if not isinstance(run.options.p, tuple):
        run.refute_if(out_of_reach(instance, run.options.p))
    is_large = instance.n * instance.site_count > _LARGE_FROM_PAIRS
    can_be_sparse = (run.options.problem, run.options.algorithm) == ("median", "auto")
    task = (LargeTask if is_large and can_be_sparse else Task)(instance, run)
    if task.types > task.m:
        run.refute_if(f"{task.types} types of facility need a site each, and there are {task.m}")
    task.end_if_all_are_open()
    return task
