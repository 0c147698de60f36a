"""For each client, the sites that serve it for less than a limit of its own, with their costs."""

from collections.abc import Callable

import numpy as np

from pcbench.arrays import Floats, Indices, Ints, TwoD
from pcbench.kernels.compiled import kernel, whole
from pcbench.kernels.sparse import Sparse

CostLists = Sparse[Floats]

PROBED_CLIENTS = 60  # enough to tell the size of all the lists to within about a tenth


def estimated_size(clients: Ints, size_for: Callable[[Ints], int]) -> float:
    """Of these clients' lists, from a few of them."""
    some = clients[:: len(clients) // PROBED_CLIENTS + 1].copy()
    return size_for(some) * len(clients) / max(1, len(some))


def savings(lists: CostLists, prices: Floats, columns: int) -> Floats:
    """For each column, what the clients would save there on their prices."""
    saved = np.maximum(np.repeat(prices, lists.sizes) - lists.value, 0)
    return np.asarray(np.bincount(lists.indices, saved, columns), np.float64)


@kernel
def lists_below(block: TwoD[Floats], limits: Floats) -> CostLists:
    start, count = np.zeros(len(block) + 1, np.uint32), np.uint64(0)
    column, cost = np.empty(block.size + 1, np.uint32), np.empty(block.size + 1)
    for i in range(len(block)):
        for j in range(block.shape[1]):
            column[count], cost[count] = j, block[i, j]
            count += np.uint64(block[i, j] < limits[i])
        start[i + 1] = count
    return Sparse(start, column[:count].copy(), cost[:count].copy())


@kernel
def keep_below(lists: CostLists, limits: Floats, new_column: Indices) -> CostLists:
    """In place."""
    (start, column, cost) = lists
    count = np.uint64(0)
    first = np.uint64(0)
    for i in range(len(limits)):
        for e in range(first, np.uint64(start[i + 1])):
            column[count], cost[count] = new_column[column[e]], cost[e]
            count += np.uint64(cost[e] < limits[i])
        first, start[i + 1] = np.uint64(start[i + 1]), count
    return Sparse(start, column[:count], cost[:count])


@kernel
def sort_rows(lists: CostLists) -> None:
    """Shell's method, which is quick on short rows, and to compile."""
    start, column, cost = lists
    for row in range(len(start) - 1):
        first, last = whole(start[row]), whole(start[row + 1])
        gap = last - first
        while gap > 1:
            gap = (gap * 3 // 10) | 1
            for e in range(first + gap, last):
                at, own_column, own_cost = e, column[e], cost[e]
                while at - gap >= first and cost[at - gap] > own_cost:
                    column[at], cost[at] = column[at - gap], cost[at - gap]
                    at -= gap
                column[at], cost[at] = own_column, own_cost
