"""pcbench's own exact method, and the local search inside it.

Both put the covering question at falling radii. A swap search answers nearly every yes within
milliseconds, so what is left is one proof that nothing beats the incumbent: by reductions, by the
LP, or by branch and cut. docs/algorithms.md gives the reasons for each part.
"""

import math

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.portfolio import Goal
from pcbench.problems.center.attempt import CoverAttempt
from pcbench.problems.center.bounds import far_apart_bound, farthest_first
from pcbench.problems.center.task import Task
from pcbench.problems.center.working_set import WorkingSet
from pcbench.runs.route import Route
from pcbench.search.attempt import go_on_from, strategy_for
from pcbench.search.descent import Descent
from pcbench.search.keeper import saved_proof


def auto(task: Task) -> None:
    """Exact. The model at each radius is the set cover: min sum(y), every client covered."""
    if saved := saved_proof(task.run):
        task.offer(np.setdiff1d(saved.centers, task.open_sites))
        oracle = Covering(task, can_prove=True, saved_clients=saved.clients)
        go_on_from(saved, oracle.attempt(task.run.upper), oracle)
        return
    hardest = None
    if task.run.route is Route.SAMPLED:
        from pcbench.problems.center.sampled import narrow

        hardest = narrow(task)
    Descent(task.run, Covering(task, can_prove=True, hardest=hardest)).go()


def local_search(task: Task) -> None:
    """The swap search alone. It ends at the time limit, or when one radius uses up its patience."""
    patience = float(task.run.options.parameters["patience"])
    if not patience:
        size = task.costs.shape[1] * task.p
        patience = 1e-3 * size if task.run.options.time_limit else min(2e-5 * size, 5)
    Descent(task.run, Covering(task, can_prove=False)).go(patience * 1e9)


def back_up(task: Task, bound: float) -> None:
    """For --proof, of a bound that a search got without asking a covering question."""
    oracle = Covering(task, can_prove=True)
    if task.run.backed < bound:
        oracle.attempt(bound).play(math.inf, Goal.PROOF)


class Covering:
    """The oracle for a Descent."""

    def __init__(
        self,
        task: Task,
        can_prove: bool,
        hardest: Ints | None = None,
        saved_clients: Ints | None = None,
    ) -> None:
        """A subset begins with clients who lie far apart and the `hardest`, or as it was saved."""
        run = task.run
        sites, far_apart = farthest_first(task, [0])
        task.offer(sites)
        run.refute(*far_apart_bound(task, far_apart))
        run.checkpoint()
        self.can_prove = can_prove
        if hardest is not None and len(task.sites):
            sites, far_apart = task.sites, np.append(far_apart, hardest)
        if saved_clients is None:
            self.working = WorkingSet(task, np.unique(far_apart), sites)
        else:
            self.working = WorkingSet(task, saved_clients, task.sites)
        self.strategy = strategy_for(run, can_prove)

    def attempt(self, limit: float) -> CoverAttempt:
        return CoverAttempt(self.working, limit, self.strategy)

    def first_limit_from(self, value: float) -> float:
        return self.working.first_cost_from(value)
