"""Branch and cut for multiple allocation, from Calik (2013), section 7.2."""

import math
from dataclasses import replace
from functools import partial

from pcbench.arrays import Floats
from pcbench.cover.answer import Verdict
from pcbench.problems.capacitated.models import Centers, decide
from pcbench.problems.capacitated.searches import allocate, cp2_at_radius, search
from pcbench.problems.capacitated.task import Task, Within
from pcbench.solvers.lazy import solve_with_lazy_rows


def branch_and_cut(task: Task) -> None:
    """Binary search. At each radius the model MP has only y: min sum(y) <= p, (6.15), (6.16), and

        sum of K_j^r y_j over the sites that S reaches >= the demand of S        (7.14)

    for every set S of clients. SCIP gets those lazily, from a minimum cut of each integer point.
    """
    search(task, _master)


def hybrid(task: Task) -> None:
    """Section 7.3: branch and cut for `switch_seconds`. Where that is not enough, CP2 decides that
    radius and all smaller ones."""
    seconds = float(task.run.options.parameters["switch_seconds"])
    too_small = -1.0

    def ask(within: Within) -> Verdict:
        nonlocal too_small
        if within.radius > too_small:
            if (verdict := _master(within, seconds)) is not Verdict.UNKNOWN:
                return verdict
            too_small = within.radius
        return cp2_at_radius(within, [])

    search(task, ask)


def _master(within: Within, seconds: float = math.inf) -> Verdict:
    settings = within.task.run.solver_settings()
    settings = replace(settings, seconds=min(settings.seconds, seconds))
    centers = Centers(within, settings)
    centers.add_covering()
    centers.model.cost[centers.y] = 1

    def violated(values: Floats) -> list[tuple[Floats, float]]:
        cuts = map(within.flow_cut, within.send(centers.chosen(values))[1])
        return [(coefficients / centers.unit, total / centers.unit) for coefficients, total in cuts]

    verdict, values = decide("mp", centers, settings, partial(solve_with_lazy_rows, violated))
    if values is None:
        return verdict
    if allocate(within, centers.chosen(values)) is not Verdict.YES:
        within.task.give_up()
    return Verdict.YES
