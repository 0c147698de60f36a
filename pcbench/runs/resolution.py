"""When a bound on an objective that is a sum of costs meets the incumbent."""

import math
from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats

_LOOSEST = 1e-9

_PAST_TOLERANCES = (
    "the solver ended its search, but the costs span more digits than its tolerances can tell "
    "apart; --solver cp-sat tells more, and `auto` all"
)
PAST_EXACT = (
    "the sum has more digits than a 64-bit float holds, so its last ones cannot be proved; "
    "use a larger unit"
)


def least_difference(costs: Floats) -> float:
    """The least that a client pays at all, or pays more than at its cheapest site."""
    cheapest = costs.min(axis=-1, keepdims=True)
    amounts = costs - np.where(np.isfinite(cheapest), cheapest, 0), cheapest
    return min(float(each.min(where=each > 0, initial=math.inf)) for each in amounts)


@dataclass(frozen=True)
class Resolution:
    """Whole costs are decided exactly. Others are to a relative 1e-9, or more finely where that
    would hide some client's choice."""

    exact_below: float
    """From here up, floats cannot tell one step from the next. 0 if there is no step."""
    is_whole: bool
    tightest: float
    """The relative tolerance that rounding errors leave room for."""
    largest_cost: float = 0
    least_difference: float = 0
    step: float = 1
    """Every value of the objective is a multiple of this."""

    def cutoff(self, best: float) -> float:
        """Nothing above this beats `best`."""
        gap = min(max(self.least_difference / 10, self.tightest * best), _LOOSEST * best)
        if best < self.exact_below:
            return best - max(0.99 * self.step, 0 if self.is_whole else gap)
        return max(best - gap, self.is_whole * (self.exact_below - self.step)) if best else -1

    def decides(self, best: float) -> bool:
        return best < self.exact_below or not self.must_be_exact(best)

    def must_be_exact(self, best: float) -> bool:
        return self.is_whole and (best < self.exact_below or self.largest_cost < 2**53)

    def why_undecided(self, best: float) -> str:
        """For a gap that is left although a solver ended its search."""
        return _PAST_TOLERANCES if self.decides(best) else PAST_EXACT

    def rounded(self, bound: float) -> float:
        if 0 < bound < self.exact_below:
            return math.ceil(bound / self.step - 0.01) * self.step
        return bound * (1 - 1e-14)
