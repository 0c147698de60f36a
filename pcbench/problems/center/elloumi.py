"""Elloumi, Labbé and Pochet (2004), as Shih (2005) and Calik (2013, section 3.1) describe it."""

from pcbench.cover.models import greedy_cover
from pcbench.problems.center.question import bounding_bracket, lp_bracket, set_cover_bracket
from pcbench.problems.center.task import Task


def elloumi(task: Task) -> None:
    """Bsearch finds the bounds, and BsearchEx searches between them with set covers.

    LB* is the least radius at which the cover's LP needs at most p sites. UB* comes from a binary
    search above it with the greedy cover. The set cover is: every client covered, sum(y) <= p.
    Unless `objective` is `paper`, it also minimises sum(y), to guide the solver.
    """
    run = task.run
    task.offer_any()
    relaxed = lp_bracket(task)
    relaxed.narrow()
    if relaxed.low == relaxed.high:
        run.note("lb_star", run.lower)
    bounding_bracket(task, greedy_cover).steer()
    run.note("ub_star", run.upper)
    run.note("bound_seconds", run.elapsed)
    set_cover_bracket(task).narrow()
