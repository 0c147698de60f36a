"""Daskin (2000), as Shih (2005, section 3) and Calik (2013, section 3.1) describe it."""

from pcbench.cover.models import maximal_cover
from pcbench.problems.center.question import bracket
from pcbench.problems.center.task import Task


def daskin(task: Task) -> None:
    """Bisect the interval of distances. At each radius, cover as many clients as p sites can:

    max sum(z)  s.t.  z_i <= sum of y_j within the radius of client i,  sum(y) <= p
    """
    search = bracket(task, maximal_cover)
    task.offer_any()
    search.narrow(search.halfway)
