"""What the absolute problem needs of an instance."""

from pcbench.errors import InputError
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.runs.options import Options


def check(instance: Instance, options: Options) -> None:
    network = instance.distances
    if not isinstance(network, Network):
        raise InputError(
            "the absolute problem puts centers on edges, and this instance has no network, only "
            "distances; give a pmed file or an edge list"
        )
    if network.directed:
        raise InputError("the absolute problem needs two-way edges, and these are one-way")
    if not instance.same_nodes or instance.n < network.node_count:
        raise InputError("the absolute problem needs every node as a client and as a site")
    if network.rounding != "none" and network.scale != 1:
        raise InputError("the absolute problem needs true path lengths, so it takes no --rounding")
    if network.scale is None or network.scaled_lengths.sum() * (instance.n + options.p) >= 2**57:
        raise InputError(
            "the absolute problem is solved in exact arithmetic, and these edge lengths have too "
            "many digits for it; round them, or use a larger unit"
        )
