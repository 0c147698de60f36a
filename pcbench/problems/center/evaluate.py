"""The p-center objective, from the instance alone. No algorithm shares this code."""

from pcbench.instances.instance import Instance
from pcbench.runs.evaluation import checked_links, checked_sites, weighted
from pcbench.runs.events import Solution
from pcbench.runs.options import Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    sites = checked_sites(instance, options.p, solution.centers)
    if solution.assignment is not None:  # a plan's, which need not be to the nearest center
        farthest = checked_links(instance, solution, may_split=False).farthest(instance)
        return float(weighted(instance, farthest).max())
    return float(weighted(instance, instance.distances.nearest(sites)[0]).max())
