"""Decide one radius with a variable for each load that a site could take.

    every client is in a chosen load, a site takes one load at most, and p loads are chosen

Where a center holds only a few clients the loads are few, and this LP is far tighter than CP2's.
"""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.kernels.compiled import kernel
from pcbench.nearby.lists import CostLists
from pcbench.solvers.model import Model

_TRIALS_PER_LOAD = 100


@kernel
def full_loads(
    by_site: CostLists,
    demands: Ints,
    capacities: Ints,
    own_client: Ints,
    weights: Floats,
    least_worth: Floats,
    most: int,
) -> tuple[Ints, Ints, Ints]:
    """Those that have no room for another client, and weigh their site's `least_worth` or more.

    Returns each load's site, and the load and client of each member; nothing if there are more
    than `most` members.
    """
    site_of, load_of, member = (
        np.empty(most, np.int64),
        np.empty(most, np.int64),
        np.empty(most, np.int64),
    )
    loads = members = trials = 0
    for site in range(len(capacities)):
        clients = by_site.indices[by_site.start[site] : by_site.start[site + 1]]
        count, own = len(clients), own_client[site]
        if not count and least_worth[site] > -np.inf:
            continue
        size_after, weight_after = np.zeros(count + 1, np.int64), np.zeros(count + 1)
        for k in range(count - 1, -1, -1):
            size_after[k] = size_after[k + 1] + demands[clients[k]]
            weight_after[k] = weight_after[k + 1] + weights[clients[k]]
        # By depth: 0 to try with the client, 1 without it, 2 to go back.
        stage, room, worth = (
            np.zeros(count + 1, np.int8),
            np.empty(count + 1, np.int64),
            np.zeros(count + 1),
        )
        smallest_out = np.empty(count + 1, np.int64)
        k, room[0], smallest_out[0] = 0, capacities[site], 2**62
        while k >= 0:
            trials += 1
            if trials > _TRIALS_PER_LOAD * most or members + count > most or loads == most:
                return site_of[:0], load_of[:0], member[:0]
            is_futile = room[k] - size_after[k] >= smallest_out[k]
            if stage[k] == 2 or is_futile or worth[k] + weight_after[k] < least_worth[site]:
                k -= 1
            elif k == count:
                for at in range(count):
                    load_of[members], member[members] = loads, clients[at]
                    members += stage[at] == 1
                site_of[loads], loads, k = site, loads + 1, k - 1
            else:
                i, takes = clients[k], stage[k] == 0
                stage[k] += 1
                if demands[i] <= room[k] if takes else i != own:
                    room[k + 1], worth[k + 1] = (
                        room[k] - demands[i] * takes,
                        worth[k] + weights[i] * takes,
                    )
                    smallest_out[k + 1] = (
                        smallest_out[k] if takes else min(smallest_out[k], demands[i])
                    )
                    stage[k + 1], k = 0, k + 1
    return site_of[:loads], load_of[:members], member[:members]


def model_of(
    loads: tuple[Ints, Ints, Ints], shape: tuple[int, int], open_sites: Ints, p: int
) -> Model:
    (site_of, load_of, member), model = loads, Model()
    x = model.add_variables(len(site_of), cost=1)
    model.add_rows(shape[0], (member, x[load_of], 1), lower=1)
    model.add_rows(
        shape[1], (site_of, x, 1), lower=np.isin(np.arange(shape[1]), open_sites), upper=1
    )
    model.add_row(x, upper=p)
    return model
