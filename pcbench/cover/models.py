"""The papers' ways of putting the covering question to a solver.

In each, y[j] = 1 opens site j, and `covers[i, j]` says that it would cover client i.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcbench.arrays import Bools, Ints
from pcbench.cover.answer import NO, UNKNOWN, Answer, Verdict
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model, sums
from pcbench.solvers.outcome import Outcome
from pcbench.solvers.tuning import Settings

CoverMethod = Callable[[Bools, int, Settings], Answer]


def set_cover(covers: Bools, budget: int, settings: Settings, cost: int = 1) -> Answer:
    """Calik's P_h: every client is covered and sum(y) <= p; stop at the first solution.

    Minimising sum(y) changes no answer, and lets the LP bound end the search.
    """
    model = Model()
    y = model.add_variables(covers.shape[1], cost=cost)
    model.add_rows(len(covers), sums(covers, y), lower=1)
    model.add_row(y, upper=budget)
    outcome = solve(model, replace(settings, first_solution=True, family="cover"))
    return NO if outcome.infeasible else _cover_in(outcome, y, covers, budget) or UNKNOWN


def plain_set_cover(covers: Bools, budget: int, settings: Settings) -> Answer:
    """P_h as she writes it, with no objective."""
    return set_cover(covers, budget, settings, cost=0)


def pc_sc2(covers: Bools, budget: int, settings: Settings) -> Answer:
    """Shih's PC-SC2: min z, where z + (sum of y over i's sites) >= 1 and sum(y) = p."""
    model = Model()
    y = model.add_variables(covers.shape[1])
    z = model.add_variables(1, cost=1)
    model.add_rows(len(covers), sums(covers, y), (np.arange(len(covers)), z, 1), lower=1)
    count = min(budget, len(y))
    model.add_row(y, lower=count, upper=count)
    outcome = solve(model, replace(settings, family="cover"))
    return _cover_in(outcome, y, covers, budget) or (NO if outcome.bound > 0.5 else UNKNOWN)


def maximal_cover(covers: Bools, budget: int, settings: Settings) -> Answer:
    """Leave as few clients uncovered as p sites can. Stops once that is known not to be none."""
    model = Model()
    y = model.add_variables(covers.shape[1])
    uncovered = model.add_variables(len(covers), cost=1)
    model.add_rows(len(covers), sums(covers, y), (np.arange(len(covers)), uncovered, 1), lower=1)
    model.add_row(y, upper=budget)
    outcome = solve(model, replace(settings, family="cover", stop_at_positive_bound=True))
    return _cover_in(outcome, y, covers, budget) or (NO if outcome.bound > 5e-5 else UNKNOWN)


def greedy_cover(covers: Bools, budget: int, settings: Settings) -> Answer:
    """Keep opening the site that covers the most uncovered clients. Failure proves nothing."""
    uncovered, gain, sites = np.ones(len(covers), bool), covers.sum(axis=0), []
    for _ in range(budget):
        sites.append(gain.argmax())
        newly = uncovered & covers[:, sites[-1]]
        gain -= covers[newly].sum(axis=0)
        uncovered &= ~newly
        if not uncovered.any():
            return Answer(Verdict.YES, np.array(sites))
    return Answer(Verdict.NOT_FOUND)


def _cover_in(outcome: Outcome, y: Ints, covers: Bools, budget: int) -> Answer | None:
    """A YES, if the solver's point really is a cover."""
    if outcome.values is None:
        return None
    sites = np.flatnonzero(outcome.values[y] > 0.5)
    is_cover = len(sites) <= budget and covers[:, sites].any(axis=1).all()
    return Answer(Verdict.YES, sites) if is_cover else None
