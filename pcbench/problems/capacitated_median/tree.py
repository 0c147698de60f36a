"""Branch and bound: on a site while any is in doubt, and then on a client's center."""

import math
from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Bools, Floats, Int8s, Ints
from pcbench.kernels.sparse import of_sizes
from pcbench.nearby.lists import CostLists
from pcbench.problems.capacitated_median.relaxation import Data, Point, climb
from pcbench.problems.capacitated_median.task import Bounds, Task
from pcbench.problems.median.relaxation import CLOSED, FREE, OPEN
from pcbench.runs.run import Finished
from pcbench.work import count_work


@dataclass(frozen=True)
class BranchingTuning:
    steps: int = 40  # of the volume algorithm in a round
    stride: float = 0.3  # of the way to the cut-off, at a node's first step
    least_gain: float = 0.15  # of the gap; after a round that closes less, branch
    root_gain: float = 0.01  # the same at the root
    root_idle_rounds: int = 5  # in a row, there
    in_doubt: float = 0.1  # a site used further than this from always and never
    first_sites: float = 5  # for each center's share of the sites: a client's list, at first
    most_pairs: int = 2 * 10**6  # to branch on; with more, a node takes seconds
    least_pairs: int = 250_000  # with no more, the lists are whole from the start


@dataclass
class _Node:
    by_site: CostLists
    status: Int8s
    prices: Floats
    bound: float
    stride: float
    idle_rounds: int
    """That it may still take."""
    is_root: bool = False


