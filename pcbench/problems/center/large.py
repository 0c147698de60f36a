"""What `auto` does first where the nodes are many and the centers not few: it narrows the gap on
sparse covers, until that stalls and a proof on dense ones is worth a try."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Bools, Ints
from pcbench.limits import memory_shortfall
from pcbench.nearby.costs import worst_of_each
from pcbench.nearby.index import Index
from pcbench.problems.center.task import Task
from pcbench.runs.run import Finished
from pcbench.search.sampled.bound import Raising
from pcbench.search.sampled.sampling import remoteness
from pcbench.search.sampled.swaps import Tightening
from pcbench.search.stalling import doubt_for_memory, work_before_stalling

_BOUND_SHARE = 0.3
# A proof is in reach with few centers or a small gap. Otherwise the sparse methods get far longer.
_FEW_CENTERS, _SMALL_GAP = 25, 0.04
_SHORT_WAIT, _LONG_WAIT = 3, 30
_DENSE_CLIENTS_PER_CENTER, _DENSE_WORK_PER_PAIR = 50, 100


@dataclass(frozen=True)
class Start:
    sites: Ints
    clients: Ints
    """Those that were hardest to serve."""


def narrow(task: Task) -> Start | None:
    """None if it finds no solution to begin from."""
    run, costs = task.run, task.costs
    sites = _farthest_in_batches(task)
    if run.upper == math.inf:
        return None
    run.checkpoint()
    index = Index(costs.distances, costs.weights)
    odds = remoteness(index, _heavy_enough(task, sites), run.upper)
    bound, incumbent = Raising(run, costs, index, odds, task.p), [sites]

    def offer(sites: Ints, radius: float) -> None:
        if radius < run.upper:
            incumbent[0] = sites
            run.offer(radius, task.solution(sites))

    first, *others = (
        Tightening(run, costs, index, odds, lambda: incumbent[0], offer, thread)
        for thread in range(run.options.threads)
    )
    stop, stall = threading.Event(), _Stall(task)

    def search_alone(search: Tightening) -> None:
        while not stop.is_set():
            search.step()

    with ThreadPoolExecutor(run.options.threads) as pool:
        running = [pool.submit(search_alone, search) for search in others]
        try:
            share = 1 if others else _BOUND_SHARE
            while not run.finished and not stall.after(first.work + bound.work):
                if any(each.done() for each in running):  # by an error, which is raised below
                    break
                (bound if bound.work < share * first.work else first).step()
        finally:
            stop.set()
        for each in running:
            each.result()
    run.checkpoint()
    if stall.shortfall:
        doubt_for_memory(run, stall.shortfall)
        raise Finished
    return Start(incumbent[0], first.hardest_clients())


class _Stall:
    def __init__(self, task: Task) -> None:
        self.run, self.p, (n, m) = task.run, task.p, task.costs.shape
        pairs = min(n, _DENSE_CLIENTS_PER_CENTER * task.p) * m
        self.shortfall = memory_shortfall(4 * pairs)
        self._least = work_before_stalling(self.run, _DENSE_WORK_PER_PAIR * pairs, self.shortfall)
        self._gap, self._last_gain = math.inf, 0

    def after(self, work: int) -> bool:
        gap = 1 - self.run.lower / (self.run.upper or 1)
        if gap < 0.95 * self._gap:
            self._gap, self._last_gain = gap, work
        wait = (
            _SHORT_WAIT
            if self.shortfall or self.p <= _FEW_CENTERS or gap < _SMALL_GAP
            else _LONG_WAIT
        )
        return work > max(self._least, wait * self._last_gain)


def _heavy_enough(task: Task, sites: Ints) -> Bools:
    """A light client is reached by very many sites, and seldom matters."""
    if (weights := task.costs.weights) is None:
        return np.ones(task.costs.shape[0], bool)
    cost = task.costs.nearest(sites)[0]
    return np.asarray(weights > np.quantile(weights[cost >= 0.6 * cost.max()], 0.1) / 3)


def _farthest_in_batches(task: Task) -> Ints:
    """Each round gives a site to the worst client of each of the worst clusters."""
    costs, sites = task.costs, np.zeros(1, np.int64)
    while True:
        cost, nearest = costs.nearest(sites)
        task.run.offer(float(cost.max()), task.solution(sites))
        if len(sites) == task.p:
            return sites
        task.run.checkpoint()
        clients = worst_of_each(np.arange(len(cost)), cost, nearest)
        count = min(task.p - len(sites), 1 + len(sites) // 3)
        clients = clients[np.argsort(-cost[clients], kind="stable")[:count]]
        new = clients if task.same_nodes else [costs.row(client).argmin() for client in clients]
        sites = np.append(sites, new)
