"""What a capacitated algorithm is given. Demands and capacities are whole numbers here."""

import math
from copy import copy
from functools import cached_property
from typing import NoReturn

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pcbench.arrays import Bools, Floats, Ints
from pcbench.decimals import decimal_scale
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.problems.capacitated.requirements import lack_of_capacity
from pcbench.problems.capacitated.transport import max_flow
from pcbench.runs.events import Shares, Solution
from pcbench.runs.run import Finished, Run
from pcbench.search.reachability import out_of_reach

# With amounts whose products overflow 64 bits, CP-SAT can call a model infeasible that is not.
_TOTAL_BITS = 30

TOO_FINE = "a load is too near its capacity to tell whether it fits; give amounts with fewer digits"


class Task:
    def __init__(self, instance: Instance, run: Run) -> None:
        assert instance.demands is not None and instance.capacities is not None
        self.instance, self.run = instance, run
        self.plain_costs = Costs(instance, run.route)
        self.shape = instance.distances.shape
        demands, capacities = whole_amounts(instance.demands, instance.capacities)
        excess = max(0, int(demands.sum()).bit_length() - _TOTAL_BITS)
        self.demands, self.capacities = demands >> excess, -(-capacities >> excess)
        """Large ones lose digits in favour of fitting, so bounds hold. `offer` has them all."""
        self.true_demands, self.true_capacities = demands, capacities
        self._is_rounded = excess > 0
        self.p = min(run.options.p, instance.site_count)
        self.open_sites = np.array(instance.open_sites, np.int64)
        self.may_split = run.options.allocation == "multiple"
        self.self_assignment = run.options.self_assignment

    @property
    def costs(self) -> Floats:
        return self.plain_costs.matrix

    def radii(self, at_most: float = math.inf) -> Floats:
        costs = self.costs
        return np.unique(costs[(costs >= self.run.lower) & (costs <= at_most) & np.isfinite(costs)])

    def offer(self, centers: Ints, sent: Ints) -> None:
        """`sent[k, client]` is in proportion to what the k-th center gives the client."""
        if self._is_rounded:
            sent = self._in_true_amounts(centers, sent, self.true_demands, self.true_capacities)
        clients, slots = np.nonzero(sent.T)
        sites = centers[slots]
        self.offer_rows(
            clients, sites, sent[slots, clients], float(self.costs[clients, sites].max())
        )

    def offer_rows(self, clients: Ints, sites: Ints, amounts: Ints, radius: float) -> None:
        """A pair may have several rows. Their amounts need only be in proportion."""
        pairs, pair = np.unique(clients * self.shape[1] + sites, return_inverse=True)
        sent = np.bincount(pair, np.maximum(amounts, 1))
        clients, sites = np.divmod(pairs, self.shape[1])
        shares = sent / np.bincount(clients, sent)[clients]
        used = np.union1d(sites, self.open_sites).tolist()
        self.run.offer(radius, Solution(tuple(used), Shares((clients, sites, shares))))

    def give_up(self) -> NoReturn:
        self.run.doubt(TOO_FINE)
        raise Finished

    def _in_true_amounts(self, centers: Ints, sent: Ints, demands: Ints, capacities: Ints) -> Ints:
        if not self.may_split:
            if ((sent > 0) @ demands > capacities[centers]).any():
                self.give_up()
            return sent
        exact = copy(self)
        exact.demands, exact.capacities = demands, capacities
        radius = self.costs[:, centers][sent.T > 0].max()
        within = Within(exact, radius)
        if not within.usable[centers].all() or (flow := within.send(centers)[0]) is None:
            self.give_up()
        return flow


class Within:
    """The instance at one radius."""

    def __init__(self, task: Task, radius: float) -> None:
        self.task, self.radius = task, radius
        demands, capacities = task.demands, task.capacities
        self.allowed: Bools = (task.costs <= radius) & np.isfinite(task.costs)
        if not task.may_split:
            self.allowed &= demands[:, None] <= capacities
        self.usable = np.ones(len(capacities), bool)
        if task.self_assignment:
            self.usable = self.allowed.diagonal() & (demands <= capacities)
            self.allowed &= self.usable

    @cached_property
    def effective(self) -> Ints:
        """Calik's K^r: no site can use more capacity than the demand that it reaches."""
        return np.asarray(np.minimum(self.task.capacities, self.task.demands @ self.allowed))

    @property
    def hopeless(self) -> bool:
        return not (self.allowed.any(axis=1).all() and self.usable[self.task.open_sites].all())

    def choices(self, centers: Ints) -> Bools:
        """[client, k]: whether the client may go to the k-th center."""
        choices = np.ascontiguousarray(self.allowed[:, centers])
        if self.task.self_assignment:
            choices[centers] = np.eye(len(centers), dtype=bool)
        return choices

    def send(self, centers: Ints) -> tuple[Ints | None, list[Bools]]:
        """Split the demand over these centers, or else give the sets of clients left short."""
        task, choices = self.task, self.choices(centers)
        demands, room = task.demands.copy(), task.capacities[centers]
        if task.self_assignment:
            demands[centers], room = 0, room - demands[centers]
        sent, group = max_flow(choices, demands, room)
        short = (group >= 0) | ~choices.any(axis=1)
        if not short.any():
            no_demand = np.flatnonzero(demands == 0)
            sent[choices[no_demand].argmax(axis=1), no_demand] = 1
            return sent, []
        # Clients that share no center fail for separate reasons, and give stronger cuts apart.
        links = sparse.csr_matrix(choices & short[:, None])
        part = connected_components(sparse.bmat([[None, links], [links.T, None]]))[1][: len(short)]
        return None, [short & (part == each) for each in np.unique(part[short])]

    def flow_cut(self, clients: Bools) -> tuple[Ints, int]:
        """Inequality (7.14), as (coefficients of y, right side): the sites that these clients
        reach must hold their demand. A site counts only for what it could give to them."""
        task = self.task
        demand = int(task.demands[clients].sum())
        if not demand:
            return self.allowed[clients.argmax()].astype(np.int64), 1
        capacities = task.capacities
        if task.self_assignment:
            capacities = np.maximum(capacities - task.demands * ~clients, 0)
        return np.minimum(capacities, task.demands[clients] @ self.allowed[clients]), demand


def whole_amounts(demands: Floats, capacities: Floats) -> tuple[Ints, Ints]:
    """Exact where they have few decimals. Otherwise the last of some 13 digits is rounded in favour
    of fitting, so that no solution is lost."""
    total = float(demands.sum())
    ample = capacities > total * (1 + 1e-9)
    amounts = np.append(demands, capacities[~ample])
    is_whole = total < 2**62 and np.array_equal(amounts, np.rint(amounts))
    scale = 1.0 if is_whole else decimal_scale(amounts, terms=len(demands))
    capacities = np.where(ample, 0, capacities)
    if scale is not None:
        demands, capacities = np.rint(demands * scale), np.rint(capacities * scale)
    else:
        scale = 2.0 ** math.floor(42 - math.log2(total))
        demands, capacities = np.floor(demands * scale), np.ceil(capacities * scale)
    whole = demands.astype(np.int64)
    return whole, np.where(ample, whole.sum(), np.minimum(capacities.astype(np.int64), whole.sum()))


def prepare(instance: Instance, run: Run) -> Task:
    run.refute_if(
        out_of_reach(instance, run.options.p, run.route) or lack_of_capacity(instance, run.options)
    )
    return Task(instance, run)
