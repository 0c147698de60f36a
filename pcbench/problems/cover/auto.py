"""pcbench's own exact method for the set covering problem."""

import math
from typing import TYPE_CHECKING

from pcbench.arrays import Ints
from pcbench.cover.portfolio import Portfolio, Strategy
from pcbench.instances.distances.base import Distances
from pcbench.instances.instance import Instance
from pcbench.kernels.compiling import import_together
from pcbench.limits import memory_shortfall
from pcbench.nearby import neighbours
from pcbench.nearby.choice import index_pays
from pcbench.problems.cover.narrowing import Narrowing
from pcbench.problems.cover.task import Task
from pcbench.problems.cover.working_set import WorkingSet
from pcbench.refutation import Refutation
from pcbench.runs.options import Options
from pcbench.search.attempt import SubsetAttempt, strategy_for
from pcbench.search.descent import Descent
from pcbench.search.stalling import doubt_for_memory, work_before_stalling

if TYPE_CHECKING:
    from pcbench.problems.cover.large import LargeNarrowing

_WAIT, _WORK_PER_PAIR = 3, 30
# Below these, a search among all the sites finds smaller covers than one among samples.
_LARGE_FROM_PAIRS, _LARGE_FROM_CENTERS = 2**28, 20


def auto(task: Task) -> None:
    """The model is that of `mip`. A swap search and the LP narrow the gap; once that stalls, the
    center problem's search and proof are asked whether one center fewer will do."""
    run, working = task.run, WorkingSet(task)
    working.offer_greedily()
    narrowing = _narrowing(working)
    while True:
        run.checkpoint()
        before = run.lower, run.upper
        narrowing.step()
        if (run.lower, run.upper) != before:
            narrowing.work_at_last_gain = narrowing.work
        pairs = len(working.subset.clients) * task.m
        shortfall = memory_shortfall(4 * pairs)
        least = work_before_stalling(run, _WORK_PER_PAIR * pairs, shortfall)
        if narrowing.work > max(least, _WAIT * narrowing.work_at_last_gain):
            break
    if shortfall:
        doubt_for_memory(run, shortfall)
    else:
        Descent(run, _Counts(working)).go()


def _narrowing(working: WorkingSet) -> "Narrowing | LargeNarrowing":
    task = working.task
    sees_all = len(working.subset.clients) == len(task.clients)
    if sees_all or len(task.sites) < _LARGE_FROM_CENTERS or not _is_large(task.costs.distances):
        return Narrowing(working)
    from pcbench.problems.cover.large import LargeNarrowing

    return LargeNarrowing(task)


def _is_large(distances: Distances) -> bool:
    return index_pays(distances, _LARGE_FROM_PAIRS)


def preload(instance: Instance, options: Options) -> None:
    neighbours.preload(instance.distances)
    import_together(["pcbench.problems.cover.large"] * _is_large(instance.distances))


class _Counts:
    """The oracle for a Descent, whose limits are numbers of centers."""

    can_prove = True

    def __init__(self, working: WorkingSet) -> None:
        self.working, self.strategy = working, strategy_for(working.task.run)

    def attempt(self, limit: float) -> "_Attempt":
        return _Attempt(self.working, limit, self.strategy)

    def first_limit_from(self, value: float) -> float:
        return math.ceil(value)


class _Attempt(SubsetAttempt):
    def __init__(self, working: WorkingSet, limit: float, strategy: Strategy) -> None:
        super().__init__(working.task.run, limit, strategy)
        self.working, self.task, self._sites = working, working.task, working.task.sites

    def _radius(self) -> float:
        return self.task.radius

    def _subset_portfolio(self) -> Portfolio:
        subset, p = self.working.subset, int(self.limit) - 1 - len(self.task.open_sites)
        return Portfolio.starting_at(self._sites, subset.bits, subset.reduced, p, self.strategy)

    def _submit(self, sites: Ints) -> bool:
        self._sites = sites
        return not len(self.working.submit(sites))

    def _refute(self, refutation: Refutation | None) -> None:
        self.run.prove(self.limit)
