"""pcbench's own exact method, and the local search inside it.

Both put the covering question at falling radii. A swap search answers nearly every yes within
milliseconds, so what is left is one proof that nothing beats the incumbent: by reductions, by the
LP, or by branch and cut. docs/algorithms.md gives the reasons for each part.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from pcbench.cover.portfolio import Goal
from pcbench.instances.distances.base import Points
from pcbench.instances.instance import Instance
from pcbench.kernels.compiling import import_together
from pcbench.nearby.choice import is_sparse
from pcbench.problems.center.attempt import CoverAttempt
from pcbench.problems.center.bounds import far_apart_bound, farthest_first
from pcbench.problems.center.task import Task
from pcbench.problems.center.working_set import WorkingSet
from pcbench.runs.options import Options
from pcbench.search.attempt import strategy_for
from pcbench.search.descent import Descent

if TYPE_CHECKING:
    from pcbench.problems.center.large import Start


def auto(task: Task) -> None:
    """Exact. The model at each radius is the set cover: min sum(y), every client covered."""
    start = None
    if is_sparse(task.costs.distances, task.p):
        from pcbench.problems.center.large import narrow

        start = narrow(task)
    Descent(task.run, Covering(task, can_prove=True, start=start)).go()


def preload(instance: Instance, options: Options) -> None:
    if isinstance(instance.distances, Points):
        import_together(["pcbench.instances.distances.planar"])
    if options.algorithm == "auto" and is_sparse(
        instance.distances, options.p - len(instance.open_sites)
    ):
        import_together(["pcbench.problems.center.large"])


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

    def __init__(self, task: Task, can_prove: bool, start: "Start | None" = None) -> None:
        run = task.run
        sites, far_apart = farthest_first(task, [0])
        task.offer(sites)
        run.refute(*far_apart_bound(task, far_apart))
        run.checkpoint()
        self.can_prove = can_prove
        if start is not None:
            sites, far_apart = start.sites, np.append(far_apart, start.clients)
        self.working = WorkingSet(task, far_apart, sites)
        self.strategy = strategy_for(run, can_prove)

    def attempt(self, limit: float) -> CoverAttempt:
        return CoverAttempt(self.working, limit, self.strategy)

    def first_limit_from(self, value: float) -> float:
        return self.working.first_cost_from(value)
