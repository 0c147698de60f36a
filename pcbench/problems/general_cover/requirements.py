"""What the general forms need of an instance, and the simple reasons they have no solution."""

import math

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.problems.cover import requirements as cover
from pcbench.runs.options import Options

SUM_TOLERANCE = 1e-12
"""Relative, so that 0.1 + 0.2 is within a limit of 0.3."""


def check(instance: Instance, options: Options) -> None:
    if options.problem != "center":
        cover.check(instance, options)
    if options.exempt_centers and not instance.same_nodes:
        raise InputError("--exempt-centers needs the clients to be the sites")
    if uses_costs(options) and instance.setup_costs is None:
        flag = "--minimise cost" if options.minimise == "cost" else "--cost-limit"
        raise InputError(
            f"{flag} needs the sites' costs, and this instance has none; "
            "give a `setup_cost` column, in the file or with --attributes"
        )


def uses_costs(options: Options) -> bool:
    return options.minimise == "cost" or options.cost_limit is not None


def no_solution(instance: Instance, options: Options) -> str | None:
    centers = min(options.p or math.inf, instance.site_count)
    if options.alpha > centers and not options.exempt_centers:
        return f"each client needs {options.alpha} centers, and there can be only {centers}"
    if options.cost_limit is not None and (costs := instance.setup_costs) is not None:
        least = math.fsum(costs[list(instance.open_sites) or [int(np.argmin(costs))]])
        if least > options.cost_limit * (1 + SUM_TOLERANCE):
            what = "the open sites cost" if instance.open_sites else "the cheapest site costs"
            return f"{what} {least:.12g}, and the limit is {options.cost_limit:.12g}"
    if options.problem == "cover" and options.share is None and not options.exempt_centers:
        return cover.no_solution(instance, options)
    return None
