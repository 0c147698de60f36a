"""The parts that the capacitated models of Calik (2013), chapters 6 and 7, are made of."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcbench.arrays import Array, Bools, Floats, Ints
from pcbench.cover.answer import Verdict
from pcbench.problems.capacitated.task import Within
from pcbench.runs.options import BUILT_IN
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model, Term, sums
from pcbench.solvers.outcome import Outcome
from pcbench.solvers.tuning import Settings

# SCIP works in floats with tolerances, and does best with entries no larger than this.
_LARGEST_FOR_SCIP = 2**20


class Centers:
    """y_j = 1 opens site j, and sum(y) <= p (6.5)."""

    def __init__(self, within: Within, settings: Settings) -> None:
        self.within, self.task, self.solver = within, within.task, settings.solver
        self.model = Model()
        is_open = np.isin(np.arange(len(within.usable)), self.task.open_sites)
        self.y = self.model.add_variables(
            len(is_open), lower=is_open, upper=within.usable | is_open
        )
        self.model.add_row(self.y, upper=self.task.p)
        excess = int(self.task.demands.sum()).bit_length() - _LARGEST_FOR_SCIP.bit_length()
        self.unit = 1 if self.solver == "cp-sat" else 2 ** max(0, excess)
        """Amounts are divided by this."""

    def require(self, coefficients: Ints, total: int) -> None:
        unit = self.unit if total > _LARGEST_FOR_SCIP else 1
        self.model.add_row(self.y, coefficients / unit, lower=total / unit)

    def add_covering(self) -> None:
        """(6.11), and the valid inequalities (6.15) and (6.16)."""
        within, demands = self.within, self.task.demands
        self.model.add_rows(len(demands), sums(within.allowed, self.y), lower=1)
        clients, sites = np.nonzero(within.allowed)
        own = (clients == sites) & self.task.instance.same_nodes
        offered = np.where(own, demands[clients], within.effective[sites]) / self.unit
        self.model.add_rows(
            len(demands), (clients, self.y[sites], offered), lower=demands / self.unit
        )
        self.require(within.effective, int(demands.sum()))

    def chosen(self, values: Floats) -> Ints:
        return np.flatnonzero(values[self.y] > 0.5)


class Allocation:
    """x for each allowed pair, with x_ij <= y_j (6.3). `full[i]` is the x that serves all of i.

    Under single allocation x is binary. Under multiple allocation it is a fraction, or with
    `in_amounts` the amount omega. CP-SAT has no fractions, and always takes amounts: with whole
    demands and capacities, whole amounts lose nothing.
    """

    def __init__(
        self, centers: Centers, in_amounts: bool = False, sites: Bools | None = None
    ) -> None:
        """With `sites`, the others get no x: they must have room for all that they reach."""
        self.centers, self.task, self.model = centers, centers.task, centers.model
        self._assigned = np.ones(len(centers.y), bool) if sites is None else sites
        self.clients, self.sites = np.nonzero(centers.within.allowed & self._assigned)
        task, y, whole = self.task, centers.y, centers.solver == "cp-sat"
        demands = task.demands / centers.unit
        in_amounts = task.may_split and (in_amounts or whole)
        self.full: Array = (
            np.where(demands > 0, demands, 1) if in_amounts else np.ones(len(demands))
        )
        self._load = (demands / self.full)[self.clients]
        full, pairs = self.full[self.clients], np.arange(len(self.clients))
        self.x = self.model.add_variables(
            len(pairs), upper=full, integer=whole or not task.may_split
        )
        must_serve = task.self_assignment & (self.clients == self.sites)
        linked = (pairs, self.x, 1), (pairs, y[self.sites], -full)
        self.model.add_rows(len(pairs), *linked, lower=np.where(must_serve, 0, -np.inf), upper=0)

    def served(self, radius: float) -> Term:
        """Per client, the sum of x within the radius."""
        near = self.task.costs[self.clients, self.sites] <= radius
        return self.clients[near], self.x[near], 1

    def add_capacities(self, radius: float, capacities: Ints) -> None:
        """(6.2), or with effective capacities (6.9)."""
        near = self.task.costs[self.clients, self.sites] <= radius
        load = self.sites[near], self.x[near], self._load[near]
        room = np.arange(len(capacities)), self.centers.y, -capacities / self.centers.unit
        self.model.add_rows(len(capacities), load, room, upper=0)

    def offer(self, values: Floats, radius: float) -> None:
        """Submit the solver's solution, or give up if its tolerances let an overload through."""
        self._offer(values, radius)
        if self.task.run.upper > radius:
            self.task.give_up()

    def _offer(self, values: Floats, radius: float) -> None:
        task, centers = self.task, self.centers.chosen(values)
        if task.may_split:
            sent = Within(task, radius).send(centers)[0] if len(centers) else None
            if sent is not None:
                task.offer(centers, sent)
            return
        costs = np.full(task.costs.shape, np.inf)
        used = self.clients[values[self.x] > 0.5], self.sites[values[self.x] > 0.5]
        costs[used] = task.costs[used]
        roomy = centers[~self._assigned[centers]]
        costs[:, roomy] = np.where(
            self.centers.within.allowed[:, roomy], task.costs[:, roomy], np.inf
        )
        if task.self_assignment:
            costs[centers, centers] = -1
        sent = (costs.argmin(axis=1) == centers[:, None]).astype(np.int64)
        everyone = (costs.min(axis=1) < np.inf).all() and sent.sum() == len(costs)
        if everyone and (sent @ task.demands <= task.capacities[centers]).all():
            task.offer(centers, sent)


def one_radius(centers: Centers) -> Allocation:
    """CP2 for a single radius: (6.3), (6.5), (6.8), (6.9), and the total effective capacity."""
    allocation, within = Allocation(centers), centers.within
    served = allocation.served(within.radius)
    centers.model.add_rows(
        len(allocation.full), served, lower=allocation.full, upper=allocation.full
    )
    allocation.add_capacities(within.radius, within.effective)
    centers.require(within.effective, int(within.task.demands.sum()))
    return allocation


def decide(
    name: str,
    centers: Centers,
    settings: Settings,
    method: Callable[[Model, Settings], Outcome] = solve,
) -> tuple[Verdict, Floats | None]:
    """Solve to the first solution, and log it."""
    log = centers.task.run.stopwatch()
    outcome = method(centers.model, replace(settings, first_solution=True))
    verdict = Verdict.NO if outcome.infeasible else Verdict.UNKNOWN
    verdict = verdict if outcome.values is None else Verdict.YES
    if centers.task.run.options.solver == BUILT_IN:
        name = f"{name} on {settings.solver}"
    log(name, centers.within.radius, centers.task.shape, verdict)
    return verdict, outcome.values


def decide_allocation(name: str, allocation: Allocation, settings: Settings) -> Verdict:
    """A YES only with a solution that holds up."""
    verdict, values = decide(name, allocation.centers, settings)
    radius = allocation.centers.within.radius
    if values is None:
        return verdict
    allocation.offer(values, radius)
    return Verdict.YES
