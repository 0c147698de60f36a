"""CP2 at one radius, without what the capacities make needless.

A site is roomy if it can hold all the demand that it reaches. Clients need no assignment to such a
site, only to know that it is open. Where capacity binds in a few dense places, little is left.
"""

import numpy as np

from pcbench.arrays import Bools
from pcbench.problems.capacitated.models import Allocation, Centers
from pcbench.problems.capacitated.task import Within
from pcbench.solvers.model import sums


def roomy_sites(within: Within) -> Bools:
    task = within.task
    return np.asarray(
        (task.demands @ within.allowed <= task.capacities) & (not task.self_assignment)
    )


def prefer_better_sites(centers: Centers) -> None:
    """Site k can stand in for j if it reaches all that j does and holds as much. Then j opens only
    beside k, and never beside a roomy k."""
    within, task = centers.within, centers.task
    if task.self_assignment:
        return
    reach = within.allowed.astype(np.float32)
    stands_in = (reach.T @ (1 - reach) == 0) & (within.effective[:, None] <= within.effective)
    stands_in &= ~(stands_in.T & np.tri(len(stands_in), dtype=bool))  # of equals, the last is best
    stands_in[task.open_sites] = False
    needless = (stands_in & roomy_sites(within)).any(axis=1)
    centers.model.upper[centers.y[needless]] = 0
    worse, better = np.nonzero(stands_in & ~needless[:, None])
    rows = np.arange(len(worse))
    centers.model.add_rows(
        len(rows), (rows, centers.y[worse], 1), (rows, centers.y[better], -1), upper=0
    )


def compact_allocation(centers: Centers) -> Allocation:
    within, roomy = centers.within, roomy_sites(centers.within)
    allocation = Allocation(centers, sites=~roomy & (centers.model.upper[centers.y] > 0))
    served = allocation.served(within.radius), sums(within.allowed & roomy, centers.y)
    centers.model.add_rows(len(allocation.full), *served, lower=1)
    allocation.add_capacities(within.radius, within.effective)
    return allocation
