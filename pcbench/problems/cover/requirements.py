"""What the covering problems need, and the clients that they cannot serve."""

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.runs.options import Options
from pcbench.runs.route import Route

_MOST_NAMED = 5


def check(instance: Instance, options: Options) -> None:
    if options.radius is None:
        raise InputError(f"--problem {options.problem} needs --radius")


def beyond_every_site(instance: Instance, costs: Costs, radius: float) -> str | None:
    least = costs.cheapest[0]
    if not len(clients := np.flatnonzero(least > radius)):
        return None
    names = ", ".join(str(instance.client_label(client)) for client in clients[:_MOST_NAMED])
    more = f" and {len(clients) - _MOST_NAMED:,} more" * (len(clients) > _MOST_NAMED)
    needed = f"; a radius of {least.max():.10g} would" * bool(least.max() < np.inf)
    plural = "s" * (len(clients) > 1)
    return f"no site can reach client{plural} {names}{more} within {radius:.10g}{needed}"


def no_solution(instance: Instance, options: Options) -> str | None:
    assert options.radius is not None
    return beyond_every_site(instance, Costs(instance, Route.ROWS), options.radius)
