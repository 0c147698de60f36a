"""The median objectives, from the instance alone. No algorithm shares this code."""

import math

from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.runs.evaluation import checked_sites, weighted
from pcbench.runs.events import Solution
from pcbench.runs.options import Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    several = isinstance(options.p, tuple)
    limits, centers = (
        (options.p, solution.centers) if several else ((options.p,), (solution.centers,))
    )
    if len(centers) != len(limits) or not all(isinstance(each, tuple) for each in centers):
        raise WrongSolution(f"there must be {len(limits)} lists of centers, one for each type")
    terms: list[float] = []
    for distances, p, own in zip(
        instance.distances_by_type(len(limits)), limits, centers, strict=True
    ):
        terms += weighted(instance, distances.nearest(checked_sites(instance, p, own))[0]).tolist()
    if len(set().union(*centers)) < sum(map(len, centers)):
        raise WrongSolution("a site holds two types of facility")
    return math.fsum(terms)
