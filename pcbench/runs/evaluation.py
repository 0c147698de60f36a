"""What the problems' evaluators have in common. No algorithm shares this code."""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.runs.events import Solution
from pcbench.runs.options import Options


def checked_sites(instance: Instance, p: int, centers: tuple[int, ...]) -> Ints:
    if not all(type(site) is int and 0 <= site < instance.site_count for site in centers):
        raise WrongSolution(f"a center is not one of the {instance.site_count} sites")
    if len(set(centers)) < len(centers):
        raise WrongSolution("a center is listed twice")
    if not 1 <= len(centers) <= p:
        raise WrongSolution(f"there are {len(centers)} centers, and p is {p}")
    if closed := set(instance.open_sites) - set(centers):
        raise WrongSolution(f"site {instance.site_label(min(closed))} must be open")
    return np.array(centers, np.int64)


def weighted(instance: Instance, distances: Floats) -> Floats:
    """Each client's weight times its distance, which must be finite."""
    if np.isinf(distances).any():
        client = instance.client_label(int(distances.argmax()))
        raise WrongSolution(f"client {client} cannot reach its center")
    return distances if instance.weights is None else instance.weights * distances


def nearest_few(instance: Instance, sites: Ints, count: int) -> tuple[Floats, Ints]:
    """Return each client's distances to its `count` nearest of the sites, and their positions.

    Where the sites are too few, one more column of infinite distances follows theirs.
    """
    if count == 1:
        distance, position = instance.distances.nearest(sites)
        return distance[:, None].copy(), position[:, None]
    distances, positions = instance.distances.nearest_few(sites, min(count, len(sites)))
    padding = (0, 0), (0, int(count > len(sites)))
    return np.pad(distances, padding, constant_values=np.inf), np.pad(positions, padding)


def is_covered(instance: Instance, options: Options, sites: Ints) -> Bools:
    assert options.radius is not None
    return within(instance.weights, instance.distances.nearest(sites)[0], options.radius)


def within(weights: Floats | None, distances: Floats, radius: float) -> Bools:
    """Even a client of weight 0 must have a route."""
    has_route = np.isfinite(distances)
    costs = np.where(has_route, distances, 0) * (1 if weights is None else weights)
    return np.asarray(has_route & (costs <= radius))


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
