"""Calik's RP_h: is there y >= 0 that covers every client, with sum(y) <= p?"""

import time
from dataclasses import replace

import numpy as np

from pcbench.arrays import Bools
from pcbench.cover.answer import UNKNOWN, Answer, Verdict, refuting_weights
from pcbench.cover.branch_and_cut.simplex import MAX_ROWS, Simplex
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model, sums
from pcbench.solvers.tuning import Settings


def fractional_cover(covers: Bools, budget: int, settings: Settings) -> Answer:
    """A NO comes with the weights that prove it. A YES has no sites.

    Our own simplex method is far quicker on these LPs; GLOP takes what it cannot decide.
    """
    deadline = time.perf_counter() + settings.seconds
    if len(covers) <= MAX_ROWS:
        lp = Simplex(covers)
        if not lp.solve_by(deadline, budget):
            return UNKNOWN
        if (weights := refuting_weights(covers, lp.duals, budget)) is not None:
            return Answer(Verdict.NO, weights=weights)
        if lp.x.sum() <= budget + 1e-7 and min(lp.x.min(), lp.activity.min() - 1) > -1e-6:
            return Answer(Verdict.YES)
    return glop_cover(covers, budget, replace(settings, seconds=deadline - time.perf_counter()))


def glop_cover(covers: Bools, budget: int, settings: Settings) -> Answer:
    model = Model()
    y = model.add_variables(covers.shape[1], cost=1, upper=np.inf, integer=False)
    model.add_rows(len(covers), sums(covers, y), lower=1)
    outcome = solve(model, replace(settings, solver="glop"))
    if outcome.duals is None:
        return UNKNOWN
    weights = refuting_weights(covers, outcome.duals, budget)
    return Answer(Verdict.YES) if weights is None else Answer(Verdict.NO, weights=weights)
