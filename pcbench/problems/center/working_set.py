"""The clients that a search looks at: all of them, or a subset that grows.

With few centers, a few hundred well-placed clients decide the radius (Contardo, Iori and Kramer
2019). If no p sites cover the subset, none cover everyone; and sites that cover the subset either
cover everyone, or show which clients to add. No full matrix is needed.
"""

import math
from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Bits, Floats, Ints
from pcbench.cover.cost_range import CostRange
from pcbench.instances.distances.base import ALL, pieces
from pcbench.nearby.costs import worst_of_each
from pcbench.problems.center.task import Task


@dataclass(frozen=True)
class SubsetTuning:
    clients_per_center: int = 50  # a subset grows to about that, so fewer are all taken at once
    least_clients: int = 200  # with fewer, a subset saves less than its rounds cost
    pool_from: int = 20  # sites per client; past that, most are dominated and the rest are kept
    pool_work: int = 10**7  # of a search among those kept, before they are found anew
    short_cover: float = 0.97  # a client that the LP covers less than this would raise its bound
    short_per_center: int = 10  # of those join the subset at once, the shortest first
    short_pairs: int = 2 * 10**7  # that are looked at to find them: some hundredths of a second


class WorkingSet:
    def __init__(self, task: Task, first_clients: Ints, sites: Ints) -> None:
        self.sites = sites
        """The last sites found, for the next search to start from."""
        self.task = task
        self.clients = np.empty(0, np.int64)
        self._ranges: dict[int, CostRange] = {}  # by the row of their first client
        self._bounds = task.run.lower, task.run.upper
        self._rng = np.random.default_rng(task.run.options.seed)
        n = task.costs.shape[0]
        self.tuning = task.run.tuned(SubsetTuning())
        self.is_subset = n > max(self.tuning.least_clients, self.tuning.clients_per_center * task.p)
        self.add(first_clients if self.is_subset else np.arange(n))

    def add(self, clients: Ints) -> None:
        run, costs = self.task.run, self.task.costs
        for piece in pieces(len(clients), costs.shape[1]):
            run.checkpoint()
            costs_in_range = CostRange(costs.block(clients[piece], ALL), run.lower, run.upper)
            self._ranges[len(self.clients)] = costs_in_range
            self.clients = np.append(self.clients, clients[piece])

    def cheaper_than(self, limit: float, first_row: int) -> Bits:
        """Which sites serve each client for less than `limit`, which is within the run's bounds."""
        lower, upper = self.task.run.lower, self.task.run.upper
        if upper - lower < (self._bounds[1] - self._bounds[0]) / 2:
            self._bounds = lower, upper
            for each in self._ranges.values():
                each.narrow(lower, upper)
        ranges = [each for row, each in self._ranges.items() if row >= first_row]
        return np.vstack([each.cheaper_than(limit) for each in ranges])

    def first_cost_from(self, limit: float) -> float:
        """The least value from `limit` up that these clients' optimum could take."""
        first = min(each.around(limit)[1] for each in self._ranges.values())
        return min(first, self.task.run.upper)

    def last_cost_below(self, limit: float) -> float:
        last = max(each.around(limit)[0] for each in self._ranges.values())
        return last or math.nextafter(limit, 0)

    def submit(self, sites: Ints, limit: float, count: int) -> bool:
        """Offer sites that serve the first `count` clients here for less than `limit`. Unless they
        serve everyone so, take in the client that each of them serves worst."""
        self.sites = sites
        cost, nearest = self.task.costs.nearest(sites)
        # A tree of sites may take a near-tie for the nearest; the rows here decide.
        served = self.clients[:count]
        cost[served] = np.minimum(cost[served], math.nextafter(limit, 0))
        self.task.offer_at(sites, float(cost.max()))
        late = np.flatnonzero(cost >= limit)
        worst = worst_of_each(late, cost, nearest)
        self.add(worst[~np.isin(worst, self.clients[count:])])
        return not len(late)

    def submit_fractional(self, sites: Ints, shares: Floats, limit: float) -> bool:
        """Take in clients that these shares of sites leave short. False if there are too few."""
        costs, tuning, p = self.task.costs, self.tuning, self.task.p
        others = self._rng.permutation(np.setdiff1d(np.arange(costs.shape[0]), self.clients))
        others = np.sort(others[: tuning.short_pairs // len(sites)])
        covered = np.zeros(len(others))
        for piece in pieces(len(others), len(sites)):
            covered[piece] = (costs.block(others[piece], sites) < limit) @ shares
        short = np.flatnonzero(covered < tuning.short_cover)
        if len(short) < p:
            return False
        # By chance too, since the very shortest lie side by side.
        urgency = (1 - covered[short]) * self._rng.random(len(short))
        self.add(others[short[np.argsort(-urgency)[: tuning.short_per_center * p]]])
        return True
