"""A first solution at any size: farthest-first (Gonzalez 1985), with many sites in each round."""

from collections.abc import Iterator

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.nearby.costs import Costs, worst_of_each
from pcbench.nearby.growing import GrowingSites

_GROWTH, _NEARLY_WORST = 1 / 2, 0.85
_MOST_COMPARED = 2000  # new sites in a round, each with all the others


def spread(
    costs: Costs, most: int, enough: float, growth: float, nearly_worst: float = 0
) -> Iterator[tuple[Ints, Floats]]:
    """Yield ever more sites with the clients' costs, up to `most` or until all are within `enough`.

    Each round adds at most `growth` times the sites so far, at the worst client of each of the
    worst clusters. Their costs must be at least the share `nearly_worst` of the very worst.
    """
    growing = GrowingSites(costs)
    growing.add(np.zeros(1, np.int64))
    while True:
        sites, cost = growing.sites, growing.cost
        yield sites, cost
        can_gain = cost > np.maximum(enough, costs.cheapest[0])
        worst = cost.max(where=can_gain, initial=0)
        late = np.flatnonzero(can_gain & (cost >= (nearly_worst * worst if nearly_worst else 0)))
        clients = worst_of_each(late, cost, growing.nearest)
        count = min(most - len(sites), 1 + int(growth * len(sites)))
        clients = clients[np.argsort(-cost[clients], kind="stable")[:count]]
        if nearly_worst:  # neighbouring clusters often have their worst clients at the same spot
            clients = clients[:_MOST_COMPARED]
            clients = clients[growing.are_needed(clients, costs.cheapest[1][clients])]
        if not len(new := np.setdiff1d(costs.cheapest[1][clients], sites)):
            return
        growing.add(new)


def farthest_first(costs: Costs, most: int) -> Iterator[tuple[Ints, Floats]]:
    """Yield the rounds of `spread` at a pace that gives nearly the radius of one site at a time."""
    return spread(costs, most, 0, _GROWTH, _NEARLY_WORST)
