"""A stated assignment, checked against the instance alone. No algorithm shares this code."""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.runs.events import Solution


class Links(NamedTuple):
    """Each pair once."""

    client: Ints
    site: Ints
    share: Floats

    def farthest(self, instance: Instance) -> Floats:
        """For each client."""
        farthest = np.zeros(instance.n)
        np.maximum.at(farthest, self.client, instance.distances.between(self.client, self.site))
        return farthest


def checked_links(instance: Instance, solution: Solution, may_split: bool) -> Links:
    """Of an assignment that serves everyone in full."""
    if not solution.assignment:
        raise WrongSolution("the solution has no assignment")
    centers, shares = set(solution.centers), dict[tuple[int, int], float]()
    for client, site, share in solution.assignment:
        if site not in centers or not 0 <= client < instance.n or not 0 < share <= 1:
            raise WrongSolution(
                f"the assignment {(client, site, share)} names no client and center"
            )
        shares[client, site] = shares.get((client, site), 0) + share
    clients, sites = np.array(list(shares), np.int64).T
    links = Links(clients, sites, np.array(list(shares.values()), np.float64))
    wrong = np.abs(np.bincount(clients, links.share, instance.n) - 1) > 1e-12
    wrong |= (not may_split) & (np.bincount(clients, links.share == 1, instance.n) != 1)
    if wrong.any():
        client_label = instance.client_label(int(wrong.argmax()))
        how = "in full" if may_split else "by one center"
        raise WrongSolution(f"client {client_label} is not served {how}")
    return links
