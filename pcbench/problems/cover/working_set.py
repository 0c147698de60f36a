"""The clients that a search looks at: all of them, or where their lists would be too long, a
subset that takes in those whom a solution misses."""

from functools import cached_property

import numpy as np

from pcbench.arrays import Bits, Ints
from pcbench.cover.reduce import Reduced, reduce_bits
from pcbench.kernels.compiled import kernel
from pcbench.kernels.sparse import transposed
from pcbench.nearby.costs import worst_of_each
from pcbench.nearby.lists import CostLists
from pcbench.problems.cover.task import Task

_ALL_CLIENTS_UP_TO_PAIRS = 3 * 10**6
_PROBED = 50


class Subset:
    def __init__(self, task: Task, clients: Ints) -> None:
        self.task, self.clients, self.lists = task, clients, task.lists(clients)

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
        self.task, self.rng = task, np.random.default_rng(task.run.options.seed)
        some = task.clients[:: len(task.clients) // _PROBED + 1]
        pairs = len(task.lists(some).indices) * len(task.clients) / len(some)
        self.subset = Subset(task, task.clients if pairs <= _ALL_CLIENTS_UP_TO_PAIRS else some)

    def offer_greedily(self) -> None:
        task, sites, lists = self.task, np.empty(0, np.int64), self.subset.lists
        while True:
            sites = np.append(sites, _greedy(transposed(lists, task.m), len(lists.start) - 1))
            if not len(missed := self.submit(sites, len(sites) + _PROBED)):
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
    gain, is_covered = np.empty(len(start) - 1, np.int64), np.zeros(clients, np.bool_)
    chosen, count, enough = np.empty(len(gain), np.int64), 0, 0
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
                chosen[count], count = site, count + 1
                for e in range(start[site], start[site + 1]):
                    is_covered[client[e]] = True
        enough = min(enough - 1, enough * 95 // 100)
    return chosen[:count]
