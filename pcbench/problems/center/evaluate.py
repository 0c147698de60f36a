"""The p-center objective, from the instance alone. No algorithm shares this code."""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.problems.center.assigned import checked_links
from pcbench.runs.events import Solution
from pcbench.runs.options import Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    sites = checked_sites(instance, options.p, solution.centers)
    if solution.assignment is not None:  # a plan's, which need not be to the nearest center
        farthest = checked_links(instance, solution, may_split=False).farthest(instance)
        return float(weighted(instance, farthest).max())
    return float(weighted(instance, instance.distances.nearest(sites)[0]).max())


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
