"""Show that p centers are too few at one radius, by weights on the clients.

A site can serve at most the best knapsack of the clients that it reaches. If no p of those weigh as
much as all the clients, there is no solution. The best weights are the duals of the LP over whole
loads (Ceselli and Righini 2005), and the volume algorithm (Barahona and Anbil 2000) looks for them.
"""

import numpy as np

from pcbench.arrays import Array, Floats, Ints
from pcbench.kernels.compiled import helper, kernel
from pcbench.nearby.lists import CostLists

_LARGEST_TABLE, _MOST_ITEMS = 400, 60
_ROUNDING_ERROR = 1e-9
_STEPS_PER_LOOK, _IDLE_LOOKS = 20, 6


@helper
def _in_parts(values: Floats, sizes: Ints, room: int, shares: Floats) -> float:
    """The knapsack that may take a part of one item."""
    ratios, total = values / (sizes + 1e-100), 0.0
    for k in np.argsort(-ratios):
        shares[k] = min(1.0, room / sizes[k]) if sizes[k] else 1.0
        total, room = total + shares[k] * values[k], max(room - sizes[k], 0)
    return total


@helper
def _whole(values: Floats, sizes: Ints, room: int, unit: int, table: Floats) -> float:
    """Sizes are rounded down to the unit, so the value may be too high, but never too low."""
    width = room // unit + 1
    table[0, :width] = 0
    for k in range(len(values)):
        size, value, before, after = sizes[k] // unit, values[k], table[k], table[k + 1]
        for used in range(min(size, width)):
            after[used] = before[used]
        shifted, kept, new = before[: max(width - size, 0)], before[size:], after[size:]
        for used in range(len(shifted)):
            new[used] = max(kept[used], shifted[used] + value)
    return float(table[len(values), width - 1])


@kernel
def _best_loads(
    by_site: CostLists,
    demands: Ints,
    capacities: Ints,
    may_split: bool,
    weights: Floats,
    rents: Floats,
    worth: Floats,
    served: Floats,
) -> int:
    """Fills in no less than each site's best knapsack, and how often those that are worth more
    than their rent serve each client. Returns the work done."""
    n, work = len(demands), 0
    items, sizes = np.empty(n, np.int64), np.empty(n, np.int64)
    values, shares = np.empty(n), np.empty(n)
    table = np.empty((_MOST_ITEMS + 1, _LARGEST_TABLE + 1))
    served[:] = 0
    for site in range(len(capacities)):
        count, size, value, room = 0, 0, 0.0, capacities[site]
        for e in range(by_site.start[site], by_site.start[site + 1]):
            i = by_site.indices[e]
            if weights[i] > 0:
                items[count], sizes[count], values[count], shares[count] = (
                    i,
                    demands[i],
                    weights[i],
                    1,
                )
                count, size, value = count + 1, size + demands[i], value + weights[i]
        work += 30 + 3 * count
        if size > room and value > rents[site]:
            value, unit = (
                _in_parts(values[:count], sizes[:count], room, shares),
                room // _LARGEST_TABLE + 1,
            )
            work += 200 + 20 * count
            if value > rents[site] and count <= _MOST_ITEMS and not may_split:
                whole = _whole(values[:count], sizes[:count], room, unit, table)
                work += count * (30 + room // unit // 4)
                if whole < value:
                    value, used = whole, room // unit
                    for k in range(count - 1, -1, -1):
                        shares[k] = table[k + 1, used] > table[k, used]
                        used -= sizes[k] // unit * int(shares[k])
        worth[site] = value
        for k in range(count if value > rents[site] else 0):
            served[items[k]] += shares[k]
    return work


class Knapsacks:
    """Raises `bound` on the number of centers, beside the open ones."""

    def __init__(
        self,
        by_site: CostLists,
        amounts: tuple[Ints, Ints],
        may_split: bool,
        is_open: Array,
        weights: Floats,
    ) -> None:
        self._problem, self._rents = (by_site, *amounts, may_split), 1.0 - is_open
        self.weights, self.work = weights, 0
        self.bound, self.worth, self._missing = self._value(weights)
        self._stride, self._memory, self._stalled = 0.1, 0.9, 0
        self._idle = 0

    def refutes(self, budget: int) -> bool:
        free = np.sort(self.worth[self._rents > 0])[::-1]
        most = self.worth[self._rents == 0].sum() + free[:budget].sum()
        return bool(self.weights.sum() > most * (1 + _ROUNDING_ERROR))

    def advance(self, budget: int) -> None:
        before, aim = self.bound, budget + max(0.3, 0.005 * budget)
        for _ in range(_STEPS_PER_LOOK):
            direction = np.where(self.weights > 0, self._missing, np.maximum(self._missing, 0))
            length = self._stride * (aim - self.bound) / (direction @ direction + 1e-9)
            weights = np.clip(self.weights + length * direction, 0, budget + 2)
            bound, worth, missing = self._value(weights)
            self._missing += (1 - self._memory) * (missing - self._missing)
            if bound > self.bound:
                self.bound, self.worth, self.weights, self._stalled = bound, worth, weights, 0
                self._stride = min(2.0, self._stride * (1.3 if missing @ direction > 0 else 1))
                if bound > budget and self.refutes(budget):
                    return
            elif (stalled := self._stalled + 1) % 8:
                self._stalled = stalled
            else:
                self._stride, self._stalled = 0.66 * self._stride, 0
        self._memory = min(0.985, 1 - 0.85 * (1 - self._memory))
        is_rising = self.bound - before > 0.03 * max(budget - self.bound, _ROUNDING_ERROR)
        self._idle = 0 if is_rising else self._idle + 1

    @property
    def has_stalled(self) -> bool:
        return self._idle >= _IDLE_LOOKS

    def _value(self, weights: Floats) -> tuple[float, Floats, Floats]:
        worth, served = np.empty(len(self._rents)), np.empty(len(weights))
        self.work += 30_000 + _best_loads(*self._problem, weights, self._rents, worth, served)
        return float(weights.sum() - np.maximum(worth - self._rents, 0).sum()), worth, 1 - served
