"""The columns of a user's table that a question does not read."""

from typing import TYPE_CHECKING

from pcbench.errors import warn
from pcbench.instances.names import ATTRIBUTES
from pcbench.runs.options import Options
from pcbench.solving.registry import PROBLEMS, flag, is_given, problem

if TYPE_CHECKING:
    from pcbench.instances.instance import Instance


def unused_roles(instance: "Instance", options: Options) -> list[str]:
    """The instance's columns that this question does not read."""
    reads = {"weights": "", **problem(options.problem).reads}
    used = [name for name, by in reads.items() if not by or is_given(vars(options), by)]
    own = (role for role, name in ATTRIBUTES.items() if getattr(instance, name) is not None)
    return [role for role in own if ATTRIBUTES[role] not in used]


def warn_of_ignored(instance: "Instance", options: Options) -> None:
    """Of a user's columns that would change the answer to another question."""
    name, reads = options.problem, problem(options.problem).reads
    weights = None if instance.weights is None else instance.weights.tobytes()
    for role in unused_roles(instance, options) if instance.reading else ():
        values = getattr(instance, field := ATTRIBUTES[role])
        if field in reads and field == "setup_costs":
            if values.min() < values.max():
                option = flag(reads[field]) + " cost" * (reads[field] == "minimise")
                warn(
                    f"{role} is not used by --problem {name}, which counts the centers; "
                    f"see {option}"
                )
        elif role in ("demand", "capacity", "deviation") and values.tobytes() != weights:
            users = [key for key, each in PROBLEMS.items() if each.reads.get(field) == ""]
            users += [flag(reads[field])] if field in reads else []
            hint = "; --columns weight=demand would multiply each distance by it" * (
                role == "demand"
            )
            warn(f"{role} is not used by --problem {name}, only by {', '.join(users)}{hint}")
    counts_demand = name == "max-cover" or options.share is not None
    if counts_demand and weights and instance.demands is None:
        warn(
            "a weight multiplies the client's distance, which is seldom meant here: without a "
            "demand each client counts as 1. To count people, give that column as the demand"
        )


def reading_for(instance: "Instance", options: Options) -> str | None:
    """How the files were read, and which of their columns this question leaves unused."""
    if not (instance.reading and (unused := unused_roles(instance, options))):
        return instance.reading
    told = instance.reading.removesuffix("; unused: nothing")
    return f"{told}; unused by --problem {options.problem}: {', '.join(unused)}"
