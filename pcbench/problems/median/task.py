"""What a median algorithm is given. The p-median is the multi-median with one type.

A location problem is a median whose sites have fixed costs, and whose p is the number of sites.

With w types, n clients and m sites, "row" r n + i is client i's need for type r, and "column"
r m + j is a facility of type r at site j.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.decimals import decimal_scale
from pcbench.instances.distances.base import Matrix
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.nearby.neighbours import Neighbours
from pcbench.runs.events import Solution
from pcbench.runs.options import SEVERAL_TYPES
from pcbench.runs.resolution import PAST_EXACT, Resolution, least_difference
from pcbench.runs.route import Route
from pcbench.runs.run import Run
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


def is_location(run: Run) -> bool:
    return run.options.problem in ("simple-location", "multi-location")


def _limits(instance: Instance, run: Run) -> tuple[int, ...]:
    """Return the most centers that each type of facility may have."""
    p = run.options.p
    return p if isinstance(p, tuple) else (p or instance.site_count,) * len(instance.by_type())


class Subject(ABC):
    """What a tree searches: a task, or a part of one."""

    run: Run
    types = 1
    m: int
    p: Ints
    fixed_costs: Floats
    """What opening each column costs."""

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
        self.several = run.options.problem in SEVERAL_TYPES
        self.is_location = is_location(run)
        self.n = instance.n
        self.m = instance.site_count
        limits = _limits(instance, run)
        self.types = len(limits)
        self.p: Ints = np.array([min(p, self.m) - len(self.open_sites) for p in limits])
        """How many are left to choose, of each type."""
        self.best, self.centers = math.inf, [np.empty(0, np.int64)] * self.types
        self.setup_costs = np.zeros((self.types, self.m))
        """[type, site], in the instance's unit. A median has none."""
        if self.is_location:
            self.setup_costs[:] = [each.setup_costs for each in instance.by_type()]
        self.fixed_costs = self.setup_costs.flatten()
        self.fixed_costs[list(self.open_sites)] = 0  # every solution pays for those

    @property
    def center_count(self) -> int:
        """About how many centers of the first type a good solution chooses."""
        return max(1, len(self.centers[0])) if self.is_location else int(self.p[0])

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
        amounts = np.append(costs, self.setup_costs) if self.is_location else costs.ravel()
        largest, terms = float(amounts.max()), self.types * (self.n + self.m * self.is_location)
        amounts, self.scale, exact_below, is_whole = in_whole_units(amounts, terms)
        costs, paid_already = amounts[: costs.size].reshape(costs.shape), 0.0
        if self.is_location:
            self.fixed_costs = amounts[costs.size :].copy()
            paid_already = math.fsum(self.fixed_costs[list(self.open_sites)])
            self.fixed_costs[list(self.open_sites)] = 0
        cheapest = costs.min(axis=2, where=finite, initial=costs.max(), keepdims=True)
        costs = np.where(finite, costs - cheapest, 0)
        self._unavoidable = math.fsum(cheapest.ravel()) + paid_already
        tightest = 1e-14 * self.types * (self.n + self.m)
        least = min(least_difference(costs), least_difference(self.fixed_costs))
        self.resolution = Resolution(exact_below, is_whole, tightest, largest, least)
        self.unreachable = 2 * float(costs.max(axis=2).sum() + self.fixed_costs.sum()) or 1.0
        """A cost that stands for infinity: no solution that serves everyone comes near it."""
        self.costs: Floats = np.where(finite, costs, self.unreachable)
        """[type, client, site], in whole units where they have few decimals, and less the
        client's cheapest. That part is in every solution, and would only use up digits."""
        self.best = self.unreachable

    def value(self, centers: Sequence[Ints]) -> float:
        total = 0.0
        for kind, sites in enumerate(centers):
            paid = self.costs[kind].take(sites, axis=1).min(axis=1, initial=self.unreachable)
            total += paid.sum() + self.fixed_costs[kind * self.m + sites].sum()
        return float(total)

    def offer(self, centers: Sequence[Ints]) -> None:
        if (value := self.value(centers)) >= self.best:
            return
        self.best = value
        self.centers = list(centers)
        chosen = [sorted({*sites.tolist(), *self.open_sites}) for sites in centers]
        terms = []
        for kind, sites in enumerate(chosen):
            terms += self._true_costs[kind][:, sites].min(axis=1).tolist()
            terms += self.setup_costs[kind, sites].tolist()
        solution = Solution(tuple(map(tuple, chosen)) if self.several else tuple(chosen[0]))
        self.run.offer(math.fsum(terms), solution, is_better=True)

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
        is_whole = is_whole and not (self.setup_costs % 1).any()
        self._unavoidable = math.fsum(self.setup_costs[0, list(self.open_sites)])
        self.resolution = Resolution(2**53 * is_whole, is_whole, tightest=1e-14 * (self.n + self.m))

    def offer(self, centers: Sequence[Ints]) -> None:
        chosen = sorted({*centers[0].tolist(), *self.open_sites})
        paid = self._costs.nearest(np.array(chosen))[0].tolist()
        if (value := math.fsum(paid + self.fixed_costs[chosen].tolist())) < self.best:
            self.best = value
            self.centers = list(centers)
            self.run.offer(value + self._unavoidable, Solution(tuple(chosen)), is_better=True)

    def neighbours(self) -> Neighbours:
        return Neighbours(self._costs, self.run.checkpoint)


def _costs_by_type(instance: Instance, run: Run) -> list[Costs]:
    by_type = instance.by_type(len(_limits(instance, run)))
    return [Costs(each, run.route, instance.open_sites) for each in by_type]


def dense_task_fits(instance: Instance, run: Run) -> bool:
    """Return whether a DenseTask fits in memory. If not, a run without a time limit ends here."""
    pairs = len(_limits(instance, run)) * instance.n * instance.site_count
    return run.route is Route.DENSE or run.proof_fits(_BYTES_PER_PAIR * pairs)


class LargeTypes(NamedTuple):
    """The task for several types off the dense route, where each type is first solved alone."""

    instance: Instance
    run: Run


def prepare(instance: Instance, run: Run) -> Task | LargeTypes:
    limits, m = _limits(instance, run), instance.site_count
    several, is_dense = run.options.problem in SEVERAL_TYPES, run.route is Route.DENSE
    if not several:
        run.refute_if(out_of_reach(instance, limits[0], run.route))
    elif len(limits) > m:
        run.refute_if(f"{len(limits)} types of facility need a site each, and there are {m}")
    elif not is_dense:
        return LargeTypes(instance, run)
    task = DenseTask(instance, run) if is_dense else SparseTask(instance, run)
    task.end_if_all_are_open()
    return task
