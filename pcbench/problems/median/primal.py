"""Make a solution of the columns that a relaxation took."""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.problems.median.task import DenseTask


def closing_costs(costs: Floats, sites: Ints, unreachable: float) -> Floats:
    """How much the objective rises if each of the sites alone is closed."""
    block = np.column_stack([costs[:, sites], np.full(len(costs), unreachable)])
    two = np.partition(block, 1, axis=1)
    return np.bincount(block.argmin(axis=1), two[:, 1] - two[:, 0], len(sites) + 1)[:-1].astype(
        float
    )


def set_primal(task: DenseTask, columns: Ints) -> list[Ints]:
    """Boffey and Karkazis's SETPRIMAL: while a type has too many sites, close the one that costs
    least to lose. Then end each conflict in the same way. A type left with none gets one."""
    centers = task.by_type(columns)

    def losses(kind: int) -> Floats:
        saved = task.fixed_costs[kind * task.m + centers[kind]]
        return closing_costs(task.costs[kind], centers[kind], task.unreachable) - saved

    for kind in range(task.types):
        while len(centers[kind]) > task.p[kind]:
            centers[kind] = np.delete(centers[kind], losses(kind).argmin())
    for site in np.flatnonzero(np.bincount(np.concatenate(centers), minlength=task.m) > 1):
        rivals = [kind for kind in range(task.types) if site in centers[kind]]
        rivals.remove(max(rivals, key=lambda kind: losses(kind)[centers[kind] == site][0]))
        for kind in rivals:
            centers[kind] = centers[kind][centers[kind] != site]
    for kind in range(task.types):
        if not len(centers[kind]):
            totals = task.costs[kind].sum(axis=0) + task.fixed_costs.reshape(-1, task.m)[kind]
            totals[np.concatenate(centers)] = np.inf
            centers[kind] = np.flatnonzero(totals < np.inf)[np.argsort(totals[totals < np.inf])[:1]]
    return centers
