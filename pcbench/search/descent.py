"""How `auto` chooses radii, for every problem whose objective is a radius.

A heuristic answers nearly every yes within milliseconds, and a proof can take minutes. So bisect
with quick attempts, and spend the real effort on one radius: just below the incumbent.
"""

import math
from typing import Protocol

from pcbench.cover.answer import Verdict
from pcbench.cover.portfolio import Goal
from pcbench.runs.run import Run

# Effort is counted in steps of about a nanosecond.
QUICK_EFFORT = 10**7
_FIRST_TOP_EFFORT = 2 * 10**8
_LP_EFFORT = 10**9
_FAIR_BOUND = 0.95  # of the incumbent: good enough to report, if a proof is cut short after all
_SHORT_WAIT = 60  # seconds; if the proof should end within them, a fair bound is not raised
_WAIT_PER_SECOND = 10  # that a run has taken: a user may well stop a proof that is further off


class Attempt(Protocol):
    """To serve every client for less than `limit`. It gives the Run what it finds or proves."""

    limit: float
    seconds: float

    @property
    def work(self) -> int: ...

    @property
    def promising(self) -> bool:
        """Whether a proof is in sight."""

    @property
    def seconds_left(self) -> float:
        """An estimate of the processor time that its proof needs; infinity if there is none."""

    @property
    def lp_solved(self) -> bool: ...

    def play(self, effort: float, goal: Goal = Goal.ANSWER) -> Verdict:
        """Go on from where it paused, until `work` reaches `effort`."""


class Oracle(Protocol):
    can_prove: bool

    def attempt(self, limit: float) -> Attempt: ...

    def first_limit_from(self, value: float) -> float:
        """The least limit from `value` up that is worth an attempt."""


class Descent:
    def __init__(self, run: Run, oracle: Oracle) -> None:
        self.run, self.oracle = run, oracle
        self._climb: Attempt | None = None
        self._ceiling, self._allowance = math.inf, 0

    def go(self, patience: float = math.inf, resumed: Attempt | None = None) -> None:
        """`resumed` is an attempt at the incumbent's value that has taken up a checkpoint."""
        run = self.run
        floor = run.lower
        while True:
            if resumed is None:
                self._bisect(floor)
            before = run.upper
            top, resumed = resumed or self.oracle.attempt(run.upper), None
            if self._attack_top(top, patience) is not Verdict.YES:
                return
            # Where radii lie close together, one success suggests that more are near.
            floor = run.upper - 4 * (before - run.upper)

    def _bisect(self, floor: float) -> None:
        """Quick attempts between `floor` and the incumbent. One that fails only steers."""
        run = self.run
        while (limit := self._between(max(floor, run.lower), run.upper)) < run.upper:
            if self.oracle.attempt(limit).play(QUICK_EFFORT) is Verdict.UNKNOWN:
                floor = limit

    def _attack_top(self, attempt: Attempt, patience: float) -> Verdict:
        """Beat the incumbent or prove it best, now and then stopping to raise the lower bound."""
        run = self.run
        earlier_work = attempt.work
        effort = min(patience, _FIRST_TOP_EFFORT)
        while (verdict := attempt.play(earlier_work + effort)) is Verdict.UNKNOWN:
            if self.oracle.can_prove:
                self._raise_bound(self._effort_for_the_bound(attempt, effort))
            if run.upper < attempt.limit:
                return Verdict.YES
            if effort >= patience or attempt.seconds >= (run.options.subproblem_limit or math.inf):
                break
            effort = min(patience, 2 * effort)
        return verdict

    def _effort_for_the_bound(self, top: Attempt, top_effort: float) -> float:
        """Return the effort that lower radii get, after the top attempt has had `top_effort`."""
        run = self.run
        has_a_fair_bound = run.lower >= _FAIR_BOUND * run.upper
        if has_a_fair_bound and top.seconds_left < min(run.remaining, _SHORT_WAIT):
            return 0
        has_its_bound = run.earlier_seconds and not run.options.proof
        if top.promising and (self._allowance or has_its_bound):
            wait = min(run.remaining, _SHORT_WAIT + _WAIT_PER_SECOND * run.elapsed)
            is_in_reach = top.seconds_left < wait or has_its_bound
            return 0 if is_in_reach else top_effort / 16
        # The first rounds bring the LP's bound; later ones matter if no proof is in sight.
        share = 1 / 16 if top.promising else 1 / 4
        return max(share * top_effort, min(top_effort, _LP_EFFORT) / 2)

    def _raise_bound(self, effort: float) -> None:
        """Search upwards with proofs, so that a run that is cut short still has a good bound.

        The first pass uses the LP alone. In later ones each proof has an allowance, which grows
        whenever no radius is left below the lowest one that ran out.
        """
        run = self.run
        while effort > 0:
            if self._climb is None or not run.lower < self._climb.limit < run.upper:
                self._ceiling = min(self._ceiling, run.upper)
                limit = self._between(run.lower, self._ceiling, 0.75)
                if limit >= self._ceiling:
                    if self._ceiling == run.upper:
                        return
                    self._ceiling = run.upper
                    self._allowance = max(4 * self._allowance, _LP_EFFORT)
                    continue
                self._climb = self.oracle.attempt(limit)
            climb, before = self._climb, self._climb.work
            if self._allowance:
                verdict = climb.play(min(before + effort, self._allowance), Goal.PROOF)
                ran_out = climb.work >= self._allowance
            else:
                verdict, ran_out = climb.play(before + effort, Goal.LP), climb.lp_solved
            effort -= max(climb.work - before, QUICK_EFFORT)
            if verdict is Verdict.UNKNOWN and ran_out:
                self._ceiling, self._climb = climb.limit, None

    def _between(self, low: float, high: float, share: float = 0.5) -> float:
        """A limit that share of the way up; `high` or more if no cost lies between the two."""
        if high == math.inf:
            return high
        for target in low + share * (high - low), low:
            limit = self.oracle.first_limit_from(math.nextafter(target, math.inf))
            if limit < high:
                break
        return limit
