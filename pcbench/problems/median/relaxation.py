"""The Lagrangian relaxation of the median problems, compiled.

Relax "every row is served once" with prices lambda, and "one type per site" with prices theta >= 0.
A column is then worth its fixed cost, its theta and the sum of min(0, cost - lambda) over the rows.
Each type takes its best p columns of those worth less than 0, and the bound is sum(lambda) -
sum(theta) plus their worth.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Int8s, Ints
from pcbench.kernels.compiled import helper, kernel, summing_kernel
from pcbench.kernels.sparse import Sparse
from pcbench.nearby.lists import CostLists

FREE, OPEN, CLOSED = 0, 1, 2

# For each term of a sum, of their total size. Large prices cancel, and their errors do not.
ROUNDING_MARGIN = 2.0**-51


class Columns(NamedTuple):
    p: Ints
    """The most that may be open, of each type."""
    fixed_costs: Floats
    status: Int8s


class Prices(NamedTuple):
    of_rows: Floats
    of_sites: Floats


class Pace(NamedTuple):
    steps: int
    patience: int
    """Steps without a rise, after which the stride halves."""
    stride: float
    """The share of the way to the cut-off that a step aims at."""
    memory: float
    """The share of the last direction that the next one keeps."""


def all_lists(costs: Floats) -> CostLists:
    """Cheapest first, as everything here expects them."""
    kinds, _, m = costs.shape
    order = np.argsort(costs, axis=2)
    columns = order + m * np.arange(kinds)[:, None, None]
    start = np.arange(0, costs.size + 1, m, dtype=np.uint32)
    return Sparse(
        start, columns.astype(np.uint32).ravel(), np.take_along_axis(costs, order, 2).ravel()
    )


@helper
def _kth_least(values: Floats, k: int) -> float:
    """Hoare's selection, counting from 0. It reorders the values."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, i, j = values[k], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = i if j < k else low, j if k < i else high
    return float(values[k])


@summing_kernel
def relax(
    lists: CostLists,
    columns: Columns,
    prices: Prices,
    worth: Floats,
    taken: Int8s,
    margins: Floats,
) -> float:
    """The bound. Fills in each column's worth and whether it is taken, and for each type the worth
    of the last free column taken and of the first left out."""
    start, column, cost = lists
    p, fixed_costs, status = columns
    m = len(prices.of_sites)
    bound = 0.0
    size = 0.0
    for j in range(m):
        bound, size = bound - prices.of_sites[j], size + prices.of_sites[j]
        for kind in range(len(p)):
            worth[kind * m + j] = prices.of_sites[j] + fixed_costs[kind * m + j]
    for row in range(len(start) - 1):
        price = prices.of_rows[row]
        bound, size = bound + price, size + abs(price)
        for e in range(np.uint64(start[row]), np.uint64(start[row + 1])):
            if cost[e] >= price:
                break
            worth[column[e]] += cost[e] - price
    free, values = np.empty(m, np.int64), np.empty(m)
    for kind in range(len(p)):
        left, count = p[kind], 0
        for j in range(kind * m, kind * m + m):
            taken[j] = status[j] == OPEN
            left -= taken[j]
            if status[j] == FREE and worth[j] < 0:
                free[count], values[count] = j, worth[j]
                count += 1
        following = _kth_least(values[:count], left) if count > left else 0.0
        ties = left
        for k in range(count):
            ties -= worth[free[k]] < following
        last = -np.inf
        for k in range(count):
            j = free[k]
            if worth[j] < following or (worth[j] == following and ties > 0):
                ties -= worth[j] == following
                taken[j] = 1
                last = max(last, worth[j])
        margins[2 * kind], margins[2 * kind + 1] = last if count >= left else 0.0, following
    for j in range(len(worth)):
        bound, size = (
            bound + worth[j] * taken[j],
            size + (abs(worth[j]) + 2 * fixed_costs[j]) * taken[j],
        )
    return bound - ROUNDING_MARGIN * (len(start) + len(worth)) * size


@summing_kernel
def climb(
    lists: CostLists, columns: Columns, best: Prices, usage: Floats, cutoff: float, pace: Pace
) -> float:
    """Subgradient steps from the prices `best`, which end as the best found. Returns the bound.

    `usage` ends as how often each column was taken of late.
    """
    steps, patience, stride, memory = pace
    p, _, status = columns
    start, column, cost = lists
    rows, m = len(start) - 1, len(best.of_sites)
    prices = Prices(best.of_rows.copy(), best.of_sites.copy())
    worth, margins = np.empty(len(status)), np.empty(2 * len(p))
    taken = np.empty(len(status), np.int8)
    direction = np.zeros(rows + m)
    best_bound = -np.inf
    stalled = 0
    for step in range(steps):
        bound = relax(lists, columns, prices, worth, taken, margins)
        stalled += 1
        if bound > best_bound:
            best_bound, stalled = bound, 0
            for row in range(rows):
                best.of_rows[row] = prices.of_rows[row]
            for j in range(m):
                best.of_sites[j] = prices.of_sites[j]
        elif stalled >= patience:
            stride, stalled = stride / 2, 0
        weight = max(0.05, 1 / (step + 1))
        for j in range(len(usage)):
            usage[j] += weight * (taken[j] - usage[j])
        if bound > cutoff or stride < 1e-5:
            break

        keep, norm, errors = memory if step else 0.0, 0.0, 0
        for row in range(rows):
            price, missing = prices.of_rows[row], 1
            for e in range(np.uint64(start[row]), np.uint64(start[row + 1])):
                if cost[e] >= price:
                    break
                missing -= taken[column[e]]
            direction[row] = keep * direction[row] + (1 - keep) * missing
            errors += missing != 0
        for j in range(m if len(p) > 1 else 0):
            excess = -1
            for kind in range(len(p)):
                excess += taken[kind * m + j]
            excess = excess if prices.of_sites[j] > 0 else max(excess, 0)
            direction[rows + j] = keep * direction[rows + j] + (1 - keep) * excess
            errors += excess != 0
        for k in range(rows + m):
            norm += direction[k] * direction[k]
        if errors == 0 or norm < 1e-12:
            break
        length = stride * (max(cutoff - bound, 1e-7 * abs(cutoff)) + 1e-5 * abs(cutoff)) / norm
        for row in range(rows):
            prices.of_rows[row] += length * direction[row]
        for j in range(m):
            prices.of_sites[j] = max(0.0, prices.of_sites[j] + length * direction[rows + j])
    return best_bound


@kernel
def prune_lists(
    lists: CostLists, status: Int8s, prices: Floats, penalty: Floats, room: float
) -> CostLists:
    """Drop closed columns, all that comes after an open one, and each offer whose use would
    raise the bound by more than `room`. `penalty` is the rise for taking a column."""
    start, column, cost = lists
    new = Sparse(np.zeros_like(start), np.empty(len(cost) + 1, np.uint32), np.empty(len(cost) + 1))
    count = np.uint64(0)
    for row in range(len(start) - 1):
        for e in range(np.uint64(start[row]), np.uint64(start[row + 1])):
            j, extra = column[e], max(cost[e] - prices[row], 0.0)
            if extra > room:
                break
            new.indices[count], new.value[count] = j, cost[e]
            count += np.uint64((status[j] != CLOSED) & (extra + penalty[j] <= room))
            if status[j] == OPEN:
                break
        new.start[row + 1] = count
    return Sparse(new.start, new.indices[:count].copy(), new.value[:count].copy())
