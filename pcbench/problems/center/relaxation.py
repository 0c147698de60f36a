"""val(RP3), the strongest LP-based bound of Calik (2013), section 4.3.2."""

from collections.abc import Callable

from pcbench.problems.center.bounds import ub2
from pcbench.problems.center.question import lp_bracket
from pcbench.problems.center.task import Task
from pcbench.work import note_statistic


def rp3(task: Task) -> None:
    """Algorithm 1: binary search between LB2 and UB2 for the least radius whose LP is feasible.

    The LP at radius r: y >= 0, sum(y) <= p, and y sums to at least 1 within r of each client.
    """
    ub2(task)
    lp_bracket(task).narrow()


def start_bounds(task: Task) -> None:
    """The bounds that the `bounds` setting asks an exact method to start from."""
    run = task.run
    methods: dict[object, Callable[[Task], None]] = {
        "none": Task.offer_any,
        "quick": ub2,
        "rp3": rp3,
    }
    methods[run.options.parameters["bounds"]](task)
    run.note("start_lower", run.lower)
    note_statistic("root_bound", run.lower)
    run.note("start_upper", run.upper)
