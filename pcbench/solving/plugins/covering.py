"""The plug-in argument `covering`: the papers' covering question, for a new choice of radii."""

from contextlib import suppress
from functools import cached_property
from numbers import Real

import numpy as np

from pcbench.arrays import Floats
from pcbench.cover.answer import Verdict
from pcbench.problems.center.bounds import ub2
from pcbench.problems.center.question import set_cover_bracket
from pcbench.problems.center.task import Task
from pcbench.runs.run import Finished
from pcbench.search.bracket import Bracket


class Covering:
    """The run keeps each solution and bound that it finds."""

    def __init__(self, task: Task) -> None:
        self._task = task

    @cached_property
    def radii(self) -> Floats:
        """The distinct costs, sorted."""
        return self._task.all_radii()

    @property
    def lower(self) -> float:
        return self._task.run.lower

    @property
    def upper(self) -> float:
        return self._task.run.upper

    def quick_bounds(self) -> tuple[float, float]:
        """Calik's LB2 and UB2, from which her searches start."""
        with suppress(Finished):
            ub2(self._task)
        return self.lower, self.upper

    def ask(self, radius: float) -> bool | None:
        """Whether p centers serve everyone within the radius; None for "don't know"."""
        if not isinstance(radius, Real) or np.isnan(radius):
            raise ValueError(f"covering.ask takes a radius, not {radius!r}")
        bracket = self._bracket
        if radius < self.lower or self.lower == np.inf:
            return False
        if self.upper <= radius and self.upper < np.inf:
            return True
        index = int(np.searchsorted(bracket.radii[:-1], radius, side="right")) - 1
        return {Verdict.YES: True, Verdict.NO: False}.get(bracket.ask(index))

    @cached_property
    def _bracket(self) -> Bracket:
        return set_cover_bracket(self._task)
