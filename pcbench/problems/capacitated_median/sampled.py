"""What `auto` does first on a large instance: it narrows the gap without a matrix of costs."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from pcbench.problems.capacitated.sparse.location import LocationAllocation
from pcbench.problems.capacitated_median.task import Task
from pcbench.problems.median import task as median
from pcbench.problems.median.sparse.coarse import start_coarsely
from pcbench.problems.median.sparse.root import Root
from pcbench.runs.run import Finished
from pcbench.search.turns import NO_MORE_TURNS, TurnTuning, take_turns

# The dense method holds the matrix, its copy in whole units, and the lists of its root.
_TURNS = TurnTuning(patience=3, work_per_pair=60, bytes_per_pair=60)
_FIRST_ROUNDS = 3  # of the search, so that a good solution comes before any bound
_PLAIN_SHARE, _PLAIN_SECONDS = 0.3, 20  # of the time, at most, for the bound without capacities


def narrow(task: Task, offer_any: Callable[[Task], None]) -> None:
    """Search by location and allocation. Returns only if the dense method is to follow.

    `offer_any` finds a first solution or shows that there is none, should equal loads not fit.
    """
    run = task.run
    rng, amounts = np.random.default_rng(run.options.seed), (task.demands, task.capacities)
    location = LocationAllocation(task.plain_costs, *amounts, task.open_sites, rng, task.offer)
    location.start(task.instance, run)
    for _ in range(_FIRST_ROUNDS):
        run.checkpoint()
        location.step()
    if run.solution is None:
        offer_any(task)
        if run.solution is None:
            return
        location.go_on_from(np.union1d(task.served_by, task.open_sites))
    take_turns(
        run, _WithoutCapacities(task), [location], lambda: task.n * task.m, run.tuned(_TURNS)
    )


class _WithoutCapacities:
    """The bound of the plain p-median, found in one step.

    With many clients to a center the LP with capacities is hardly stronger, as it opens parts of
    centers wherever they are needed.
    """

    def __init__(self, task: Task) -> None:
        self._task = task
        self.work = 0

    def step(self) -> None:
        task, run = self._task, self._task.run
        seconds = max(min(_PLAIN_SHARE * run.remaining, _PLAIN_SECONDS), 1e-9)
        part = run.part(bounds_count=True, problem="median", time_limit=seconds, tolerance=0.01)
        with suppress(Finished):
            plain = median.prepare(task.instance, part)
            assert isinstance(plain, median.Task)
            root = Root(plain)
            if start_coarsely(root) or root.start():
                root.until_it_stalls()
        self.work = NO_MORE_TURNS
