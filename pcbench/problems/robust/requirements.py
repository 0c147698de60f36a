"""What the robust problem needs."""

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.runs.options import Options


def check(instance: Instance, options: Options) -> None:
    if instance.deviations is None:
        raise InputError(
            "the robust problem needs deviations, and this instance has none; give a `deviation` "
            "column, in the file or with --attributes, or draw them with --deviations"
        )
    if options.gamma is None:
        raise InputError("the robust problem needs --gamma, the number of deviations that count")
