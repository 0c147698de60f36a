"""The covering objective, from the instance alone. No algorithm shares this code."""

from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.runs.evaluation import checked_sites, is_covered
from pcbench.runs.events import Solution
from pcbench.runs.options import Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    sites = checked_sites(instance, instance.site_count, solution.centers)
    if not (covered := is_covered(instance, options, sites)).all():
        client = instance.client_label(int(covered.argmin()))
        raise WrongSolution(f"client {client} has no center within {options.radius:.10g}")
    return float(len(sites))


def describe(
    instance: Instance, options: Options, solution: Solution, objective: float
) -> dict[str, float]:
    return {"covered_share": 1.0}
