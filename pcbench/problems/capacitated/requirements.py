"""What the capacitated problem needs of an instance, and the simple reasons it has no solution."""

import math

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.problems.capacitated.methods import MULTIPLE_ONLY
from pcbench.runs.options import Options

OVERLOAD_TOLERANCE = 1e-9
"""Relative. Amounts with few decimals are compared exactly by the algorithms all the same."""


def check(instance: Instance, options: Options) -> None:
    for name, column in ("demands", "demand"), ("capacities", "capacity"):
        if getattr(instance, name) is None:
            raise InputError(
                f"the {options.problem} problem needs {name}, and this instance has none; "
                f"give a `{column}` column, in the file or with --attributes"
            )
    if options.algorithm in MULTIPLE_ONLY and options.allocation != "multiple":
        raise InputError(f"{options.algorithm} needs --allocation multiple")
    if options.self_assignment and not instance.same_nodes:
        raise InputError("--self-assignment needs the clients to be the sites")


def lack_of_capacity(instance: Instance, options: Options) -> str | None:
    demands, capacities = instance.demands, instance.capacities
    assert demands is not None and capacities is not None
    if options.allocation == "single" and demands.max() > capacities.max():
        client = int(demands.argmax())
        return (
            f"no site can serve client {instance.client_label(client)}: its demand is "
            f"{demands[client]:.12g}, and the largest capacity is {capacities.max():.12g}"
        )
    most = math.fsum(np.sort(capacities)[::-1][: options.p])
    if most * (1 + OVERLOAD_TOLERANCE) < demands.sum():
        return (
            f"the total demand is {demands.sum():.12g}, and the total capacity of {options.p} "
            f"sites is at most {most:.12g}"
        )
    return None
