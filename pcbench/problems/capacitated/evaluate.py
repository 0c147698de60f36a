"""The capacitated objective, from the instance alone. No algorithm shares this code."""

import numpy as np

from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.problems.capacitated.requirements import OVERLOAD_TOLERANCE
from pcbench.runs.evaluation import Links, checked_links, checked_sites, weighted
from pcbench.runs.events import Solution
from pcbench.runs.options import Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    links = links_within_capacity(instance, options, solution)
    return float(weighted(instance, links.farthest(instance)).max())


def links_within_capacity(instance: Instance, options: Options, solution: Solution) -> Links:
    assert instance.demands is not None and instance.capacities is not None
    centers = checked_sites(instance, options.p, solution.centers)
    links = checked_links(instance, solution, options.allocation == "multiple")
    sent = instance.demands[links.client] * links.share
    load = np.bincount(links.site, sent, instance.site_count)[centers]
    # Whole demands add exactly, or past 2**53 to more than any capacity below that.
    is_exact = (links.share == 1).all() and (instance.demands % 1 == 0).all()
    room = instance.capacities[centers]
    slack = np.where(is_exact & (room % 1 == 0) & (room < 2**53), 0, OVERLOAD_TOLERANCE)
    if (over := load > room * (1 + slack)).any():
        site = instance.site_label(centers[over.argmax()])
        raise WrongSolution(
            f"site {site} has a load of {load[over.argmax()]:.12g}, past its capacity"
        )
    serves_itself = (links.client == links.site) & (links.share >= 1)
    if options.self_assignment and serves_itself.sum() < len(centers):
        raise WrongSolution("a center does not serve itself")
    return links
