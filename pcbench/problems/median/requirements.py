"""What the multi-median problem needs of an instance."""

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.runs.options import Options


def check(instance: Instance, options: Options) -> None:
    """A single matrix serves for every type."""
    matrices = 1 + len(instance.other_types)
    if matrices > 1 and len(options.p) != matrices:
        example = "+".join(["1"] * matrices)
        raise InputError(
            f"there are {matrices} types of facility, so give a p for each: -p {example}"
        )
    if instance.open_sites:
        raise InputError(
            "--open does not say which type a site holds, so multi-median cannot take it"
        )
