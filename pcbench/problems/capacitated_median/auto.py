"""pcbench's own exact method for the capacitated p-median problem."""

import math
from contextlib import suppress

from pcbench.problems.capacitated import auto as capacitated
from pcbench.problems.capacitated.task import Task as CapacitatedTask
from pcbench.problems.capacitated_median.search import Search
from pcbench.problems.capacitated_median.task import Bounds, Task
from pcbench.problems.capacitated_median.tree import Tree
from pcbench.runs.events import Doubt, Event, Incumbent, Shares
from pcbench.runs.route import Route
from pcbench.runs.run import Finished

_FIRST_ANNEALINGS = 3  # so that the bound has a good solution to aim at
_FAR_GAP = 0.01  # relative; further apart than this on a large instance, no proof is in sight
_LARGE_CLIENTS = 500
_SEARCH_SHARES = 0.15, 2  # of the tree's work: where a proof is in sight, and where not
_SUGGESTED_EVERY = 3  # annealings begin from the tree's sites


def auto(task: Task) -> None:
    """Solve the model of `mip`. Annealing and a tree with knapsack bounds take turns.

    On a large instance, location and allocation on the nearest centers comes first.
    """
    run = task.run
    if run.route is Route.DENSE:
        _offer_any(task)
    else:
        from pcbench.problems.capacitated_median.sampled import narrow

        narrow(task, _offer_any)
    if run.solution is None:
        return
    run.checkpoint()
    bounds = Bounds(task)
    search = Search(task, bounds)
    for _ in range(_FIRST_ANNEALINGS):
        run.checkpoint()
        search.step()
    run.checkpoint()
    tree, turns = Tree(task, bounds), 0
    while tree.open:
        run.checkpoint()
        is_far = task.n > _LARGE_CLIENTS and run.upper > (1 + _FAR_GAP) * run.lower
        if search.work > _SEARCH_SHARES[is_far] * tree.work:
            tree.step()
        elif (turns := turns + 1) % _SUGGESTED_EVERY == 0 and tree.suggested is not None:
            search.start_from(tree.suggested)
        else:
            search.step()


def _offer_any(task: Task) -> None:
    """The capacitated center's first solution; or its proof that there is none."""

    def take(event: Event) -> None:
        if isinstance(event, Doubt):
            task.run.doubt(event.reason)
        if isinstance(event, Incumbent) and isinstance(event.solution.assignment, Shares):
            task.offer(event.solution.assignment.columns[1])
            raise Finished

    part = task.run.part(watch=take, problem="capacitated", solver="cp-sat")
    with suppress(Finished):
        capacitated.auto(CapacitatedTask(task.instance, part))
    if part.lower == math.inf:
        task.run.prove(math.inf)
