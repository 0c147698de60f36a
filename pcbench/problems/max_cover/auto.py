"""pcbench's own exact method for the maximal covering problem."""

import numpy as np

from pcbench.cover.swaps import SwapSearch
from pcbench.kernels.sparse import pattern
from pcbench.problems.max_cover.task import Task
from pcbench.problems.median import auto as median
from pcbench.problems.median.sparse.root import Root

_WORK_PER_PAIR, _SLICES = 5000, 20

preload = median.preload


def auto(task: Task) -> None:
    """The model is that of `mip`, and the method is the median's."""
    root = Root(task)
    root.start()
    median.until_it_stalls(root)
    _try_to_cover_all(task, root)
    median.close_the_gap(root)


def _try_to_cover_all(task: Task, root: Root) -> None:
    """Where the LP says that it may be possible, the center problem's search is the better one."""
    task.run.checkpoint()
    sites, near = root.pool(), task.neighbours()
    start, column, _ = near.below(near.ceilings, sites, cheapest_first=False)
    if root.bound > near.ceilings[np.diff(start) == 0].sum() or not len(column):
        return
    known = np.flatnonzero(np.isin(sites, task.centers[0]))
    lists = pattern(np.unique(start), column)
    search = SwapSearch(lists, len(sites), known, root.p, task.run.options.seed)
    for _ in range(_SLICES):
        search.advance(min(_WORK_PER_PAIR * len(column), 10**9) // _SLICES)
        task.offer([sites[search.sites]])
        task.run.checkpoint()
