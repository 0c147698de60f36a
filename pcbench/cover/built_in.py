"""Our own solver for covers: swap search and branch and cut, in turns."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from pcbench import clock
from pcbench.cover.answer import Answer
from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.few_centers import LARGEST_BUDGET, TreeOrEnumeration
from pcbench.cover.portfolio import NewProver, Portfolio, Prover, Strategy
from pcbench.cover.reduce import Reduced
from pcbench.refutation import StepLog
from pcbench.solvers.tuning import Settings

if TYPE_CHECKING:
    from pcbench.cover.solvers import Cover


NewLog = Callable[[], StepLog | None]


def built_in(new_log: NewLog, cover: "Cover", settings: Settings) -> Answer:
    deadline = clock.now() + settings.seconds

    def now() -> Settings:
        return replace(settings, seconds=deadline - clock.now())

    strategy = Strategy(
        provers(now, new_log), settings.seed, settings.threads, lambda: now().seconds <= 0
    )
    portfolio = Portfolio(cover.reduced, cover.budget, cover.start, strategy)
    answer = portfolio.play(math.inf)
    return replace(answer, by=portfolio.answered_by if portfolio.answer else "branch-and-cut")


def provers(
    settings: Callable[[], Settings], new_log: NewLog, ours: bool = True
) -> tuple[NewProver, ...]:
    """OR-Tools takes the covers that our simplex method gives up."""

    def by_solver(reduced: Reduced, budget: int) -> Prover:
        from pcbench.cover.solver_prover import SolverProver

        return SolverProver(reduced, budget, settings)

    def by_branch_and_cut(reduced: Reduced, budget: int) -> Prover:
        log = new_log()
        if log is None and budget <= LARGEST_BUDGET:  # trying everything leaves no proof
            return TreeOrEnumeration(reduced, budget, settings().seed)
        return BranchAndCut(reduced.covers, budget, settings().seed, log)

    return (by_branch_and_cut, by_solver) if ours else (by_solver,)
