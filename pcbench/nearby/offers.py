"""For each client, the sites that serve it for less than a limit of its own, with their costs."""

from typing import NamedTuple

import numpy as np
from numba import types

from pcbench.arrays import Array, Floats, Ints
from pcbench.kernels.compiled import kernel, whole


class Offers(NamedTuple):
    """Row i is served by `column[start[i] : start[i + 1]]`, at these costs."""

    start: Array
    column: Array
    cost: Floats

    @property
    def rows(self) -> Ints:
        """Of each offer."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))


_F, _U = types.float64[::1], types.uint32[::1]
OFFERS = types.NamedTuple([_U, _U, _F], Offers)


@kernel(OFFERS(types.float64[:, ::1], _F))
def offers_below(block: Floats, limits: Floats) -> Offers:
    start, count = np.zeros(len(block) + 1, np.uint32), np.uint64(0)
    column, cost = np.empty(block.size + 1, np.uint32), np.empty(block.size + 1)
    for i in range(len(block)):
        for j in range(block.shape[1]):
            column[count], cost[count] = j, block[i, j]
            count += np.uint64(block[i, j] < limits[i])
        start[i + 1] = count
    return Offers(start, column[:count].copy(), cost[:count].copy())


@kernel(OFFERS(OFFERS, _F, _U))
def keep_below(offers: Offers, limits: Floats, new_column: Array) -> Offers:
    """In place."""
    (start, column, cost), count, first = offers, np.uint64(0), np.uint64(0)
    for i in range(len(limits)):
        for e in range(first, np.uint64(start[i + 1])):
            column[count], cost[count] = new_column[column[e]], cost[e]
            count += np.uint64(cost[e] < limits[i])
        first, start[i + 1] = np.uint64(start[i + 1]), count
    return Offers(start, column[:count], cost[:count])


@kernel(types.void(OFFERS))
def sort_rows(offers: Offers) -> None:
    """Shell's method, which is quick on short rows, and to compile."""
    start, column, cost = offers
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


@kernel(OFFERS(OFFERS, types.int64))
def by_column(offers: Offers, columns: int) -> Offers:
    """With the rows and columns changed over."""
    start = np.zeros(columns + 2, np.uint32)
    row, cost = np.empty_like(offers.column), np.empty_like(offers.cost)
    for j in offers.column:
        start[j + 2] += 1
    for j in range(columns):
        start[j + 2] += start[j + 1]
    for i in range(len(offers.start) - 1):
        for e in range(np.uint64(offers.start[i]), np.uint64(offers.start[i + 1])):
            j = offers.column[e] + 1
            row[start[j]], cost[start[j]] = i, offers.cost[e]
            start[j] += 1
    return Offers(start[: columns + 1], row, cost)
