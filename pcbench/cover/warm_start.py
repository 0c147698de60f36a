"""What a commercial solver does at its root node, before OR-Tools is called: a heuristic, the LP,
and reduced-cost fixing."""

from dataclasses import replace

import numpy as np

from pcbench import clock
from pcbench.arrays import Bools
from pcbench.cover.answer import NO, Answer, Verdict
from pcbench.cover.branch_and_cut.relaxation import Lp, LpTuning
from pcbench.cover.fractional import solve_by
from pcbench.cover.reduce import reduce
from pcbench.cover.solvers import Cover, CoverSolver
from pcbench.cover.swaps import SwapSearch
from pcbench.solvers.tuning import Settings

# In steps of about a nanosecond, for each pair of a client and a site: before the LP, and after it.
_FIRST_SEARCH, _SECOND_SEARCH = 20, 1000
_LONGEST_SEARCH = 10**9


def warm(solver: CoverSolver) -> CoverSolver:
    def warm_solver(cover: Cover, settings: Settings) -> Answer:
        deadline = clock.now() + settings.seconds
        found = at_the_root(cover, settings)
        if isinstance(found, Answer):
            return found
        return _among(found, cover, solver, replace(settings, seconds=deadline - clock.now()))

    return warm_solver


def at_the_root(cover: Cover, settings: Settings) -> Answer | Bools:
    """The answer, or else which sites a cover within the budget may still hold."""
    deadline, reduced, budget = clock.now() + settings.seconds, cover.reduced, cover.budget
    search = SwapSearch.of_bits(
        reduced.bits, len(reduced.sites), budget, cover.start, settings.seed
    )

    def finds_a_cover(effort: int) -> bool:
        left = min(effort * len(reduced.clients) * len(reduced.sites), _LONGEST_SEARCH)
        while left > 0 and search.uncovered and clock.now() < deadline:
            left -= search.advance(min(left, 10**7))
        return not search.uncovered

    useful = np.ones(len(reduced.sites), bool)
    if not finds_a_cover(_FIRST_SEARCH):
        lp, sites = Lp.of_cover(reduced.covers, LpTuning())
        if solve_by(deadline, lp, budget) and not lp.proof.refutes(budget) and not lp.is_exact:
            lp.make_exact()
            solve_by(deadline, lp, budget)
        if lp.proof.refutes(budget):
            return Answer(Verdict.NO, weights=lp.proof.multipliers, by="lp")
        useful[sites] = ~lp.proof.useless_columns(budget)
    return (
        Answer(Verdict.YES, search.sites, by="swaps") if finds_a_cover(_SECOND_SEARCH) else useful
    )


def _among(useful: Bools, cover: Cover, solver: CoverSolver, settings: Settings) -> Answer:
    covers = cover.reduced.covers[:, useful]
    if not covers.any(axis=1).all():
        return replace(NO, by="lp")
    smaller = reduce(covers, cover.reduced.by_rules)
    budget, no_start = cover.budget - len(smaller.forced), cover.start[:0]
    if answer := smaller.evident_answer(budget):
        answer = replace(answer, by="lp")
    else:
        answer = solver(Cover(smaller, budget, no_start), settings)
    sites = (
        None if answer.sites is None else np.flatnonzero(useful)[smaller.with_forced(answer.sites)]
    )
    return Answer(answer.verdict, sites, by=answer.by)
