"""The columns of a user's table that a question does not read."""

from typing import TYPE_CHECKING

from pcbench.errors import InputError, warn
from pcbench.instances.names import ATTRIBUTES
from pcbench.runs.options import Options
from pcbench.solving.registry import flag, is_given, problem

if TYPE_CHECKING:
    from pcbench.arrays import Floats
    from pcbench.instances.instance import Instance


def unused_roles(instance: "Instance", options: Options) -> list[str]:
    """The instance's columns that this question does not read."""
    reads = {"weights": "", **problem(options.problem).reads}
    used = [name for name, by in reads.items() if not by or is_given(vars(options), by)]
    own = (role for role, name in ATTRIBUTES.items() if getattr(instance, name) is not None)
    return [role for role in own if ATTRIBUTES[role] not in used]


def check_columns(instance: "Instance", options: Options) -> None:
    """Raise InputError if a table's weight or demand would count in a way that nobody means, and
    warn of setup costs that a cover leaves out."""
    name, weights, demands = options.problem, instance.weights, instance.demands
    is_median = problem(name).is_sum and "demands" not in problem(name).reads
    if instance.lone_column == "demand" and is_median and weights is None and _counts(demands):
        raise InputError(
            f"--problem {name} weighs each distance by `weight`, and this table has `demand`; "
            "give --columns weight=demand to weigh by that, or --columns weight=none"
        )
    if options.share is not None and demands is not None and not demands.any():
        raise InputError("--share is of the demand, and there is no demand: every client's is 0")
    counts_demand = name == "max-cover" or options.share is not None
    if instance.lone_column == "weight" and counts_demand and demands is None and _counts(weights):
        raise InputError(
            "this question counts `demand`, and the table has `weight`, which multiplies "
            "distances; give --columns demand=weight to count that, or --columns demand=none"
        )
    costs, by = instance.setup_costs, problem(name).reads.get("setup_costs")
    is_unused = instance.reading and "setup_cost" in unused_roles(instance, options)
    if by and is_unused and costs is not None and costs.min() < costs.max():
        option = "--minimise cost" if by == "minimise" else flag(by)
        warn(f"setup_cost is not used by --problem {name}, which counts the centers; see {option}")


def _counts(values: "Floats | None") -> bool:
    """Return whether a column is there, and makes any client count otherwise than once."""
    return values is not None and bool((values != 1).any())


def reading_for(instance: "Instance", options: Options) -> str | None:
    """How the files were read, and which of their columns this question leaves unused."""
    if not (instance.reading and (unused := unused_roles(instance, options))):
        return instance.reading
    told = instance.reading.removesuffix("; unused: nothing")
    return f"{told}; unused by --problem {options.problem}: {', '.join(unused)}"
