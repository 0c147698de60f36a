"""The objectives of the medians and location problems. No algorithm shares this code."""

import math

from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.runs.evaluation import checked_sites, weighted
from pcbench.runs.events import Solution
from pcbench.runs.options import SEVERAL_TYPES, Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    """Return the sum of the weighted distances, and where there is no p, of the setup costs."""
    centers = _centers_by_type(options, solution)
    limits = options.p if isinstance(options.p, tuple) else (options.p,) * len(instance.by_type())
    if len(centers) != len(limits) or not all(isinstance(each, tuple) for each in centers):
        raise WrongSolution(f"there must be {len(limits)} lists of centers, one for each type")
    terms = []
    for own, p, sites in zip(instance.by_type(len(limits)), limits, centers, strict=True):
        checked = checked_sites(instance, p or instance.site_count, sites)
        terms += weighted(instance, own.distances.nearest(checked)[0]).tolist()
    if len(set().union(*centers)) < sum(map(len, centers)):
        raise WrongSolution("a site holds two types of facility")
    if options.p is None:
        terms += _setup_costs(instance, centers)
    return math.fsum(terms)


def describe(
    instance: Instance, options: Options, solution: Solution, objective: float
) -> dict[str, float]:
    """Return the number of centers of a location problem's solution, and their setup cost."""
    costs = _setup_costs(instance, _centers_by_type(options, solution))
    return {"center_count": float(len(costs)), "total_cost": math.fsum(costs)}


def _centers_by_type(options: Options, solution: Solution) -> tuple[tuple[int, ...], ...]:
    return solution.centers if options.problem in SEVERAL_TYPES else (solution.centers,)


def _setup_costs(instance: Instance, centers: tuple[tuple[int, ...], ...]) -> list[float]:
    costs: list[float] = []
    for own, sites in zip(instance.by_type(), centers, strict=True):
        assert own.setup_costs is not None
        costs += own.setup_costs[list(sites)].tolist()
    return costs
