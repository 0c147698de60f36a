"""The absolute p-center objective, from the network alone. No algorithm shares this code."""

from fractions import Fraction

import numpy as np

from pcbench.decimals import as_written
from pcbench.errors import WrongSolution
from pcbench.instances.distances.base import ALL
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.runs.evaluation import weighted
from pcbench.runs.events import EdgePoint, Solution
from pcbench.runs.options import Options


def evaluate(instance: Instance, options: Options, solution: Solution) -> float:
    network = instance.distances
    assert isinstance(network, Network)
    if not 1 <= len(solution.centers) <= options.p:
        raise WrongSolution(f"there are {len(solution.centers)} centers, and p is {options.p}")
    # A center is reached through either end of its edge.
    ways = [way for center in solution.centers for way in _ways_in(network, center)]
    if closed := set(instance.open_sites) - {node for node, rest in ways if rest == 0}:
        raise WrongSolution(f"site {instance.site_label(min(closed))} must be open")
    ends = np.array([node for node, _ in ways])
    if any(offset for _, offset in solution.centers):
        to_ends = network.block(ALL, ends)
    else:  # one search from all of them will do
        to_ends = network.nearest(ends[[rest == 0 for _, rest in ways]])[0][:, None]
        ways = ways[:1]
    distances = to_ends + [float(rest) for _, rest in ways]
    costs = weighted(instance, distances.min(axis=1))

    # Floats narrow down the worst clients and their best ways; fractions decide.
    worst, scale = Fraction(0), int(network.scale or 1)
    for client in np.flatnonzero(costs >= costs.max() * (1 - 1e-9)):
        best = np.flatnonzero(distances[client] <= distances[client].min() * (1 + 1e-9))
        exact = min(Fraction(round(to_ends[client, k] * scale), scale) + ways[k][1] for k in best)
        weight = 1 if instance.weights is None else as_written(instance.weights[client])
        worst = max(worst, weight * exact)
    return float(worst)


def _ways_in(network: Network, center: EdgePoint) -> list[tuple[int, Fraction]]:
    (k, m), offset = center
    if k == m and offset == 0 and 0 <= k < network.node_count:
        return [(k, Fraction(0))]
    found = np.flatnonzero((network.edges[:, 0] == min(k, m)) & (network.edges[:, 1] == max(k, m)))
    if not len(found):
        raise WrongSolution(f"there is no edge between the nodes at {k} and {m}")
    length = Fraction(int(network.scaled_lengths[found[0]]), int(network.scale or 1))
    if not 0 <= offset <= length:
        raise WrongSolution(f"the offset {float(offset)} is not within its edge")
    return [(k, Fraction(offset)), (m, length - Fraction(offset))]
