"""Calik's RP_h: is there y >= 0 that covers every client, with sum(y) <= p?"""

from dataclasses import replace

import numpy as np

from pcbench import clock
from pcbench.arrays import Bools
from pcbench.cover.answer import UNKNOWN, Answer, Verdict, refuting_weights
from pcbench.cover.branch_and_cut.relaxation import Lp, LpTuning
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model, sums
from pcbench.solvers.tuning import Settings
from pcbench.work import count_work


def fractional_cover(covers: Bools, budget: int, settings: Settings) -> Answer:
    """A NO comes with the weights that prove it. A YES has no sites.

    Our own methods are far quicker on these LPs; GLOP takes what they cannot decide.
    """
    deadline = clock.now() + settings.seconds
    lp, _ = Lp.of_cover(covers, LpTuning())
    while not lp.is_within(budget):
        if not solve_by(deadline, lp, budget):
            return UNKNOWN
        if lp.proof.refutes(budget):
            return Answer(Verdict.NO, weights=lp.proof.multipliers)
        if lp.is_exact:
            break
        lp.make_exact()
    if lp.is_within(budget):
        return Answer(Verdict.YES)
    return glop_cover(covers, budget, replace(settings, seconds=deadline - clock.now()))


def solve_by(deadline: float, lp: Lp, budget: int) -> bool:
    """False if the deadline comes first."""
    while not lp.is_settled:
        count_work(lp.advance(budget))
        if clock.now() > deadline:
            break
    return lp.is_settled


def glop_cover(covers: Bools, budget: int, settings: Settings) -> Answer:
    model = Model()
    y = model.add_variables(covers.shape[1], cost=1, upper=np.inf, integer=False)
    model.add_rows(len(covers), sums(covers, y), lower=1)
    outcome = solve(model, replace(settings, solver="glop"))
    if outcome.duals is None:
        return UNKNOWN
    weights = refuting_weights(covers, outcome.duals, budget)
    return Answer(Verdict.YES) if weights is None else Answer(Verdict.NO, weights=weights)
