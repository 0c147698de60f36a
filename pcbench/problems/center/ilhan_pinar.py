"""Ilhan and Pinar (2001), as Shih (2005, section 3) and Calik (2013, section 3.1) describe it."""

from pcbench.cover.answer import Verdict
from pcbench.cover.fractional import fractional_cover
from pcbench.cover.models import set_cover
from pcbench.problems.center.question import bounding_bracket, bracket
from pcbench.problems.center.task import Task


def ilhan_pinar(task: Task) -> None:
    """Bisect on the LP for a lower bound; from there, step up until the integer model is feasible.

    Both ask for y that covers every client within the radius, with sum(y) <= p.
    """
    relaxed = bounding_bracket(task, fractional_cover)
    task.offer_any()
    relaxed.narrow(relaxed.halfway)
    task.run.note("lp_bound", task.run.lower)

    exact = bracket(task, set_cover)
    index = 0
    while exact.ask(index) is not Verdict.YES:
        index += 1
