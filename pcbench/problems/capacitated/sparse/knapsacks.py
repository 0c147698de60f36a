"""Show that p centers are too few at one radius, by weights on the clients.

A site can serve at most the best knapsack of the clients that it reaches. If no p of those weigh as
much as all the clients, there is no solution. The best weights are the duals of the LP over whole
loads (Ceselli and Righini 2005), and the volume algorithm (Barahona and Anbil 2000) looks for them.
"""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.kernels.compiled import helper, kernel
from pcbench.problems.capacitated.sparse.ejection import Bins
from pcbench.work import count_work

_LARGEST_TABLE = 400  # sizes in the dynamic program; larger capacities are scaled down to it
_MOST_ITEMS = 60  # with more, the knapsack that takes a part of one item is as tight
_ROUNDING_ERROR = 1e-9  # relative


@dataclass(frozen=True)
class VolumeTuning:
    steps: int = 20  # in a round
    idle_rounds: int = 6  # in a row, and it has stalled
    least_gain: float = 0.03  # of the way to the budget; a round that gains less is idle
    first_stride: float = 0.1  # of the way to the aim; short, as the weights start near their best
    longer: float = 1.3  # times the stride, after a gain in the old direction
    shorter: float = 0.66  # times the stride, after `patience` steps without a gain
    patience: int = 8
    first_memory: float = 0.9  # of the old direction in the new one, which steadies it
    most_memory: float = 0.985  # it grows to this as the steps get finer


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


@helper
def new_table() -> Floats:
    return np.empty((_MOST_ITEMS + 1, _LARGEST_TABLE + 1))


@helper
def best_knapsack(
    values: Floats,
    sizes: Ints,
    room: int,
    may_split: bool,
    enough: float,
    shares: Floats,
    table: Floats,
) -> tuple[float, int]:
    """No less than its value, and the work. Below `enough` the value need not be tight."""
    count = len(values)
    value, work = _in_parts(values, sizes, room, shares), 200 + 20 * count
    if value > enough and count <= _MOST_ITEMS and not may_split:
        unit = room // _LARGEST_TABLE + 1
        whole = _whole(values, sizes, room, unit, table)
        work += count * (30 + room // unit // 4)
        if whole < value:
            value, used = whole, room // unit
            for k in range(count - 1, -1, -1):
                shares[k] = table[k + 1, used] > table[k, used]
                used -= sizes[k] // unit * int(shares[k])
    return value, work


@kernel
def _best_loads(
    bins: Bins, may_split: bool, weights: Floats, fixed_costs: Floats
) -> tuple[Floats, Floats, int]:
    """No less than each site's best knapsack; how often those that are worth more than their fixed
    cost serve each client; and the work done."""
    by_site, demands, capacities, _ = bins
    n = len(demands)
    worth, served = np.empty(len(capacities)), np.zeros(n)
    items, sizes = np.empty(n, np.int64), np.empty(n, np.int64)
    values, shares = np.empty(n), np.empty(n)
    table = new_table()
    work = 30_000
    for site, room in enumerate(capacities):
        count = size = 0
        value = 0.0
        for i in by_site.indices[by_site.start[site] : by_site.start[site + 1]]:
            if weights[i] > 0:
                items[count], shares[count] = i, 1
                sizes[count], values[count] = demands[i], weights[i]
                size += demands[i]
                value += weights[i]
                count += 1
        work += 30 + 3 * count
        if size > room and value > fixed_costs[site]:
            value, done = best_knapsack(
                values[:count], sizes[:count], room, may_split, fixed_costs[site], shares, table
            )
            work += done
        worth[site] = value
        for k in range(count if value > fixed_costs[site] else 0):
            served[items[k]] += shares[k]
    return worth, served, work


class Knapsacks:
    """Raises `bound` on the number of centers, beside the open ones."""

    def __init__(
        self, bins: Bins, may_split: bool, is_open: Bools, weights: Floats, tuning: VolumeTuning
    ) -> None:
        self._bins, self._may_split, self._is_open = bins, may_split, is_open
        self.weights, self._tuning = weights, tuning
        self.work = self._idle_rounds = self._idle_steps = 0
        self.bound, self.worth, self._missing = self._value(weights)
        self._stride, self._memory = tuning.first_stride, tuning.first_memory

    @property
    def has_stalled(self) -> bool:
        return self._idle_rounds >= self._tuning.idle_rounds

    def refutes(self, budget: int) -> bool:
        free = np.sort(self.worth[~self._is_open])[::-1]
        most = self.worth[self._is_open].sum() + free[:budget].sum()
        return bool(self.weights.sum() > most * (1 + _ROUNDING_ERROR))

    def advance(self, budget: int) -> None:
        tuning, before = self._tuning, self.bound
        aim = budget + max(0.3, 0.005 * budget)  # past the budget, or the steps die out before it
        for _ in range(tuning.steps):
            direction = np.where(self.weights > 0, self._missing, np.maximum(self._missing, 0))
            length = self._stride * (aim - self.bound) / (direction @ direction + 1e-9)
            weights = np.clip(self.weights + length * direction, 0, budget + 2)
            bound, worth, missing = self._value(weights)
            self._missing += (1 - self._memory) * (missing - self._missing)
            self._idle_steps = 0 if bound > self.bound else self._idle_steps + 1
            if bound > self.bound:
                self.bound, self.worth, self.weights = bound, worth, weights
                self._stride = min(
                    2, self._stride * (tuning.longer if missing @ direction > 0 else 1)
                )
                if bound > budget and self.refutes(budget):
                    return
            elif self._idle_steps % tuning.patience == 0:
                self._stride *= tuning.shorter
        self._memory = min(tuning.most_memory, 1 - 0.85 * (1 - self._memory))
        wanted = tuning.least_gain * max(budget - self.bound, _ROUNDING_ERROR)
        self._idle_rounds = 0 if self.bound - before > wanted else self._idle_rounds + 1

    def _value(self, weights: Floats) -> tuple[float, Floats, Floats]:
        fixed_costs = np.where(self._is_open, 0.0, 1.0)
        worth, served, work = _best_loads(self._bins, self._may_split, weights, fixed_costs)
        self.work += work
        count_work(work)
        return float(weights.sum() - np.maximum(worth - fixed_costs, 0).sum()), worth, 1 - served
