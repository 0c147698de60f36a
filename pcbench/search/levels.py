"""Models whose objective is one of a sorted list of radii."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.limits import memory_shortfall
from pcbench.runs.run import Run
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model
from pcbench.solvers.tuning import Settings
from pcbench.work import note_statistic

# Up to this, a solver's tolerances cannot confuse one whole number with the next.
_LARGEST_SAFE = 10**5
_BYTES_PER_NONZERO = 250


def check_model_size(nonzeros: int) -> None:
    if shortfall := memory_shortfall(nonzeros * _BYTES_PER_NONZERO):
        raise MemoryError(f"a model with {nonzeros:,} non-zeros takes {shortfall}; try `auto`")


class Levels:
    """Radii that are not small whole numbers go to the solver as their ranks, which have the same
    order and lose nothing."""

    def __init__(self, radii: Floats) -> None:
        self.radii = radii
        usable = radii[-1] <= _LARGEST_SAFE and np.array_equal(radii, np.rint(radii))
        self.whole: Floats = radii if usable else np.arange(len(radii), dtype=np.float64)

    def choose_one(self, model: Model) -> Ints:
        """Add z, with sum(z) = 1 and the objective sum_k rho_k z_k."""
        z = model.add_variables(len(self.radii), cost=self.whole)
        model.add_row(z, lower=1, upper=1)
        return z

    def minimise(
        self,
        run: Run,
        model: Model,
        offer: Callable[[Floats], None],
        size: tuple[int, int],
        settings: Settings,
    ) -> None:
        log = run.stopwatch()
        outcome = solve(model, settings)
        if outcome.values is not None:
            offer(outcome.values)
        if outcome.root_bound is not None:
            note_statistic("root_bound", np.interp(outcome.root_bound, self.whole, self.radii))
        level = np.searchsorted(self.whole, outcome.bound - 0.01)
        run.prove(self.radii[level] if level < len(self.radii) else math.inf)
        log("whole-model", None, size, outcome.verdict)

    def note_lp_value(self, run: Run, model: Model, z: Ints, size: tuple[int, int]) -> None:
        """In the radii's own unit. It is the solver's word, and proves no bound."""
        log = run.stopwatch()
        model.integer[:] = False
        model.cost[z] = self.radii
        outcome = solve(model, replace(run.solver_settings(), solver="glop"))
        if outcome.optimal:
            run.note("lp_value", outcome.bound)
        log("whole-lp", None, size, outcome.verdict)
