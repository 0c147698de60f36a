"""Branch and bound on the columns, which the Lagrangian methods share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from pcbench.arrays import Array, Floats, Ints
from pcbench.nearby.lists import CostLists
from pcbench.problems.median.relaxation import (
    CLOSED,
    FREE,
    OPEN,
    Columns,
    Pace,
    Prices,
    all_lists,
    climb,
    prune_lists,
    relax,
)
from pcbench.problems.median.task import DenseTask, Subject
from pcbench.work import count_statistics, count_work

_LARGE_LISTS = 200_000  # pairs; a copy of fewer costs next to nothing


@dataclass
class Node:
    lists: CostLists
    status: Array
    prices: Prices
    usage: Floats
    """How often the relaxation took each column of late."""
    bound: float = 0.0
    share: float = 1.0
    """Of the whole tree: half the parent's."""

    @classmethod
    def root(cls, task: DenseTask) -> "Node":
        lists, columns = all_lists(task.costs), task.types * task.m
        second_cheapest = lists.value[lists.start[:-1] + min(1, task.m - 1)]
        prices = Prices(np.minimum(second_cheapest, task.unreachable / 2), np.zeros(task.m))
        return cls(lists, np.full(columns, FREE, np.int8), prices, np.zeros(columns))

    def copy(self) -> "Node":
        prices = Prices(*map(np.copy, self.prices))
        return replace(self, status=self.status.copy(), prices=prices, usage=self.usage.copy())

    def columns(self, task: Subject) -> Columns:
        return Columns(task.p, task.fixed_costs, self.status)

    def climb(self, task: Subject, pace: Pace) -> None:
        found = climb(self.lists, self.columns(task), self.prices, self.usage, task.cutoff, pace)
        self.bound = max(self.bound, found)
        count_work(pace.steps * len(self.lists.value))

    def child(self, column: int, status: int) -> "Node":
        child = self.copy()
        child.status[column], child.share = status, self.share / 2
        return child


@dataclass(frozen=True)
class Relaxed:
    bound: float
    taken: Ints
    if_opened: Floats
    if_closed: Floats
    """How far the bound would rise for each column."""


def relaxed(task: Subject, node: Node) -> Relaxed:
    worth, taken = np.empty(len(node.status)), np.empty(len(node.status), np.int8)
    margins = np.empty(2 * task.types)
    bound = relax(node.lists, node.columns(task), node.prices, worth, taken, margins)
    last, following = np.repeat(margins.reshape(-1, 2), task.m, axis=0).T
    if_opened, if_closed = np.where(taken, 0, worth - last), np.where(taken, following - worth, 0)
    return Relaxed(bound, np.flatnonzero(taken), if_opened, if_closed)


def settle(task: Subject, node: Node) -> bool:
    """Close what the open columns rule out. Returns whether the node may still hold a solution."""
    status = node.status.reshape(task.types, task.m)
    is_open = status == OPEN
    per_type, per_site = is_open.sum(axis=1), is_open.sum(axis=0)
    if (per_type > task.p).any() or per_site.max() > 1:
        return False
    status[~is_open & ((per_type == task.p)[:, None] | (per_site > 0))] = CLOSED
    if not (node.status == FREE).any():
        task.offer(task.by_type(np.flatnonzero(node.status == OPEN)))
        return False
    return True


def prune(task: Subject, node: Node, penalties: Relaxed | None = None) -> bool:
    """Shorten the lists, and with `penalties` fix the columns that they decide.

    Returns whether the node may still hold a better solution.
    """
    room, if_opened = np.inf, np.zeros(len(node.status))
    if penalties is not None:
        room, if_opened = task.cutoff - penalties.bound, penalties.if_opened
        free = node.status == FREE
        if room < 0:
            return False
        node.status[free & (if_opened > room)] = CLOSED
        node.status[free & (penalties.if_closed > room)] = OPEN
    if not settle(task, node):
        return False
    lists = prune_lists(node.lists, node.status, node.prices.of_rows, if_opened, room)
    # In a deep tree, large lists that have hardly changed are better shared.
    if len(lists.value) < max(_LARGE_LISTS, 0.85 * len(node.lists.value)):
        node.lists = lists
    return bool(lists.sizes.all())


def most_in_doubt(node: Node) -> int:
    return int(np.where(node.status == FREE, np.abs(node.usage - 0.6), np.inf).argmin())


S = TypeVar("S", bound=Subject)


class Tree(Generic[S]):
    def __init__(
        self,
        task: S,
        root: Node,
        bounder: Callable[[S, Node], bool],
        choose: Callable[[Node], int] = most_in_doubt,
    ) -> None:
        """The bounder raises a node's bound, offers what it finds, and says if the node lives."""
        self.task, self.bounder, self.choose = task, bounder, choose
        self.open = [root]
        self.nodes, self.progress = 0, 0.0

    def explore(self, nodes: float = np.inf) -> bool:
        """Depth first, for this many more nodes. Returns whether the tree is finished."""
        task, last = self.task, self.nodes + nodes
        while self.open and self.nodes < last and not task.run.finished:
            node = self.open.pop()
            self.nodes += 1
            count_statistics(nodes=1)
            if node.bound <= task.cutoff and prune(task, node) and self.bounder(task, node):
                column = self.choose(node)
                self.open += [node.child(column, CLOSED), node.child(column, OPEN)]
            else:
                self.progress += node.share
            task.prove(min((each.bound for each in self.open), default=np.inf))
        task.run.note("nodes", self.nodes)
        return not self.open
