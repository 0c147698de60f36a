"""The simple reasons for which an instance has no solution."""

import math

import numpy as np

from pcbench.instances.distances.base import Matrix
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.runs.route import Route

_COUNT_WORDS = dict(enumerate(["two", "three", "four", "five", "six", "seven"], start=2))


def out_of_reach(instance: Instance, p: int, route: Route) -> str | None:
    """Says so if a client reaches no site, or the network has more parts than centers."""
    distances = instance.distances
    stranded = np.zeros(0, bool)
    if isinstance(distances, Matrix):
        stranded = np.asarray(np.isinf(distances.values).all(axis=1))
    elif isinstance(distances, Network):
        if route.has_matrix and distances.matrix[:, 0].max() < math.inf:
            return None
        parts = distances.parts()
        stranded = ~np.isin(parts[: instance.n], parts[distances.site_nodes])
        if (count := len(np.unique(parts[: instance.n]))) > p:
            words = _COUNT_WORDS.get(count, count)
            return f"the network has {words} parts, each needs a center, and p is {p}"
    if stranded.any():
        return f"no site can reach client {instance.client_label(int(stranded.argmax()))}"
    return None
