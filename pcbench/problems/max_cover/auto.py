"""pcbench's own exact method for the maximal covering problem."""

import numpy as np

from pcbench.cover.swaps import SwapSearch
from pcbench.kernels.sparse import pattern
from pcbench.problems.max_cover.task import Task
from pcbench.problems.median import auto as median
from pcbench.problems.median.sparse.root import Root
from pcbench.runs.route import Route

_WORK_PER_PAIR = 5000  # of the search for a full cover, which finds most within that
_MOST_WORK = 10**9
_SLICES = 20  # each ends with an offer, as nearly a full cover may be the best


def auto(task: Task) -> None:
    """Solve the model of `mip` by the median's method.

    On a large instance the general forms' search and bound come first, as they get further sooner.
    """
    root = Root(task)
    if task.run.route is Route.SAMPLED:
        from pcbench.problems.general_cover.sampled import narrow_plain

        root.take_sites(narrow_plain(task.instance, task.run))
    root.start()
    root.until_it_stalls()
    _try_to_cover_all(task, root)
    median.close_the_gap(root)


def _try_to_cover_all(task: Task, root: Root) -> None:
    """Where the LP says that it may be possible, the center problem's search is the better one."""
    task.run.checkpoint()
    sites, near = root.pool(root.tuning.pool), task.neighbours()
    start, column, _ = near.below(near.ceilings, sites)
    if root.bound > near.ceilings[np.diff(start) == 0].sum() or not len(column):
        return
    known = np.flatnonzero(np.isin(sites, task.centers[0]))
    lists = pattern(np.unique(start), column)
    search = SwapSearch(lists, len(sites), known, root.p, task.run.options.seed)
    for _ in range(_SLICES):
        search.advance(min(_WORK_PER_PAIR * len(column), _MOST_WORK) // _SLICES)
        task.offer([sites[search.sites]])
        task.run.checkpoint()
