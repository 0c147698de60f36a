"""The objectives of the general forms, from the instance alone. No algorithm shares this code."""

import math
from bisect import bisect_left

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.problems.general_cover.requirements import SUM_TOLERANCE, uses_costs
from pcbench.runs.evaluation import checked_sites, nearest_few
from pcbench.runs.events import Solution
from pcbench.runs.options import Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    sites = checked_sites(instance, options.p or instance.site_count, solution.centers)
    needs, demands = _radius_needed(instance, options, sites), _demands(instance)
    if options.problem == "max-cover":
        assert options.cost_limit is not None and options.radius is not None
        if (cost := _cost(instance, sites)) > options.cost_limit * (1 + SUM_TOLERANCE):
            raise WrongSolution(
                f"the centers cost {cost:.12g}, past the limit of {options.cost_limit:.12g}"
            )
        return math.fsum(demands[needs > options.radius].tolist())
    radius = (
        float(needs.max()) if options.share is None else _for_share(needs, demands, options.share)
    )
    if radius == math.inf or (options.radius is not None and radius > options.radius):
        within = "that it can reach" if options.radius is None else f"within {options.radius:.10g}"
        who = f"client {instance.client_label(int(needs.argmax()))}"
        who = who if options.share is None else "too much of the demand"
        raise WrongSolution(f"{who} has fewer centers than {options.alpha} {within}")
    if options.problem == "center":
        return radius
    return _cost(instance, sites) if uses_costs(options) else float(len(sites))


def describe(
    instance: Instance, options: Options, solution: Solution, objective: float
) -> dict[str, float]:
    sites, demands = np.array(solution.centers), _demands(instance)
    radius = objective if options.radius is None else options.radius
    is_left = _radius_needed(instance, options, sites) > radius
    total, left = math.fsum(demands.tolist()), math.fsum(demands[is_left].tolist())
    details = {"center_count": float(len(sites))}
    if options.share is not None or options.radius is not None:
        details |= {"total_demand": total, "covered_share": 1 - left / total if total else 1.0}
    return details | ({"total_cost": _cost(instance, sites)} if uses_costs(options) else {})


def _radius_needed(instance: Instance, options: Options, sites: Ints) -> Floats:
    """By each client."""
    needs = nearest_few(instance, sites, options.alpha)[0][:, -1]
    if instance.weights is not None:  # even a client of weight 0 must have a route
        needs = needs * np.where(np.isfinite(needs), instance.weights, 1)
    needs[sites if options.exempt_centers else []] = 0
    return needs


def _for_share(needs: Floats, demands: Floats, share: float) -> float:
    """The least radius within which that share of the demand lies."""
    wanted = share * math.fsum(demands.tolist()) * (1 - SUM_TOLERANCE)
    radii = np.unique(np.append(needs, 0))
    place = bisect_left(
        radii, wanted, key=lambda radius: math.fsum(demands[needs <= radius].tolist())
    )
    return float(radii[place])


def _demands(instance: Instance) -> Floats:
    return np.ones(instance.n) if instance.demands is None else instance.demands


def _cost(instance: Instance, sites: Ints) -> float:
    assert instance.setup_costs is not None
    return math.fsum(instance.setup_costs[sites].tolist())
