"""pcbench's own exact method for the set covering problem."""

import math
from itertools import islice

from pcbench.arrays import Ints
from pcbench.cover.portfolio import Portfolio, Strategy
from pcbench.problems.cover.on_lists import ListBound, ListSearch
from pcbench.problems.cover.task import Task
from pcbench.problems.cover.working_set import WorkingSet
from pcbench.refutation import Refutation
from pcbench.runs.route import SAMPLED_CENTERS, Route
from pcbench.search.attempt import SubsetAttempt, strategy_for
from pcbench.search.descent import Descent
from pcbench.search.spreading import spread
from pcbench.search.turns import Method, TurnTuning, take_turns

# Any gain counts, as the objective moves in whole centers; and its proofs are cheap to begin.
_TURNS = TurnTuning(bound_share=0.4, least_gain=0, small_gap=1, work_per_pair=30)
_SPREAD_ROUNDS = 30  # each doubles the centers, but reaches only one more part of a broken network


def auto(task: Task) -> None:
    """The model is that of `mip`. A swap search and the LP narrow the gap; once that stalls, the
    center problem's search and proof are asked whether one center fewer will do."""
    run = task.run
    task.offer_at(task.costs.cheapest[1][task.clients], task.radius)
    for sites, cost in islice(spread(task.costs, task.m, task.radius, growth=1), _SPREAD_ROUNDS):
        task.offer_at(sites, float(cost.max()))
        run.checkpoint()
    working = WorkingSet(task)
    working.offer_greedily()
    bound, search = _bound_and_search(working)
    take_turns(
        run, bound, [search], lambda: len(working.subset.clients) * task.m, run.tuned(_TURNS)
    )
    Descent(run, _Counts(working)).go()


def _bound_and_search(working: WorkingSet) -> tuple[Method, Method]:
    task = working.task
    has_long_lists = not working.has_all_clients and len(task.sites) >= SAMPLED_CENTERS
    if task.run.route is Route.SAMPLED and has_long_lists:
        from pcbench.problems.cover.sampled import bound_and_search

        return bound_and_search(working)
    return ListBound(working), ListSearch(working)


class _Counts:
    """The oracle for a Descent, whose limits are numbers of centers."""

    can_prove = True

    def __init__(self, working: WorkingSet) -> None:
        self.working = working
        self.strategy = strategy_for(working.task.run)

    def attempt(self, limit: float) -> "_Attempt":
        return _Attempt(self.working, limit, self.strategy)

    def first_limit_from(self, value: float) -> float:
        return math.ceil(value)


class _Attempt(SubsetAttempt):
    def __init__(self, working: WorkingSet, limit: float, strategy: Strategy) -> None:
        super().__init__(working.task.run, limit, strategy)
        self.working, self.task = working, working.task
        self._sites = self.task.sites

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
