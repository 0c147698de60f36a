"""An attempt on a subset of the clients, which grows by those that a cover of it misses."""

import math
from abc import ABC, abstractmethod
from typing import Any

from pcbench import clock
from pcbench.arrays import Floats, Ints
from pcbench.cover.answer import UNKNOWN, Answer, Verdict
from pcbench.cover.built_in import provers
from pcbench.cover.portfolio import Goal, Portfolio, Strategy
from pcbench.refutation import Refutation
from pcbench.runs.options import BUILT_IN
from pcbench.runs.run import Run
from pcbench.search.checkpoint import Checkpoint
from pcbench.search.descent import Descent, Oracle
from pcbench.search.keeper import Keeper, cover_digest

_WORK_TO_GIVE_UP = 5 * 10**8  # of a proof, at most, to begin it again with more clients
_YOUNG_OVERESTIMATE = 20  # of a tree's time, before the root's cuts have closed most of a center
_LONGEST_PROOF = 1e15  # about twelve days: worth its turns to someone who is ready to wait


def strategy_for(run: Run, can_prove: bool = True) -> Strategy:
    options = run.options
    own = provers(run.solver_settings, run.new_step_log, ours=options.solver == BUILT_IN)
    is_patient = options.time_limit is None or options.split or run.earlier_seconds
    return Strategy(
        own if can_prove else (),
        options.seed,
        options.threads,
        lambda: run.finished,
        _LONGEST_PROOF if is_patient else 0,
    )


class SubsetAttempt(ABC):
    """If no sites cover the subset, none cover everyone. It can be paused and taken up again."""

    def __init__(self, run: Run, limit: float, strategy: Strategy) -> None:
        self.run, self.limit, self.strategy = run, limit, strategy
        self.portfolio: Portfolio | None = None
        self._checked: Portfolio | None = None
        self.seconds = self.reduction_seconds = 0.0
        self._keeper = Keeper(run, lambda: (self._best_centers(), self._subset_clients()))

    @abstractmethod
    def _subset_portfolio(self) -> Portfolio:
        """For the reduced cover of the subset as it stands."""

    @abstractmethod
    def _subset_clients(self) -> Ints:
        """Return the clients from which the present portfolio's cover can be made again."""

    def _best_centers(self) -> list[Any]:
        """Return the incumbent's centers as a checkpoint holds them, which is in JSON."""
        assert self.run.solution is not None
        return list(self.run.solution.centers)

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
    def seconds_left(self) -> float:
        tree = self.portfolio.tree if self.portfolio else None
        if tree is None:
            return math.inf
        seconds = self._keeper.seconds_left(tree)
        return seconds / _YOUNG_OVERESTIMATE if tree.is_young else seconds

    def take_up(self, saved: Checkpoint) -> None:
        """Go on with the checkpoint's tree, if this attempt comes to the very same cover."""
        if self._shortcut():
            return
        self.portfolio = self._checked = portfolio = self._subset_portfolio()
        if cover_digest(portfolio) == saved.cover:
            portfolio.take_up(saved.tree, saved.search_work)
        else:
            self.run.remark("the checkpoint's tree is of another cover, so the proof began again")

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
            answer, reduced = self._answer(self.portfolio, effort, goal), self.portfolio.reduced
            if answer.verdict is Verdict.NO:
                self._refute(reduced.refutation(answer))
            if answer.verdict is Verdict.UNKNOWN and self._grows_by_the_lp():
                goal = Goal.LP
            elif answer.sites is None:
                return answer.verdict
            elif self._submit(reduced.with_forced(answer.sites)):
                return Verdict.YES
            self.portfolio = None

    def _answer(self, portfolio: Portfolio, effort: float, goal: Goal) -> Answer:
        """Play the portfolio. The keeper looks after one that may prove the incumbent optimal."""
        run = self.run
        if goal is not Goal.ANSWER or not self.limit == run.upper < math.inf:
            return portfolio.play(effort, goal)
        while portfolio.answer is None and portfolio.work < effort and not run.finished:
            self._keeper.play_a_slice(portfolio, effort)
        return portfolio.answer or UNKNOWN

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


def go_on_from(saved: Checkpoint, top: SubsetAttempt, oracle: Oracle) -> None:
    """Go on with a descent. `top` is a new attempt at the value of the checkpoint's incumbent."""
    top.take_up(saved)
    Descent(top.run, oracle).go(resumed=top)
