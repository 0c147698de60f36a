"""Search the sorted radii for the least one at which a question is answered yes.

Nearly every p-center method is a way of choosing radii for this search. The bounds, the
time-outs and the deadline are handled here, once.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats
from pcbench.cover.answer import Verdict
from pcbench.refutation import Refutation
from pcbench.runs.run import Run


@dataclass(frozen=True)
class Reply:
    """A question gives any solution that it finds to the Run itself."""

    verdict: Verdict
    refutation: Refutation | None = None
    """With a NO, where it can be checked."""


Question = Callable[[float], Reply]
Chooser = Callable[[int, int], Iterable[int]]
"""From the indices of the lowest and highest candidate, those to ask next, in rising order."""


def middle(low: int, high: int) -> tuple[int]:
    return ((low + high) // 2,)


class Bracket:
    """The least radius with a YES is one of `radii[low]` to `radii[high]`.

    `radii` must hold every value that the optimum could take between the run's bounds. Without
    an incumbent the last radius is infinity, which stands for "infeasible".
    """

    def __init__(
        self,
        run: Run,
        radii: Floats,
        question: Question,
        refute: Callable[[float, Refutation | None], None] | None = None,
    ) -> None:
        self.run, self._refute = run, refute or run.refute
        self.question = question
        self.radii = np.append(radii[(radii >= run.lower) & (radii < run.upper)], run.upper)
        self.low, self.high = 0, len(self.radii) - 1
        self._timed_out: set[int] = set()
        run.prove(self.radii[0])

    def ask(self, index: int) -> Verdict:
        """What the bounds already answer is not put to a solver."""
        if index < self.low:
            return Verdict.NO
        if index >= self.high or self.radii[index] >= self.run.upper:
            return self.settle(index, Reply(Verdict.YES))
        if index in self._timed_out:
            return Verdict.UNKNOWN
        self.run.checkpoint()
        return self.settle(index, self.question(float(self.radii[index])))

    def settle(self, index: int, reply: Reply) -> Verdict:
        if reply.verdict is Verdict.YES:
            self.high = min(self.high, index)
        elif reply.verdict is Verdict.NO:
            self.low = max(self.low, index + 1)
            self._refute(float(self.radii[index + 1]), reply.refutation)
        elif reply.verdict is Verdict.UNKNOWN:
            self._timed_out.add(index)
        return reply.verdict

    def narrow(self, choose: Chooser = middle) -> None:
        """Ask until the bounds meet, or until time-outs leave nothing more to learn."""
        while self.low < self.high:
            for index in choose(self.low, self.high):
                verdict = self.ask(index)
                if verdict is Verdict.UNKNOWN and not self.walk_around(index):
                    return
                if verdict is not Verdict.NO:
                    break

    def steer(self) -> None:
        """Binary search in which anything but a YES sends the search upwards."""
        floor = self.low
        while floor < self.high:
            index = (floor + self.high) // 2
            if self.ask(index) is not Verdict.YES:
                floor = index + 1

    def halfway(self, low: int, high: int) -> tuple[int]:
        """A chooser that halves the interval of values, where `middle` halves the list."""
        value = (self.radii[low] + self.radii[high]) / 2
        return (min(high - 1, int(np.searchsorted(self.radii, value, side="right")) - 1),)

    def walk_around(self, index: int) -> bool:
        """After a time-out, as in Calik's section 4.5.1: go up until a YES, then down until a NO.

        Returns whether that happened to settle the radius that timed out.
        """
        for step in 1, -1:
            neighbour = index + step
            while self.low <= index < self.high and self.ask(neighbour) is Verdict.UNKNOWN:
                neighbour += step
        return not self.low <= index < self.high
