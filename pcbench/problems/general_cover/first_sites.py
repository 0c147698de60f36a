"""The first solution of the general center problem."""

from collections import deque

import numpy as np

from pcbench.nearby.costs import worst_of_each
from pcbench.problems.general_cover.task import Task
from pcbench.search.spreading import farthest_first


def offer_spread_sites(task: Task) -> float:
    """Offer the sites of farthest-first, and return their radius.

    Where each client needs several centers, there are fewer such sites, each with its neighbours.
    """
    costs, free = task.costs, task.most_sites - len(task.open_sites)
    sites, count = task.open_sites, min(task.alpha, task.m)
    if free >= count:
        sites, cost = deque(farthest_first(costs, free // count), maxlen=1)[0]
    if count > 1:
        least_costs, own_sites = costs.nearest_few(np.arange(task.m), count)
        if not task.exempt and count == task.alpha:
            task.run.prove(task.radius_for(least_costs[:, -1]))
        if free >= count:
            closeness = 1 / (1 + cost / (cost.max(where=cost < np.inf, initial=0) or 1))
            sites = own_sites[worst_of_each(np.arange(task.n), closeness, costs.nearest(sites)[1])]
    task.sites = np.union1d(sites, task.open_sites)
    spare = np.setdiff1d(np.arange(task.m), task.sites)[: task.most_sites - len(task.sites)]
    worth = task.offer(np.append(task.sites, spare))
    if not free or task.most_sites == task.m:
        task.run.prove(worth)
    return worth
