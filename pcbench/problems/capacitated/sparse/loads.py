"""Decide one radius with a variable for each load that a site could take.

    every client is in a chosen load, a site takes one load at most, and p loads are chosen

Where a center holds only a few clients the loads are few, and this LP is far tighter than CP2's.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.kernels.compiled import kernel
from pcbench.problems.capacitated.sparse.ejection import Bins
from pcbench.solvers.model import Model

_TRIALS_PER_MEMBER = 100  # past that, the loads are too many to be worth listing
_WITH, _WITHOUT, _BACK = range(3)


class Loads(NamedTuple):
    site: Ints
    """Of each load."""
    load: Ints
    member: Ints
    """A load and a client in it, side by side."""


@kernel
def full_loads(bins: Bins, weights: Floats, least_worth: Floats, most: int) -> Loads:
    """Those that have no room for another client, and weigh their site's `least_worth` or more.
    None at all if they have more than `most` members."""
    by_site, demands, capacities, own_client = bins
    site_of, load_of = np.empty(most, np.int64), np.empty(most, np.int64)
    member = np.empty(most, np.int64)
    loads = members = trials = 0
    for site in range(len(capacities)):
        clients = by_site.indices[by_site.start[site] : by_site.start[site + 1]]
        count = len(clients)
        if not count and least_worth[site] > -np.inf:
            continue
        size_after, weight_after = np.zeros(count + 1, np.int64), np.zeros(count + 1)
        for k in range(count - 1, -1, -1):
            size_after[k] = size_after[k + 1] + demands[clients[k]]
            weight_after[k] = weight_after[k + 1] + weights[clients[k]]
        # Depth first: at depth k, client k is tried in the load and then left out.
        next_try, worth = np.full(count + 1, _WITH), np.zeros(count + 1)
        room, smallest_out = np.full(count + 1, capacities[site]), np.full(count + 1, 2**62)
        k = 0
        while k >= 0:
            trials += 1
            if trials > _TRIALS_PER_MEMBER * most or members + count > most or loads == most:
                return Loads(site_of[:0], load_of[:0], member[:0])
            is_futile = room[k] - size_after[k] >= smallest_out[k]
            if next_try[k] == _BACK or is_futile or worth[k] + weight_after[k] < least_worth[site]:
                k -= 1
            elif k == count:
                for at in range(count):
                    load_of[members], member[members] = loads, clients[at]
                    members += next_try[at] == _WITHOUT
                site_of[loads] = site
                loads += 1
                k -= 1
            else:
                i, takes = clients[k], next_try[k] == _WITH
                next_try[k] += 1
                if demands[i] <= room[k] if takes else i != own_client[site]:
                    room[k + 1] = room[k] - demands[i] * takes
                    worth[k + 1] = worth[k] + weights[i] * takes
                    smallest_out[k + 1] = min(smallest_out[k], 2**62 if takes else demands[i])
                    k += 1
                    next_try[k] = _WITH
    return Loads(site_of[:loads], load_of[:members], member[:members])


def model_of(loads: Loads, shape: tuple[int, int], open_sites: Ints, p: int) -> Model:
    model = Model()
    x = model.add_variables(len(loads.site), cost=1)
    model.add_rows(shape[0], (loads.member, x[loads.load], 1), lower=1)
    is_open = np.isin(np.arange(shape[1]), open_sites)
    model.add_rows(shape[1], (loads.site, x, 1), lower=is_open, upper=1)
    model.add_row(x, upper=p)
    return model
