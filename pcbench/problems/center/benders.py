"""Benders decomposition, from Calik (2013), section 8.1."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcbench import clock
from pcbench.arrays import Array, Bools, Ints
from pcbench.cover.answer import NO, UNKNOWN, Answer, Verdict
from pcbench.problems.center.question import bracket
from pcbench.problems.center.relaxation import start_bounds
from pcbench.problems.center.task import Task
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model
from pcbench.solvers.tuning import Settings

Rays = Callable[[Bools, Ints, Settings], list[Ints] | None]
"""For the open sites, the clients i with alpha_i = 1 in each ray of DF. None on a time-out."""


def benders(task: Task) -> None:
    """Binary search. At each radius the master BR is min sum(y) under the cuts so far.

    With y fixed, the dual DF is max sum(alpha) - sum beta_ij y_j, with 0 <= alpha_i <= beta_ij. It
    is unbounded just when some client i has no open site within the radius, and its ray gives the
    cut sum beta_ij y_j >= sum(alpha). With `rays=paper`, DF and MDF go to the LP solver, for one
    ray a round. By default several rays a round are read off the cover: that is row generation.
    """
    start_bounds(task)
    rays = _by_lp if task.run.options.parameters["rays"] == "paper" else _disjoint_uncovered

    def benders_master(covers: Bools, budget: int, settings: Settings) -> Answer:
        return _master(covers, budget, settings, rays)

    bracket(task, benders_master).narrow()


def _master(covers: Bools, budget: int, settings: Settings, rays_for: Rays) -> Answer:
    deadline = clock.now() + settings.seconds

    def now() -> Settings:
        return replace(settings, seconds=deadline - clock.now(), family="cover")

    model = Model()
    y = model.add_variables(covers.shape[1], cost=1)
    model.add_row(y, upper=budget)
    sites = np.empty(0, np.int64)
    while rays := rays_for(covers, sites, now()):
        for clients in rays:
            model.add_row(y, covers[clients].sum(axis=0), lower=len(clients))
        outcome = solve(model, now())
        if outcome.values is None:
            return NO if outcome.infeasible else UNKNOWN
        sites = np.flatnonzero(outcome.values > 0.5)
    return UNKNOWN if rays is None else Answer(Verdict.YES, sites)


def _disjoint_uncovered(covers: Bools, sites: Ints, settings: Settings) -> list[Ints]:
    """Uncovered clients that share no site, those with the fewest sites first."""
    uncovered = np.flatnonzero(~covers[:, sites].any(axis=1))
    taken, rays = np.zeros(covers.shape[1], bool), []
    for client in uncovered[np.argsort(covers[uncovered].sum(axis=1), kind="stable")]:
        if not (covers[client] & taken).any():
            rays.append(np.array([client]))
            taken |= covers[client]
    return rays


def _by_lp(covers: Bools, sites: Ints, settings: Settings) -> list[Ints] | None:
    """MDF has a constant objective, and holds DF's at 1 so that its solution is a ray."""
    settings, (clients, columns) = replace(settings, solver="glop"), np.nonzero(covers)
    model, pairs = Model(), np.arange(len(clients))
    alpha = model.add_variables(len(covers), cost=-1, upper=np.inf, integer=False)
    is_open: Array = np.isin(columns, sites)
    beta = model.add_variables(len(pairs), cost=is_open, upper=np.inf, integer=False)
    model.add_rows(len(pairs), (pairs, alpha[clients], 1), (pairs, beta, -1), upper=0)
    dual = solve(model, settings)
    if not (dual.unbounded or dual.infeasible):  # it is feasible, but GLOP may not tell them apart
        return [] if dual.optimal else None
    model.add_row(np.append(alpha, beta), -model.cost, lower=1, upper=1)
    model.cost[:] = 0
    if (ray := solve(model, settings).values) is None:
        return None
    # A covered client adds nothing to the ray's value, and would only weaken its cut.
    return [np.flatnonzero((ray[alpha] > 1e-9) & ~covers[:, sites].any(axis=1))]
