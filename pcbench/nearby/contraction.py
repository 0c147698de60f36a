"""A small likeness of a large instance, on which a search finds good first centers quickly.

Each group of neighbouring nodes becomes one node. Its distances are only near the true ones, so
nothing that is proved on it holds for the instance.
"""

from dataclasses import dataclass, replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import Distances, Points
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.nearby.groups import groups_of
from pcbench.runs.run import Run


@dataclass(frozen=True)
class ContractionTuning:
    nodes_per_center: int = 100  # then the likeness's best centers are a few percent from the best
    least_nodes: int = 2000  # a search on fewer would save no time worth having
    least_shrinking: int = 10  # clients to each node, on a network; below that it does not pay
    least_shrinking_of_points: int = 40  # the same on points, whose distances cost far less
    work: int = 4 * 10**8  # of a search on the likeness, in about nanoseconds


@dataclass(frozen=True)
class Contraction:
    instance: Instance
    sites: Ints
    """The true site that each of its sites is."""


def contracted(instance: Instance, run: Run, centers: int, is_sum: bool) -> Contraction | None:
    """Return the likeness for a problem with about that many centers, or None if it does not pay.

    A group's weight is the sum of its clients' weights if `is_sum`, and otherwise their greatest.
    """
    tuning, distances = run.tuned(ContractionTuning()), instance.distances
    count = max(tuning.nodes_per_center * centers, tuning.least_nodes)
    is_network = isinstance(distances, Network)
    shrinking = tuning.least_shrinking if is_network else tuning.least_shrinking_of_points
    if not run.route.has_index or instance.n < shrinking * count:
        return None
    rng = np.random.default_rng(run.options.seed)
    heads, group, _ = groups_of(distances, count, rng, rounds=1)
    sites = heads if distances.clients_are_sites else rng.permutation(instance.site_count)[:count]
    sites = np.union1d(sites, np.array(instance.open_sites, np.int64))
    weights = _sums(instance.weights, group) if is_sum else _greatest(instance.weights, group)
    small = Instance(
        _distances_among(distances, heads, sites),
        weights=weights,
        demands=_sums(instance.demands, group),
        capacities=None if instance.capacities is None else instance.capacities[sites],
        setup_costs=None if instance.setup_costs is None else instance.setup_costs[sites],
        open_sites=tuple(np.isin(sites, instance.open_sites)),
    )
    return Contraction(small, sites)


def _sums(values: Floats | None, group: Ints) -> Floats:
    """Return each group's sum of the values, which are 1 if there are none."""
    return np.bincount(group, values).astype(np.float64)


def _greatest(weights: Floats | None, group: Ints) -> Floats | None:
    if weights is None:
        return None
    greatest = np.zeros(group.max() + 1)
    np.maximum.at(greatest, group, weights)
    return greatest


def _distances_among(distances: Distances, clients: Ints, sites: Ints) -> Distances:
    """Return the distances between these clients and sites. A network keeps no other nodes.

    Its other nodes belong to the nearest that is kept. Two kept nodes are joined where an edge
    joins their parts, by the shortest way over such an edge. All those ways are two-way.
    """
    if isinstance(distances, Points):
        return replace(
            distances, clients=distances.clients[clients], sites=distances.site_points[sites]
        )
    assert isinstance(distances, Network)
    site_nodes = distances.site_nodes[sites]
    kept = np.append(clients, np.setdiff1d(site_nodes, clients))
    paths, part = distances.from_nearest_nodes(kept)
    lengths = paths[distances.edges].sum(axis=1) + distances.lengths
    network = Network.from_edges(len(kept), part[distances.edges], lengths, shortest=True)
    in_order = np.argsort(kept)
    numbers = in_order[np.searchsorted(kept, site_nodes, sorter=in_order)]
    return replace(network, client_count=len(clients), site_nodes=numbers)