class Tree:
    def __init__(self, task: Task, bounds: Bounds) -> None:
        self._task, self._bounds, self._tuning = task, bounds, task.run.tuned(BranchingTuning())
        tuning, costs = self._tuning, bounds.costs
        self.work = 0
        self.suggested: Ints | None = None
        """The sites that the last node used most."""
        rank = max(int(tuning.first_sites * task.m / task.p), tuning.least_pairs // task.n)
        self._ceilings = np.full(task.n, np.inf)
        if rank < task.m:
            self._ceilings = np.partition(costs, rank, axis=1)[:, rank].copy()
        status = np.where(np.isin(np.arange(task.m), task.open_sites), OPEN, FREE).astype(np.int8)
        prices = np.minimum(costs[np.arange(task.n), task.served_by], self._ceilings)
        root = _Node(
            self._lists(self._ceilings),
            status,
            prices,
            0.0,
            tuning.stride,
            tuning.root_idle_rounds,
            True,
        )
        self.open = [root]

    def step(self) -> None:
        """A round on the newest node."""
        self.open += self._advance(self.open.pop())
        self._bounds.prove(min((node.bound for node in self.open), default=math.inf))

    def _lists(self, limits: Floats) -> CostLists:
        costs = self._bounds.costs
        sites, clients = np.nonzero((self._bounds.is_allowed & (costs < limits[:, None])).T)
        return of_sizes(np.bincount(sites, minlength=self._task.m), clients, costs[clients, sites])

    def _advance(self, node: _Node) -> list[_Node]:
        task, tuning, cutoff = self._task, self._tuning, self._bounds.cutoff
        data = Data(node.by_site, task.demands, task.capacities, self._ceilings, task.p)
        point = Point(
            node.prices, np.zeros(task.m), np.zeros(task.m), np.zeros(len(node.by_site.value))
        )
        bound, node.stride, work = climb(
            data, node.status, point, cutoff, node.stride, tuning.steps
        )
        self.work += work + 200_000
        count_work(work)
        wanted = (tuning.root_gain if node.is_root else tuning.least_gain) * (cutoff - bound)
        node.idle_rounds -= bound - node.bound < wanted
        node.bound = max(node.bound, bound)
        self.suggested = np.argsort(-point.sites)[: task.p]
        if node.bound > cutoff:
            return []
        if node.idle_rounds > 0:
            return [node]
        if np.isfinite(self._ceilings).any():  # a branch may need any pair
            limits = np.nextafter(node.prices + (cutoff - bound), np.inf)
            if np.count_nonzero(self._bounds.costs < limits[:, None]) > tuning.most_pairs:
                return self._stay_at_the_root(node)
            self._ceilings = np.full(task.n, np.inf)
            node.by_site = self._lists(limits)
            self._fix(node, point, cutoff - bound)
            return [node] if self._lives(node) else []
        is_kept = self._fix(node, point, cutoff - bound)
        if not self._lives(node):
            return []
        return [
            child
            for child in self._children(node, point.sites, point.pairs[is_kept])
            if self._lives(child)
        ]

    def _stay_at_the_root(self, node: _Node) -> list[_Node]:
        """Until a better solution rules more pairs out."""
        run = self._task.run
        if run.options.time_limit is None:
            run.doubt("too many pairs are left to branch on; with --time-limit the search goes on")
            raise Finished
        node.stride, node.idle_rounds = self._tuning.stride, self._tuning.root_idle_rounds
        self.work *= 2  # so that the search gets nearly all the time
        return [node]

    def _fix(self, node: _Node, point: Point, room: float) -> Bools:
        """Close the sites and pairs, and open the sites, that the room decides. Returns the pairs
        that stay."""
        status, worth, lists = node.status, point.worth, node.by_site
        is_free = status == FREE
        ranked, left = (
            np.append(np.sort(worth[is_free])[::-1], 0),
            self._task.p - (status == OPEN).sum(),
        )
        if_opened = np.zeros(len(status))
        if 0 < left < len(ranked):
            if_opened[is_free] = np.maximum(ranked[left - 1] - worth[is_free], 0)
            status[is_free & (worth - ranked[left] > room)] = OPEN
        status[if_opened > room] = CLOSED
        is_kept = (
            if_opened[lists.rows] + np.maximum(lists.value - node.prices[lists.indices], 0) <= room
        )
        node.by_site = lists.where(is_kept)
        return np.asarray(is_kept)

    def _lives(self, node: _Node) -> bool:
        """False if it holds no solution, or just one, which is then offered."""
        task, lists, status = self._task, node.by_site, node.status
        is_live = status[lists.rows] != CLOSED
        choices = np.bincount(lists.indices[is_live], minlength=task.n)
        status[lists.rows[is_live & (choices[lists.indices] == 1)]] = OPEN
        if (opened := (status == OPEN).sum()) > task.p or not choices.all():
            return False
        if opened == task.p and (status == FREE).any():
            status[status == FREE] = CLOSED
            return self._lives(node)
        if choices.max() == 1:
            task.offer(lists.rows[is_live][np.argsort(lists.indices[is_live])])
        return bool(choices.max() > 1)

    def _children(self, node: _Node, of_sites: Floats, of_pairs: Floats) -> list[_Node]:
        """The likelier comes last."""
        lists, tuning = node.by_site, self._tuning
        sites, is_live = lists.rows, node.status[lists.rows] != CLOSED
        doubt = np.where(node.status == FREE, np.minimum(of_sites, 1 - of_sites), -1)
        without, within = node.status.copy(), node.status.copy()
        if doubt.max() > tuning.in_doubt:
            site = int(doubt.argmax())
            without[site], within[site] = CLOSED, OPEN
            kept = is_live & (sites != site), is_live
        else:
            has_choice = np.bincount(lists.indices[is_live], minlength=self._task.n) > 1
            weight = 1 + self._task.demands[lists.indices]
            score = (np.minimum(of_pairs, 1 - of_pairs) + 1e-3 * of_pairs) * weight
            pair = int(np.where(is_live & has_choice[lists.indices], score, -1).argmax())
            is_pair = np.arange(len(sites)) == pair
            kept = is_live & ~is_pair, is_live & (is_pair | (lists.indices != lists.indices[pair]))
        return [
            _Node(lists.where(pairs), status, node.prices.copy(), node.bound, tuning.stride, 1)
            for pairs, status in zip(kept, (without, within), strict=True)
        ]
