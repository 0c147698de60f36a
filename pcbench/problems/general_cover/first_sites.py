"""The first solution of the general center problem."""

import math

import numpy as np

from pcbench.problems.general_cover.task import Task
from pcbench.search.spreading import spread

_FIRST_AIM = 0.85  # of farthest-first's radius, which is seldom nearer to the optimum


def offer_spread_sites(task: Task) -> float:
    """Offer the sites of farthest-first, and return a radius that a search can soon reach."""
    free, sites, within_reach = task.most_sites - len(task.open_sites), task.open_sites, math.inf
    for sites, cost in spread(task.costs, free, 0, growth=1 / 3) if free else ():
        if task.alpha * len(sites) <= free:  # so that each of them could be there alpha times
            within_reach = task.radius_for(cost)
    task.sites = np.union1d(sites, task.open_sites)
    spare = np.setdiff1d(np.arange(task.m), task.sites)[: task.most_sites - len(task.sites)]
    worth = task.offer(np.append(task.sites, spare))
    if not free or task.most_sites == task.m:
        task.run.prove(worth)
    return _FIRST_AIM * min(worth, within_reach)
