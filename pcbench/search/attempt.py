"""What attempts that end in a Portfolio between search and proof have in common."""

import time
from abc import ABC, abstractmethod

from pcbench.cover.answer import Verdict
from pcbench.cover.built_in import provers
from pcbench.cover.portfolio import Goal, Portfolio, Strategy
from pcbench.runs.events import Subproblem
from pcbench.runs.options import BUILT_IN
from pcbench.runs.run import Run


def strategy_for(run: Run, can_prove: bool = True) -> Strategy:
    options = run.options
    own = (
        provers(run.solver_settings, run.new_step_log, ours=options.solver == BUILT_IN)
        if can_prove
        else ()
    )
    return Strategy(own, options.seed, options.threads, lambda: run.finished)


class PortfolioAttempt(ABC):
    def __init__(self, run: Run, limit: float, strategy: Strategy) -> None:
        self.run, self.limit, self.strategy = run, limit, strategy
        self.portfolio: Portfolio | None = None
        self.seconds = self.reduction_seconds = 0.0

    @abstractmethod
    def _play(self, effort: float, goal: Goal) -> Verdict: ...

    @abstractmethod
    def _radius(self) -> float:
        """The largest radius that the limit allows, for the log."""

    @property
    def work(self) -> int:
        return 0 if self.portfolio is None else self.portfolio.work

    @property
    def promising(self) -> bool:
        return self.portfolio is not None and self.portfolio.promising

    @property
    def lp_solved(self) -> bool:
        return self.portfolio is not None and self.portfolio.lp_solved

    def play(self, effort: float, goal: Goal = Goal.ANSWER) -> Verdict:
        self.run.checkpoint()
        start, verdict = time.perf_counter(), Verdict.UNKNOWN
        try:
            verdict = self._play(effort, goal)
            return verdict
        finally:
            self._log(verdict, time.perf_counter() - start)

    def _log(self, verdict: Verdict, seconds: float) -> None:
        method, size = "reductions", (0, 0)
        if self.portfolio is not None:
            method = self.portfolio.answered_by
            size = len(self.portfolio.reduced.clients), len(self.portfolio.reduced.sites)
        if verdict is Verdict.UNKNOWN and not self.strategy.provers:
            verdict = Verdict.NOT_FOUND
        times = seconds, self.reduction_seconds
        self.run.log(Subproblem(method, self._radius(), *size, verdict.value, *times))
        self.seconds, self.reduction_seconds = self.seconds + seconds, 0.0
