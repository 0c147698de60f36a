"""The demand that is left, from the instance alone. No algorithm shares this code."""

import math

import numpy as np

from pcbench.arrays import Floats
from pcbench.instances.instance import Instance
from pcbench.problems.cover import requirements
from pcbench.runs.evaluation import checked_sites, is_covered
from pcbench.runs.events import Solution
from pcbench.runs.options import Options

check = requirements.check


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    sites = checked_sites(instance, options.p, solution.centers)
    return math.fsum(_demands(instance)[~is_covered(instance, options, sites)].tolist())


def describe(
    instance: Instance, options: Options, solution: Solution, objective: float
) -> dict[str, float]:
    total = math.fsum(_demands(instance).tolist())
    return {"total_demand": total, "covered_share": 1 - objective / total if total else 1.0}


def _demands(instance: Instance) -> Floats:
    return np.ones(instance.n) if instance.demands is None else instance.demands
