"""p-SBsearch, from Shih (2005), section 2."""

from pcbench.cover.models import pc_sc2
from pcbench.problems.center.question import bracket
from pcbench.problems.center.task import Task


def sbsearch(task: Task) -> None:
    """Binary search over all the distinct distances, with the model PC-SC2 at each:

        min z  s.t.  z + sum of y_j within the radius of client i >= 1,  sum(y) = p

    As in the paper, a time-out sends the search upwards. Unlike there, it proves no bound.
    """
    search = bracket(task, pc_sc2)
    task.offer_any()
    search.steer()
