"""pcbench's own exact method for the p-median problem."""

import math

from pcbench.problems.median.sparse.branching import new_tree
from pcbench.problems.median.sparse.regions import Regions
from pcbench.problems.median.sparse.root import Root
from pcbench.problems.median.sparse.tuning import TreeTuning
from pcbench.problems.median.task import DenseTask, Task, dense_task
from pcbench.problems.median.tree import prune, relaxed


def auto(task: Task) -> None:
    """The model is that of `mip`. Its LP and a swap search feed each other until the gap stops
    shrinking. Then one tree, and trees for separate regions, take turns on the sites that are left.

    If it finds no solution to begin from, it is the dense method.
    """
    root = Root(task)
    if root.start():
        root.until_it_stalls()
        close_the_gap(root)
        return
    from pcbench.problems.median.dense import dense

    dense(task if isinstance(task, DenseTask) else dense_task(task.instance, task.run))


def close_the_gap(root: Root) -> None:
    run = root.task.run
    tuning = run.tuned(TreeTuning())
    while True:
        run.note("root_bound", run.lower)
        run.checkpoint()
        if run.proof_fits(root.pairs_left * tuning.bytes_per_pair) and _branch(root, tuning):
            return
        root.until_it_stalls()


def _branch(root: Root, tuning: TreeTuning) -> bool:
    """False if a list proves too short."""
    task = root.task
    problem = root.truncated(tuning.headroom, sites_per_center=task.m)
    node = root.node(problem)
    penalties = relaxed(problem, node)
    node.bound = penalties.bound
    if not prune(problem, node, penalties):
        task.prove(math.inf)
        return True
    tree, regions = new_tree(problem, node.copy()), Regions(problem, node)
    while tree.open and not problem.too_short.any():
        task.run.checkpoint()
        if regions.have_the_turn(tree_pairs=len(tree.open) * len(node.lists.value)):
            regions.step()
        else:
            tree.explore(tuning.nodes_at_once)
    root.lengthen(problem)
    return not tree.open
