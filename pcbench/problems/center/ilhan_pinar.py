"""Ilhan and Pinar (2001), as Shih (2005, section 3) and Calik (2013, section 3.1) describe it."""

from pcbench.cover.answer import Verdict
from pcbench.problems.center.question import lp_bracket, set_cover_bracket
from pcbench.problems.center.task import Task


def ilhan_pinar(task: Task) -> None:
    """Bisect on the LP for a lower bound; from there, step up until the integer model is feasible.

    Both ask for y that covers every client within the radius, with sum(y) <= p. Unless
    `objective` is `paper`, the integer model also minimises sum(y), to guide the solver.
    """
    relaxed = lp_bracket(task)
    task.offer_any()
    relaxed.narrow(relaxed.halfway)
    task.run.note("lp_bound", task.run.lower)

    exact = set_cover_bracket(task)
    index = 0
    while exact.ask(index) is not Verdict.YES:
        index += 1
