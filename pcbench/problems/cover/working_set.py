"""The clients that a search looks at: all of them, or where their lists would be too long, a
subset that takes in those whom a solution misses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcbench.arrays import Bits, Ints
from pcbench.cover.reduce import Reduced, reduce_bits
from pcbench.kernels.compiled import kernel
from pcbench.kernels.sparse import transposed
from pcbench.nearby.costs import worst_of_each
from pcbench.nearby.lists import CostLists
from pcbench.problems.cover.task import Task


@dataclass(frozen=True)
class CoverTuning:
    all_clients_up_to: int = 3 * 10**6  # pairs; longer lists slow the swaps more than a subset does
    first_clients: int = 50  # of a subset, and the least that each greedy round adds to it
    slice: int = 5 * 10**6  # work in one turn of the search
    weight_kept: float = 0.7  # of a client's weight with one center fewer, where old troubles fade


class Subset:
    def __init__(self, task: Task, clients: Ints) -> None:
        self.task, self.clients = task, clients

    @cached_property
    def lists(self) -> CostLists:
        return self.task.lists(self.clients)

    @cached_property
    def bits(self) -> Bits:
        bits = np.zeros((len(self.clients), -(-self.task.m // 64)), np.uint64)
        sites = self.lists.indices.astype(np.uint64)
        np.bitwise_or.at(bits, (self.lists.rows, sites >> 6), np.uint64(1) << (sites & 63))
        return bits

    @cached_property
    def reduced(self) -> Reduced:
        return reduce_bits(self.bits, self.task.m, self.task.run.options.reduce)


class WorkingSet:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.tuning = task.run.tuned(CoverTuning())
        self.rng = np.random.default_rng(task.run.options.seed)
        clients = task.clients
        pairs = task.near.pairs_below(task.limit, np.arange(task.m), clients)
        self.has_all_clients = pairs <= self.tuning.all_clients_up_to
        if not self.has_all_clients:
            clients = clients[:: len(clients) // self.tuning.first_clients + 1]
        self.subset = Subset(task, clients)

    def offer_greedily(self) -> None:
        task, lists = self.task, self.subset.lists
        sites = np.empty(0, np.int64)
        while True:
            sites = np.append(sites, _greedy(transposed(lists, task.m), len(lists.start) - 1))
            if not len(missed := self.submit(sites, len(sites) + self.tuning.first_clients)):
                return
            lists = task.lists(missed)

    def submit(self, sites: Ints, by_chance: int = 0) -> Ints:
        """Offer them. Returns the clients that it takes in because they are missed."""
        cost, nearest = self.task.offer(sites)
        if len(late := np.flatnonzero(cost > self.task.radius)):
            some = self.rng.permutation(late)[:by_chance]
            late = np.union1d(worst_of_each(late, cost, nearest), some)
            self.subset = Subset(self.task, np.union1d(self.subset.clients, late))
        return late


@kernel
def _greedy(by_site: CostLists, clients: int) -> Ints:
    """Each pass takes the sites that cover nearly the most of what is left."""
    start, client, _ = by_site
    gain = np.empty(len(start) - 1, np.int64)
    is_covered = np.zeros(clients, np.bool_)
    chosen = np.empty(len(gain), np.int64)
    count = enough = 0
    for site in range(len(gain)):
        gain[site] = start[site + 1] - start[site]
        enough = max(enough, gain[site])
    while enough > 0:
        for site in range(len(gain)):
            if gain[site] >= enough:
                gain[site] = 0
                for e in range(start[site], start[site + 1]):
                    gain[site] += not is_covered[client[e]]
            if gain[site] >= enough:
                chosen[count] = site
                count += 1
                for e in range(start[site], start[site + 1]):
                    is_covered[client[e]] = True
        enough = min(enough - 1, enough * 95 // 100)
    return chosen[:count]
