"""The simple location problem, by the dual ascent of Bilde, Krarup and Erlenkotter (B.K.E.).

    min sum c_ij x_ij + sum f_j y_j   s.t.  sum_j x_ij = 1,  x_ij <= y_j

Its dual is max sum(lambda), where sum_i max(0, lambda_i - c_ij) <= f_j for every site.
"""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.kernels.compiled import kernel
from pcbench.nearby.lists import CostLists
from pcbench.work import count_work


@dataclass(frozen=True)
class Location:
    prices: Floats
    """A dual solution. Its sum is a lower bound."""
    sites: Ints
    """Those whose fixed cost the prices use up: a solution."""


def simple_location(lists: CostLists, fixed_costs: Floats) -> Location:
    """Scan the clients forwards, then afresh backwards, and keep the better (Boffey and Karkazis).

    Every client must have an offer.
    """
    forwards = np.arange(len(lists.start) - 1)
    ascents = (_ascend(lists, fixed_costs, order) for order in (forwards, forwards[::-1].copy()))
    prices, slack = max(ascents, key=lambda ascent: ascent[0].sum())
    count_work(2 * len(lists.value))
    offered = np.bincount(lists.indices, minlength=len(slack)) > 0
    return Location(prices, np.flatnonzero((slack <= 0) & offered))


@kernel
def _ascend(lists: CostLists, fixed_costs: Floats, order: Ints) -> tuple[Floats, Floats]:
    """In each pass, every price that can rises as far as its next cost."""
    start, column, cost = lists
    slack = fixed_costs.copy()
    prices, reached = np.empty(len(order)), np.empty(len(order), np.int64)
    for row in order:
        prices[row], reached[row] = cost[start[row]], start[row]
    rising, count = order.copy(), len(order)
    while count:
        kept = 0
        for row in rising[:count]:
            while reached[row] < start[row + 1] and cost[reached[row]] <= prices[row]:
                reached[row] += 1
            room = np.inf
            for e in range(start[row], reached[row]):
                room = min(room, slack[column[e]])
            rise = room
            if reached[row] < start[row + 1] and cost[reached[row]] - prices[row] < room:
                rise, rising[kept] = cost[reached[row]] - prices[row], row
                prices[row] = cost[reached[row]]
                kept += 1
            else:
                prices[row] += rise
            for e in range(start[row], reached[row]):
                slack[column[e]] -= rise
        count = kept
    return prices, slack
