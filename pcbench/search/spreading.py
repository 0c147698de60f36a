"""A first solution at any size: farthest-first (Gonzalez 1985), with many sites in each round."""

from collections.abc import Iterator

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.nearby.costs import Costs, worst_of_each


def spread(costs: Costs, most: int, enough: float, growth: float) -> Iterator[tuple[Ints, Floats]]:
    """Ever more sites, with the clients' costs, until there are `most` or no cost exceeds `enough`.

    Each round gives a site to the worst client of the worst clusters: of the share `growth`.
    """
    sites = np.zeros(1, np.int64)
    cost, nearest = costs.nearest(sites)
    while True:
        yield sites, cost
        late = np.flatnonzero(cost > np.maximum(enough, costs.cheapest[0]))
        clients = worst_of_each(late, cost, nearest)
        count = min(most - len(sites), 1 + int(growth * len(sites)))
        clients = clients[np.argsort(-cost[clients], kind="stable")[:count]]
        if not len(new := np.setdiff1d(costs.cheapest[1][clients], sites)):
            return
        new_cost, nearest_new = costs.nearest(new)
        nearest = np.where(new_cost < cost, len(sites) + nearest_new, nearest)
        sites, cost = np.append(sites, new), np.minimum(cost, new_cost)
