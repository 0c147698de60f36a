"""Algorithms 3 and 4 of Calik (2013): binary searches over the radii."""

from collections.abc import Callable

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.answer import Verdict
from pcbench.problems.capacitated.bounds import candidate_radii
from pcbench.problems.capacitated.models import Centers, decide, decide_allocation, one_radius
from pcbench.problems.capacitated.task import Task, Within
from pcbench.search.bracket import Bracket, Reply


def search(task: Task, ask: Callable[[Within], Verdict]) -> None:
    def question(radius: float) -> Reply:
        within = Within(task, radius)
        return Reply(Verdict.NO if within.hopeless else ask(within))

    Bracket(task.run, candidate_radii(task), question).narrow()


def binary(task: Task) -> None:
    """Algorithm 4. At each radius, CP2: every client is assigned within it, x_ij <= y_j,
    sum_i h_i x_ij <= K_j^r y_j and sum(y) <= p."""
    search(task, lambda within: _cp2(within, []))


def successive(task: Task) -> None:
    """Algorithm 3. At each radius, UP chooses p centers that cover everyone and meet (6.15) and
    (6.16), and SAP tries to allocate to them. Centers that fail are cut off; after `max_cuts` of
    those, CP2 decides."""
    search(task, _choose_then_allocate)


def _cp2(within: Within, rejected: list[Ints]) -> Verdict:
    settings = within.task.run.solver_settings()
    centers = Centers(within, settings)
    for sites in rejected:
        centers.model.add_row(centers.y[sites], upper=len(sites) - 1)
    return decide_allocation("cp2", one_radius(centers), settings)


def _choose_then_allocate(within: Within) -> Verdict:
    task, run = within.task, within.task.run
    up = Centers(within, run.solver_settings())
    up.add_covering()
    up.model.add_row(up.y, lower=min(task.p, within.usable.sum()))
    rejected: list[Ints] = []
    while len(rejected) <= int(run.options.parameters["max_cuts"]):
        verdict, values = decide("up", up, run.solver_settings())
        if values is None:
            return verdict
        sites = up.chosen(values)
        if (verdict := allocate(within, sites)) is not Verdict.NO:
            return verdict
        rejected.append(sites)
        up.model.add_row(up.y[sites], upper=len(sites) - 1)
    return _cp2(within, rejected)


def allocate(within: Within, sites: Ints) -> Verdict:
    """SAP. With multiple allocation it is a maximum flow."""
    task, settings = within.task, within.task.run.solver_settings()
    if task.may_split:
        if (sent := within.send(sites)[0]) is not None:
            task.offer(sites, sent)
        return Verdict.NO if sent is None else Verdict.YES
    fixed = Within(task, within.radius)
    fixed.usable = np.isin(np.arange(len(fixed.usable)), sites)
    fixed.allowed &= fixed.usable
    centers = Centers(fixed, settings)
    centers.model.lower[centers.y[sites]] = 1
    return decide_allocation("sap", one_radius(centers), settings)
