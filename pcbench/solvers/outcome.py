"""What a solver answers."""

import math
from dataclasses import dataclass

from pcbench.arrays import Floats


class SolverError(RuntimeError):
    """The solver failed, which says nothing about the model's feasibility."""


@dataclass(frozen=True)
class Outcome:
    """With neither values nor `infeasible`, the solver ran out of time."""

    values: Floats | None = None
    optimal: bool = False
    infeasible: bool = False
    bound: float = -math.inf
    duals: Floats | None = None
    unbounded: bool = False
    root_bound: float | None = None

    @property
    def verdict(self) -> str:
        """For the log of a model that is minimised."""
        return "infeasible" if self.infeasible else "optimal" if self.optimal else "unknown"
