"""pcbench's own exact method for the capacitated p-center problem."""

import math

import numpy as np

from pcbench.cover.answer import Verdict
from pcbench.instances.instance import Instance
from pcbench.nearby import neighbours
from pcbench.problems.capacitated.attempt import Oracle
from pcbench.problems.capacitated.task import Task
from pcbench.problems.center import auto as uncapacitated
from pcbench.problems.center.nested import solve_center
from pcbench.runs.options import BUILT_IN, Options
from pcbench.search.descent import QUICK_EFFORT, Descent

_UNCAPACITATED_SHARE, _UNCAPACITATED_SECONDS = 0.1, 20
_WIDENING, _MOST_WIDENINGS = 1.4, 12


def auto(task: Task) -> None:
    """The model is CP2 at each radius. A greedy solution comes first, then the uncapacitated bound.

    At each radius an ejection search looks for a solution, and knapsack weights for a refutation.
    What they leave goes to the solver: as a choice among whole loads where those are few, and else
    as a choice of centers under flow cuts.
    """
    run, oracle = task.run, Oracle(task)
    oracle.packer.offer_at_once()
    seconds = min(_UNCAPACITATED_SHARE * run.remaining, _UNCAPACITATED_SECONDS)
    part = run.part(bounds_count=True, solver=BUILT_IN, time_limit=max(seconds, 1e-9))
    solve_center(task.instance, part, uncapacitated.auto)
    run.checkpoint()
    oracle.start_from(() if part.solution is None else part.solution.centers)
    # From below, as the lists are shortest there; and the bound is often the optimum.
    value = max(run.lower, part.upper if part.upper < math.inf else 0)
    for _ in range(_MOST_WIDENINGS):
        limit = oracle.first_limit_from(np.nextafter(value, math.inf))
        if limit >= run.upper or oracle.attempt(limit).play(QUICK_EFFORT) is Verdict.YES:
            break
        value = _WIDENING * limit
    Descent(run, oracle).go()


def preload(instance: Instance, options: Options) -> None:
    uncapacitated.preload(instance, options)
    neighbours.preload(instance.distances)
