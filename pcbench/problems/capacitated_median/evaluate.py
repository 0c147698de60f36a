"""The capacitated median's objective, from the instance alone. No algorithm shares this code."""

import math

from pcbench.instances.instance import Instance
from pcbench.problems.capacitated import requirements
from pcbench.problems.capacitated.evaluate import links_within_capacity
from pcbench.runs.evaluation import weighted
from pcbench.runs.events import Solution
from pcbench.runs.options import Options

check, no_solution = requirements.check, requirements.lack_of_capacity


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    links = links_within_capacity(instance, options, solution)
    return math.fsum(weighted(instance, links.farthest(instance)).tolist())
