"""One interface for "can `budget` sites cover these clients?", whoever answers.

CP-SAT and SCIP answer here, through a paper's model. `built_in` and `warm_start` are the others.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from pcbench.arrays import Bits
from pcbench.cover.answer import Answer, Verdict
from pcbench.cover.models import CoverMethod, greedy_cover
from pcbench.cover.reduce import Reduced
from pcbench.solvers.tuning import Settings

# From this many pairs of a client and a site, OR-Tools needs seconds only to take the model in.
_LARGE_COVER = 10**6


@dataclass(frozen=True)
class Cover:
    reduced: Reduced
    budget: int
    """What is left after the forced sites."""
    start: Bits
    """For each site of an earlier solution, the clients here that it covers."""


CoverSolver = Callable[[Cover, Settings], Answer]
"""Yes, no, or within `Settings.seconds` don't know."""


def directly(method: CoverMethod) -> CoverSolver:
    """The solver's own presolve is on wherever our rules are off."""

    def solver(cover: Cover, settings: Settings) -> Answer:
        settings = replace(settings, presolve=not cover.reduced.by_rules)
        return method(cover.reduced.covers, cover.budget, settings)

    return solver


def or_tools(model: CoverMethod) -> CoverSolver:
    return lambda cover, settings: trivially(cover, settings) or directly(model)(cover, settings)


def trivially(cover: Cover, settings: Settings) -> Answer | None:
    """A YES for a large cover at a radius so wide that the greedy rule covers it."""
    if len(cover.reduced.clients) * len(cover.reduced.sites) < _LARGE_COVER:
        return None
    answer = greedy_cover(cover.reduced.covers, cover.budget, settings)
    return replace(answer, by="greedy-cover") if answer.verdict is Verdict.YES else None
