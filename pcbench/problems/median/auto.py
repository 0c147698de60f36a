"""pcbench's own exact method for the p-median and simple location problems."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

from pcbench.problems.median.sparse.branching import new_tree
from pcbench.problems.median.sparse.coarse import start_coarsely
from pcbench.problems.median.sparse.dive import dive
from pcbench.problems.median.sparse.regions import Regions
from pcbench.problems.median.sparse.root import Root
from pcbench.problems.median.sparse.tuning import RegionTuning, TreeTuning
from pcbench.problems.median.task import DenseTask, Task, dense_task_fits
from pcbench.problems.median.tree import prune, relaxed


def auto(task: Task) -> None:
    """The model is that of `mip`. Its LP and a swap search feed each other until the gap stops
    shrinking. Then one tree, and trees for separate regions, take turns on the sites that are left.

    If it finds no solution to begin from, it is the dense method.
    """
    root = Root(task)
    if start_coarsely(root) or root.start():
        root.until_it_stalls()
        close_the_gap(root)
        return
    from pcbench.problems.median.dense import dense

    if isinstance(task, DenseTask):
        dense(task)
    elif dense_task_fits(task.instance, task.run):
        dense(DenseTask(task.instance, task.run))


def close_the_gap(root: Root) -> None:
    run = root.task.run
    tuning = run.tuned(TreeTuning())
    phases = _phases(tuning, run.tuned(RegionTuning()))
    while True:
        run.note("root_bound", run.lower)
        run.checkpoint()
        if run.proof_fits(root.pairs_left * tuning.bytes_per_pair) and _branch(
            root, tuning, phases
        ):
            return
        root.until_it_stalls()


def _phases(tuning: TreeTuning, usual: RegionTuning) -> Iterator[tuple[float, RegionTuning]]:
    """The work for each, and how it draws the regions. Which way is quick cannot be foreseen."""
    for number, (margin, horizon) in enumerate(cycle(usual.margins_and_horizons)):
        work = tuning.first_phase * tuning.phase_growth**number
        yield work, replace(usual, margin=margin * usual.margin, horizon=horizon * usual.horizon)


def _branch(root: Root, tuning: TreeTuning, phases: Iterator[tuple[float, RegionTuning]]) -> bool:
    """False if a list proves too short. Or if the incumbent has closed half of the gap, since the
    root then rules out far more."""
    task = root.task
    problem = root.truncated(tuning.headroom, sites_per_center=task.m)
    node = root.node(problem)
    penalties = relaxed(problem, node)
    node.bound = penalties.bound
    if not prune(problem, node, penalties):
        task.prove(math.inf)
        return True
    gap, tree = task.best - root.bound, new_tree(problem, node.copy())
    for work, region_tuning in phases:
        regions = Regions(problem, node, region_tuning)
        while tree.open and not problem.too_short.any() and regions.all_work < work:
            task.run.checkpoint()
            if regions.have_the_turn(tree_pairs=len(tree.open) * len(node.lists.value)):
                regions.step()
            else:
                tree.explore(tuning.nodes_at_once)
        if not tree.open or problem.too_short.any():
            break
        dive(problem, node)
        if task.best - root.bound < gap / 2 and tree.progress < tuning.progress_kept:
            break
    root.lengthen(problem)
    return not tree.open
