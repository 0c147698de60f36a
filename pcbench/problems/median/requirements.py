"""What the median and location problems need of an instance."""

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.runs.options import SEVERAL_TYPES, Options


def check(instance: Instance, options: Options) -> None:
    """Raise InputError if the instance does not suit the problem."""
    by_type = instance.by_type()
    if options.p is None:
        _check_setup_costs(by_type, options.problem)
    elif len(by_type) > 1 and len(options.p) != len(by_type):
        example = "+".join(["1"] * len(by_type))
        raise InputError(
            f"there are {len(by_type)} types of facility, so give a p for each: -p {example}"
        )
    if instance.open_sites and options.problem in SEVERAL_TYPES:
        raise InputError(
            f"--open does not say which type a site holds, so {options.problem} cannot take it"
        )


def _check_setup_costs(by_type: list[Instance], problem: str) -> None:
    for number, each in enumerate(by_type, start=1):
        if each.setup_costs is None:
            who = "this instance" if len(by_type) == 1 else f"type {number}"
            raise InputError(
                f"--problem {problem} needs the sites' costs, and {who} has none; "
                "give a `setup_cost` column, in the file or with --attributes"
            )
