"""The capacitated objective, from the instance alone. No algorithm shares this code."""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import WrongSolution
from pcbench.instances.distances import ALL
from pcbench.instances.instance import Instance
from pcbench.problems.capacitated.requirements import OVERLOAD_TOLERANCE
from pcbench.problems.center.evaluate import checked_sites, weighted
from pcbench.runs.events import Solution
from pcbench.runs.options import Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    assert instance.demands is not None and instance.capacities is not None
    centers = checked_sites(instance, options.p, solution.centers)
    shares = share_matrix(instance, centers, solution, options.allocation == "multiple")
    load = instance.demands @ shares
    # Whole demands add exactly, or past 2**53 to more than any capacity below that.
    is_exact = np.isin(shares, (0, 1)).all() and (instance.demands % 1 == 0).all()
    room = instance.capacities[centers]
    slack = np.where(is_exact & (room % 1 == 0) & (room < 2**53), 0, OVERLOAD_TOLERANCE)
    if (over := load > room * (1 + slack)).any():
        site = instance.site_label(centers[over.argmax()])
        raise WrongSolution(
            f"site {site} has a load of {load[over.argmax()]:.12g}, past its capacity"
        )
    if options.self_assignment and (shares[centers, np.arange(len(centers))] < 1).any():
        raise WrongSolution("a center does not serve itself")
    distances = np.where(shares > 0, instance.distances.block(ALL, centers), 0)
    return float(weighted(instance, distances.max(axis=1)).max())


def share_matrix(instance: Instance, centers: Ints, solution: Solution, may_split: bool) -> Floats:
    """[client, position of a center], from an assignment that serves everyone in full."""
    if not solution.assignment:
        raise WrongSolution("the solution has no assignment")
    position = {site: k for k, site in enumerate(centers.tolist())}
    shares = np.zeros((instance.n, len(centers)))
    for client, site, share in solution.assignment:
        if site not in position or not 0 <= client < instance.n or not 0 < share <= 1:
            raise WrongSolution(
                f"the assignment {(client, site, share)} names no client and center"
            )
        shares[client, position[site]] += share
    wrong = np.abs(shares.sum(axis=1) - 1) > 1e-12
    if (wrong := wrong | (not may_split) & (shares.max(axis=1) != 1)).any():
        client_label = instance.client_label(int(wrong.argmax()))
        how = "in full" if may_split else "by one center"
        raise WrongSolution(f"client {client_label} is not served {how}")
    return shares
