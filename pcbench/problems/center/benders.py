"""Benders decomposition, from Calik (2013), section 8.1."""

import time
from dataclasses import replace

import numpy as np

from pcbench.arrays import Bools, Ints
from pcbench.cover.answer import NO, UNKNOWN, Answer, Verdict
from pcbench.problems.center.question import bracket
from pcbench.problems.center.relaxation import start_bounds
from pcbench.problems.center.task import Task
from pcbench.solvers.backend import Settings, solve
from pcbench.solvers.model import Model, sums


def benders(task: Task) -> None:
    """Binary search. At each radius the master BR is min sum(y) under the cuts so far.

    With y fixed, the dual DF of assigning clients is unbounded just when some client i has no
    open site within the radius. Its ray, alpha_i = beta_ij = 1, gives the cut sum_j y_j >= 1 over
    those sites, so DF needs no solver.
    """
    start_bounds(task)
    bracket(task, benders_master).narrow()


def benders_master(covers: Bools, budget: int, settings: Settings) -> Answer:
    deadline = time.perf_counter() + settings.seconds
    model = Model()
    y = model.add_variables(covers.shape[1], cost=1)
    model.add_row(y, upper=budget)
    sites = np.empty(0, np.int64)
    while rays := _disjoint_uncovered(covers, sites):
        model.add_rows(len(rays), sums(covers[rays], y), lower=1)
        left = deadline - time.perf_counter()
        outcome = solve(model, replace(settings, seconds=left, lean=True, presolve=False))
        if outcome.values is None:
            return NO if outcome.infeasible else UNKNOWN
        sites = np.flatnonzero(outcome.values > 0.5)
    return Answer(Verdict.YES, sites)


def _disjoint_uncovered(covers: Bools, sites: Ints) -> list[int]:
    """Uncovered clients that share no site, those with the fewest sites first."""
    uncovered = np.flatnonzero(~covers[:, sites].any(axis=1))
    taken, clients = np.zeros(covers.shape[1], bool), []
    for client in uncovered[np.argsort(covers[uncovered].sum(axis=1), kind="stable")]:
        if not (covers[client] & taken).any():
            clients.append(int(client))
            taken |= covers[client]
    return clients
