"""Algorithms 3 and 4 of Calik (2013): binary searches over the radii."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.answer import Verdict
from pcbench.problems.capacitated.attempt import Oracle
from pcbench.problems.capacitated.bounds import candidate_radii
from pcbench.problems.capacitated.models import Centers, decide, decide_allocation, one_radius
from pcbench.problems.capacitated.task import Task, Within
from pcbench.runs.options import BUILT_IN
from pcbench.search.bracket import Bracket, Reply
from pcbench.solvers.tuning import Settings

_WARM_EFFORT = 10**8


def search(task: Task, ask: Callable[[Within], Verdict]) -> None:
    """The built-in solver is the three steps of `auto`, and the warm start their first turn."""
    run, radii = task.run, candidate_radii(task)
    is_built_in = run.options.solver == BUILT_IN
    oracle = Oracle(task) if is_built_in or run.options.warm_start else None
    seconds = run.options.subproblem_limit or np.inf

    def question(radius: float) -> Reply:
        within = Within(task, radius)
        if within.hopeless:
            return Reply(Verdict.NO)
        if oracle is not None:
            attempt = oracle.attempt(oracle.first_limit_from(np.nextafter(radius, np.inf)))
            verdict = attempt.play(_WARM_EFFORT)
            while is_built_in and verdict is Verdict.UNKNOWN and attempt.seconds < seconds:
                verdict = attempt.play(2 * attempt.work)
            if is_built_in or verdict is not Verdict.UNKNOWN:
                return Reply(verdict)
        return Reply(ask(within))

    Bracket(run, radii, question).narrow()


def binary(task: Task) -> None:
    """Algorithm 4. At each radius, CP2: every client is assigned within it, x_ij <= y_j,
    sum_i h_i x_ij <= K_j^r y_j and sum(y) <= p."""
    search(task, lambda within: cp2_at_radius(within, []))


def successive(task: Task) -> None:
    """Algorithm 3. At each radius, UP chooses p centers that cover everyone and meet (6.15) and
    (6.16), and SAP tries to allocate to them. Centers that fail are cut off; after `max_cuts` of
    those, CP2 decides."""
    search(task, _choose_then_allocate)


def cp2_at_radius(within: Within, rejected: list[Ints]) -> Verdict:
    settings = _settings(within.task)
    centers = Centers(within, settings)
    for sites in rejected:
        centers.model.add_row(centers.y[sites], upper=len(sites) - 1)
    return decide_allocation("cp2", one_radius(centers), settings)


def _choose_then_allocate(within: Within) -> Verdict:
    task, run = within.task, within.task.run
    up = Centers(within, _settings(task))
    up.add_covering()
    up.model.add_row(up.y, lower=min(task.p, within.usable.sum()))
    rejected: list[Ints] = []
    while len(rejected) <= int(run.options.parameters["max_cuts"]):
        verdict, values = decide("up", up, _settings(task))
        if values is None:
            return verdict
        sites = up.chosen(values)
        if (verdict := allocate(within, sites)) is not Verdict.NO:
            return verdict
        rejected.append(sites)
        up.model.add_row(up.y[sites], upper=len(sites) - 1)
    return cp2_at_radius(within, rejected)


def allocate(within: Within, sites: Ints) -> Verdict:
    """SAP. With multiple allocation it is a maximum flow."""
    task, settings = within.task, _settings(within.task)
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


def _settings(task: Task) -> Settings:
    return replace(task.run.solver_settings(), family="allocation")
