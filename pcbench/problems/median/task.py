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
from pcbench.nearby.costs import Costs
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.median.seeds import seeds
from pcbench.runs.events import Solution
from pcbench.runs.resolution import PAST_EXACT, Resolution, least_difference
from pcbench.runs.route import Route
from pcbench.runs.run import Finished, Run
from pcbench.search.reachability import out_of_reach

# Past this many units, decimals are not worth the branching that the last one takes.
_LARGEST_DECIMAL = 2**38
_BYTES_PER_PAIR = 72  # of the dense task: nine copies of each type's matrix


def in_whole_units(costs: Floats, terms: int) -> tuple[Floats, float, float, bool]:
    """If they have few decimals. Also their scale, the sum up to which a unit counts, and whether
    they were whole to begin with."""
    if np.array_equal(costs, np.rint(costs)):
        return costs, 1.0, 2**53, True
    if scale := decimal_scale(costs.ravel(), terms):
        return np.rint(costs * scale), scale, _LARGEST_DECIMAL, False
    return costs, 1.0, 0, False


class Subject(ABC):
    """What a tree searches: a task, or a part of one."""

    run: Run
    types = 1
    m: int
    p: Ints

    @property
    @abstractmethod
    def cutoff(self) -> float:
        """Where a lower bound exceeds this, nothing beats the incumbent."""

    @abstractmethod
    def offer(self, centers: Sequence[Ints]) -> None:
        """One array of sites for each type, no two of which share a site."""

    def prove(self, bound: float) -> None:
        """`bound` must allow for its own rounding errors. That of a part may prove nothing."""
        return

    def by_type(self, columns: Ints) -> list[Ints]:
        return [columns[columns // self.m == r] % self.m for r in range(self.types)]


class Task(Subject):
    """The incumbent and the bounds, in the units in which the algorithms work."""

    resolution: Resolution
    scale = 1.0
    unreachable = math.inf
    _unavoidable = 0.0
    has_short_lists = False
    """Whether few enough sites are of any use to a client that its list can hold them all."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.run, self.instance, self.open_sites = run, instance, instance.open_sites
        self.weights = instance.weights
        self.several = isinstance(run.options.p, tuple)
        limits = run.options.p if self.several else (run.options.p,)
        self.n = instance.n
        self.m = instance.site_count
        self.types = len(limits)
        self.p: Ints = np.array([min(p, self.m) - len(self.open_sites) for p in limits])
        """How many are left to choose, of each type."""
        self.best, self.centers = math.inf, [np.empty(0, np.int64)] * self.types

    @abstractmethod
    def neighbours(self) -> Neighbours:
        """With the costs of the first type, in these units."""

    def end_if_all_are_open(self) -> None:
        if not self.p.any():
            self.offer([np.array(self.open_sites)])
            self.run.prove(self.run.upper)
            self.run.checkpoint()

    @property
    def cutoff(self) -> float:
        if self.best >= self.unreachable:
            return 0.75 * self.unreachable
        return self.resolution.cutoff(self.best)

    def prove(self, bound: float) -> None:
        run, resolution = self.run, self.resolution
        if bound > self.cutoff:
            if run.solution is None or resolution.decides(self.best):
                run.prove(run.upper)
                return
            run.doubt(PAST_EXACT)
        total = self._unavoidable + resolution.rounded(max(0, min(bound, self.cutoff)))
        is_exact = resolution.exact_below and total < 2**53
        run.prove((total if is_exact else total * (1 - 1e-15)) / self.scale)


class DenseTask(Task):
    """With the whole matrix."""

    def __init__(self, instance: Instance, run: Run) -> None:
        super().__init__(instance, run)
        self._true_costs = np.array([each.matrix for each in _costs_by_type(instance, run)])
        finite = np.isfinite(self._true_costs)
        costs = np.where(finite, self._true_costs, 0)
        largest = float(costs.max())
        costs, self.scale, exact_below, is_whole = in_whole_units(costs, self.types * self.n)
        cheapest = costs.min(axis=2, where=finite, initial=costs.max(), keepdims=True)
        costs = np.where(finite, costs - cheapest, 0)
        self._unavoidable = math.fsum(cheapest.ravel())
        tightest = 1e-14 * self.types * (self.n + self.m)
        self.resolution = Resolution(
            exact_below, is_whole, tightest, largest, least_difference(costs)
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
        self.best = value
        self.centers = list(centers)
        chosen = [sorted({*sites.tolist(), *self.open_sites}) for sites in centers]
        nearest = (
            costs[:, sites].min(axis=1)
            for costs, sites in zip(self._true_costs, chosen, strict=True)
        )
        solution = Solution(tuple(map(tuple, chosen)) if self.several else tuple(chosen[0]))
        self.run.offer(math.fsum(np.concatenate(list(nearest))), solution, is_better=True)

    def neighbours(self) -> Neighbours:
        return Neighbours(Costs(Instance(Matrix(self.costs[0])), Route.DENSE), self.run.checkpoint)


class SparseTask(Task):
    """With one type, and no copy of a matrix."""

    def __init__(self, instance: Instance, run: Run) -> None:
        super().__init__(instance, run)
        self._costs = costs = Costs(instance, run.route, self.open_sites)
        is_whole = costs.are_whole or (
            run.route.has_matrix and np.array_equal(costs.matrix, np.rint(costs.matrix))
        )
        self.resolution = Resolution(2**53 * is_whole, is_whole, tightest=1e-14 * (self.n + self.m))

    def offer(self, centers: Sequence[Ints]) -> None:
        chosen = sorted({*centers[0].tolist(), *self.open_sites})
        if (value := math.fsum(self._costs.nearest(np.array(chosen))[0].tolist())) < self.best:
            self.best = value
            self.centers = list(centers)
            self.run.offer(value, Solution(tuple(chosen)))

    def neighbours(self) -> Neighbours:
        return Neighbours(self._costs, self.run.checkpoint)


def _costs_by_type(instance: Instance, run: Run) -> list[Costs]:
    by_type = instance.distances_by_type(np.size(run.options.p))
    return [Costs(replace(instance, distances=d), run.route, instance.open_sites) for d in by_type]


def dense_task(instance: Instance, run: Run) -> DenseTask:
    """Off the dense route, the run ends here if that would not fit."""
    pairs = np.size(run.options.p) * instance.n * instance.site_count
    if run.route is not Route.DENSE and not run.proof_fits(_BYTES_PER_PAIR * pairs):
        raise Finished
    return DenseTask(instance, run)


def _offer_seeds(instance: Instance, run: Run, limits: Sequence[int]) -> None:
    """For multi-median, whose dense task takes long to set up. Each type avoids those before it."""
    rng = np.random.default_rng(run.options.seed)
    centers: list[tuple[int, ...]] = []
    paid = []
    for costs, p in zip(_costs_by_type(instance, run), limits, strict=True):
        near = Neighbours(costs, run.checkpoint)
        if not (batches := list(seeds(near, p, rng, taken=sum(centers, ())))):
            return
        centers.append(tuple(sorted(batches[-1][0].tolist())))
        paid += batches[-1][1].tolist()
    run.offer(math.fsum(paid), Solution(tuple(centers)))


def prepare(instance: Instance, run: Run) -> Task:
    types, m = np.size(run.options.p), instance.site_count
    several, is_dense = isinstance(run.options.p, tuple), run.route is Route.DENSE
    if not several:
        run.refute_if(out_of_reach(instance, run.options.p, run.route))
    elif types > m:
        run.refute_if(f"{types} types of facility need a site each, and there are {m}")
    elif not is_dense:
        _offer_seeds(instance, run, [1] * types)
        _offer_seeds(instance, run, run.options.p)
    task = dense_task(instance, run) if several or is_dense else SparseTask(instance, run)
    task.end_if_all_are_open()
    return task
