"""pcbench's own exact method for the set covering problem."""

import math
from itertools import islice

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.portfolio import Portfolio, Strategy
from pcbench.problems.cover.on_lists import ListBound, ListSearch
from pcbench.problems.cover.task import Task
from pcbench.problems.cover.working_set import Subset, WorkingSet
from pcbench.refutation import Refutation
from pcbench.runs.route import Route
from pcbench.search.attempt import SubsetAttempt, go_on_from, strategy_for
from pcbench.search.descent import Descent
from pcbench.search.keeper import saved_proof
from pcbench.search.spreading import spread
from pcbench.search.turns import TurnTuning, take_turns

# Any gain counts, as the objective moves in whole centers; and its proofs are cheap to begin.
_TURNS = TurnTuning(bound_share=0.4, least_gain=0, small_gap=1, work_per_pair=30)
_POOL_TURNS = TurnTuning(bound_share=0.6, least_gain=0, small_gap=1, work_per_pair=60)
_PROOF_CLIENTS = 50  # for each center: about what the subset of a proof grows to
_SPREAD_ROUNDS = 30  # each doubles the centers, but reaches only one more part of a broken network


def auto(task: Task) -> None:
    """The model is that of `mip`. A swap search and the LP narrow the gap; once that stalls, the
    center problem's search and proof are asked whether one center fewer will do."""
    run = task.run
    if saved := saved_proof(run):
        task.offer(np.setdiff1d(saved.centers, task.open_sites))
        oracle = _Counts(WorkingSet(task))
        oracle.working.subset = Subset(task, saved.clients)
        go_on_from(saved, oracle.attempt(run.upper), oracle)
        return
    task.offer_at(task.costs.cheapest[1][task.clients], task.radius)
    if run.route is Route.SAMPLED:
        _narrow_on_pools(task)
    for sites, cost in islice(spread(task.costs, task.m, task.radius, growth=1), _SPREAD_ROUNDS):
        task.offer_at(sites, float(cost.max()))
        run.checkpoint()
    working = WorkingSet(task)
    working.offer_greedily()

    def proof_pairs() -> int:
        return len(working.subset.clients) * task.m

    take_turns(run, ListBound(working), [ListSearch(working)], proof_pairs, run.tuned(_TURNS))
    Descent(run, _Counts(working)).go()


def _narrow_on_pools(task: Task) -> None:
    """Begin with the general forms' search and bound, which need no lists of all the sites."""
    from pcbench.problems.general_cover.sampled import narrow_plain

    def proof_pairs() -> int:
        return int(min(len(task.clients), _PROOF_CLIENTS * task.run.upper)) * task.m

    task.sites = narrow_plain(task.instance, task.run, (proof_pairs, _POOL_TURNS))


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
        self._clients = subset.clients
        return Portfolio.starting_at(self._sites, subset.bits, subset.reduced, p, self.strategy)

    def _subset_clients(self) -> Ints:
        return self._clients

    def _submit(self, sites: Ints) -> bool:
        self._sites = sites
        return not len(self.working.submit(sites))

    def _refute(self, refutation: Refutation | None) -> None:
        self.run.prove(self.limit)
