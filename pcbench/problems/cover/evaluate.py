"""The covering objective, from the instance alone. No algorithm shares this code."""

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.problems.center.evaluate import checked_sites
from pcbench.runs.events import Solution
from pcbench.runs.options import Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    sites = checked_sites(instance, instance.site_count, solution.centers)
    if not (covered := is_covered(instance, options, sites)).all():
        client = instance.client_label(int(covered.argmin()))
        raise WrongSolution(f"client {client} has no center within {options.radius:.10g}")
    return float(len(sites))


def describe(instance: Instance, objective: float) -> dict[str, float]:
    return {"covered_share": 1.0}


def is_covered(instance: Instance, options: Options, sites: Ints) -> Bools:
    assert options.radius is not None
    return within(instance.weights, instance.distances.nearest(sites)[0], options.radius)


def within(weights: Floats | None, distances: Floats, radius: float) -> Bools:
    """Even a client of weight 0 must have a route."""
    has_route = np.isfinite(distances)
    costs = np.where(has_route, distances, 0) * (1 if weights is None else weights)
    return np.asarray(has_route & (costs <= radius))
