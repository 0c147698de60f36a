"""pcbench's own exact method for the p-median problem."""

import math

from pcbench.instances.instance import Instance
from pcbench.kernels.compiling import import_together
from pcbench.limits import memory_shortfall
from pcbench.nearby import neighbours
from pcbench.problems.median.sparse.branching import new_tree
from pcbench.problems.median.sparse.regions import Regions
from pcbench.problems.median.sparse.root import Root
from pcbench.problems.median.task import Ledger, Task, with_matrix
from pcbench.problems.median.tree import prune, relaxed
from pcbench.runs.options import BUILT_IN, SOLVERS, Options
from pcbench.search.stalling import doubt_for_memory

_TREE_HEADROOM = 1.8
_NODES_AT_ONCE = 10
_MOSTLY_ONE_REGION, _REGIONS_TURNS = 0.7, 3
_MOST_PAIRS_IN_A_TREE = 2 * 10**7
_BYTES_PER_PAIR = 400


def auto(task: Ledger) -> None:
    """The model is that of `mip`. Its LP and a swap search feed each other until the gap stops
    shrinking. Then one tree, and trees for separate regions, take turns on the sites that are left.

    With a solver of OR-Tools, or if it finds no solution to begin from, it is the dense method.
    """
    if task.run.options.solver != BUILT_IN or not (root := Root(task)).start():
        from pcbench.problems.median.dense import dense

        dense(task if isinstance(task, Task) else with_matrix(task))
        return
    until_it_stalls(root)
    close_the_gap(root)


def close_the_gap(root: Root) -> None:
    task = root.task
    while True:
        task.run.note("root_bound", task.run.lower)
        if shortfall := memory_shortfall(root.pairs_left * _BYTES_PER_PAIR):
            doubt_for_memory(task.run, shortfall)
            if task.run.options.time_limit is None:
                return
        elif _finish(root):
            return
        until_it_stalls(root)


def preload(instance: Instance, options: Options) -> None:
    neighbours.preload(instance.distances)
    if options.solver in SOLVERS:
        import_together(["pcbench.problems.median.dense"])


def until_it_stalls(root: Root) -> None:
    task, idle = root.task, 0
    while idle < (2 if root.is_whole else 4):
        task.run.checkpoint()
        bound, best = root.bound, task.best
        root.step()
        idle = 0 if 0 < task.best - root.bound <= 0.97 * (best - bound) else idle + 1


def _finish(root: Root) -> bool:
    """False if a list proves too short."""
    task = root.task
    task.run.checkpoint()
    problem = root.truncated(_TREE_HEADROOM, task.m)
    node = root.node(problem)
    node.bound = (found := relaxed(problem, node)).bound
    if not prune(problem, node, found):
        task.prove(math.inf)
        return True
    tree, regions = new_tree(problem, node.copy()), Regions(problem, node)
    share = 0 if regions.largest_share > _MOSTLY_ONE_REGION else _REGIONS_TURNS
    while tree.open and not problem.too_short.any():
        task.run.checkpoint()
        is_deep = share and len(tree.open) * len(node.lists.value) > _MOST_PAIRS_IN_A_TREE
        if regions.is_stuck or (regions.work >= share * problem.work and not is_deep):
            tree.explore(_NODES_AT_ONCE)
        else:
            regions.step()
    root.lengthen(problem)
    return not tree.open
