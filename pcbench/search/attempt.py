"""An attempt on a subset of the clients, which grows by those that a cover of it misses."""

from abc import ABC, abstractmethod

from pcbench import clock
from pcbench.arrays import Floats, Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.built_in import provers
from pcbench.cover.portfolio import Goal, Portfolio, Strategy
from pcbench.refutation import Refutation
from pcbench.runs.options import BUILT_IN
from pcbench.runs.run import Run

_WORK_TO_GIVE_UP = 5 * 10**8  # of a proof, at most, to begin it again with more clients


def strategy_for(run: Run, can_prove: bool = True) -> Strategy:
    options = run.options
    own = provers(run.solver_settings, run.new_step_log, ours=options.solver == BUILT_IN)
    return Strategy(own if can_prove else (), options.seed, options.threads, lambda: run.finished)


class SubsetAttempt(ABC):
    """If no sites cover the subset, none cover everyone. It can be paused and taken up again."""

    def __init__(self, run: Run, limit: float, strategy: Strategy) -> None:
        self.run, self.limit, self.strategy = run, limit, strategy
        self.portfolio: Portfolio | None = None
        self._checked: Portfolio | None = None
        self.seconds = self.reduction_seconds = 0.0

    @abstractmethod
    def _subset_portfolio(self) -> Portfolio:
        """For the reduced cover of the subset as it stands."""

    @abstractmethod
    def _submit(self, sites: Ints) -> bool:
        """Offer a cover of the subset. If it misses clients, take some in and return False."""

    @abstractmethod
    def _refute(self, refutation: Refutation | None) -> None:
        """Prove the bound that follows, since the subset has no cover."""

    def _submit_fractional(self, sites: Ints, shares: Floats) -> bool:
        """Whether it takes in clients that these shares of sites do not cover."""
        return False

    def _shortcut(self) -> Verdict | None:
        """A verdict that needs no portfolio."""
        return None

    def _radius(self) -> float:
        """The largest radius that the limit allows, for the log."""
        return self.limit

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
        start, log = clock.now(), self.run.stopwatch()
        verdict = Verdict.UNKNOWN
        try:
            verdict = self._play(effort, goal)
            return verdict
        finally:
            method, size = "reductions", (0, 0)
            if (last := self.portfolio) is not None:
                method = last.answered_by
                size = (len(last.reduced.clients), len(last.reduced.sites))
            if verdict is Verdict.UNKNOWN and not self.strategy.provers:
                verdict = Verdict.NOT_FOUND
            log(method, self._radius(), size, verdict, self.reduction_seconds)
            self.seconds += clock.now() - start
            self.reduction_seconds = 0.0

    def _play(self, effort: float, goal: Goal) -> Verdict:
        while True:
            self.run.checkpoint()
            if self.portfolio is None:
                if verdict := self._shortcut():
                    return verdict
                start = clock.now()
                self.portfolio = self._subset_portfolio()
                self.reduction_seconds += clock.now() - start
            answer, reduced = self.portfolio.play(effort, goal), self.portfolio.reduced
            if answer.verdict is Verdict.NO:
                self._refute(reduced.refutation(answer))
            if answer.verdict is Verdict.UNKNOWN and self._grows_by_the_lp():
                goal = Goal.LP
            elif answer.sites is None:
                return answer.verdict
            elif self._submit(reduced.with_forced(answer.sites)):
                return Verdict.YES
            self.portfolio = None

    def _grows_by_the_lp(self) -> bool:
        """Clients that the LP leaves short raise its bound, and so shorten the proof."""
        portfolio = self.portfolio
        assert portfolio is not None
        if portfolio is self._checked or portfolio.proof_work > _WORK_TO_GIVE_UP:
            return False
        if (fractional := portfolio.fractional) is None:
            return False
        self._checked = portfolio
        return self._submit_fractional(*fractional)
