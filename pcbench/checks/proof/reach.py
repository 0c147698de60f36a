"""The sets of clients that one center can serve for less than a bound, from the instance alone.

Both ways yield blocks with a row for each place and a column for each client. The first block
has the instance's sites, in their order.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.decimals import as_written
from pcbench.instances.distances.base import ALL, Selection, pieces
from pcbench.instances.distances.network import FLOYD_WARSHALL_NODES, Network
from pcbench.instances.instance import Instance

_FEW_CLIENTS = 100


def free_centers(instance: Instance, p: int) -> int:
    """How many can be opened beside the open sites."""
    return min(p, instance.site_count) - len(instance.open_sites)


def from_sites(instance: Instance, clients: Ints, bound: Fraction | float) -> Iterator[Bools]:
    reach = np.empty((len(clients), instance.site_count), bool)
    for piece in pieces(*reach.shape):
        reach[piece] = served_below(instance, clients[piece], ALL, float(bound))
    yield reach.T


class RowsOnDemand:
    """A cover with a column for each site, for when it is too large to hold."""

    def __init__(self, instance: Instance, clients: Ints, bound: float) -> None:
        self._instance, self._clients, self._bound = instance, clients, bound
        self.shape = len(clients), instance.site_count

    def __getitem__(self, row: int) -> Bools:
        """A client that an open site serves counts as served by any center."""
        sites = served_below(self._instance, self._clients[row : row + 1], ALL, self._bound)[0]
        return np.asarray(sites | sites[list(self._instance.open_sites)].any())


def served_below(instance: Instance, clients: Ints, sites: Selection, bound: float) -> Bools:
    """Costs are compared as the instance defines them, as 64-bit floats."""
    weights = 1 if instance.weights is None else instance.weights[clients, None]
    with np.errstate(
        invalid="ignore", divide="ignore"
    ):  # 0 times unreachable is not below any bound
        return weights * _distances(instance, clients, sites, bound / np.abs(weights).min()) < bound


def from_edges(instance: Instance, clients: Ints, bound: Fraction | float) -> Iterator[Bools]:
    """On an edge, a client is served up to some offset from one end, and beyond some offset up to
    the other. So no point serves more than a node does, or a point just short of such a drop."""
    network = instance.distances
    assert isinstance(network, Network) and network.scale is not None
    scale, lengths = int(network.scale), network.scaled_lengths.astype(np.int64)
    beyond = int(lengths.sum()) + 1
    paths = np.rint(_distances(instance, clients, ALL, math.inf).T * scale)
    weights = np.ones(len(clients)) if instance.weights is None else instance.weights[clients]
    ranges = {
        weight: Fraction(min(bound * scale / as_written(weight), beyond) if weight else beyond)
        for weight in set(weights.tolist())
    }
    # Only the order of the fractional parts matters below, so their ranks stand in for them.
    parts = sorted(
        {Fraction(0), *(sign * each % 1 for each in ranges.values() for sign in (1, -1))}
    )
    unit, rank = len(parts), {part: k for k, part in enumerate(parts)}
    code = {weight: math.floor(each) * unit + rank[each % 1] for weight, each in ranges.items()}
    spare = np.array([code[weight] for weight in weights.tolist()], np.int64)
    spare = spare - np.minimum(paths, beyond).astype(np.int64) * unit

    yield spare > 0
    for (k, m), length in zip(network.edges.tolist(), (lengths * unit).tolist(), strict=True):
        until, after = spare[k], length - spare[m]
        drops = np.unique(until[(until > 0) & (until <= length) & (until <= after)])[:, None]
        yield (until >= drops) | (after < drops)


def _distances(instance: Instance, clients: Ints, sites: Selection, needed: float) -> Floats:
    """Those well past what is `needed` may be given as infinite."""
    network = instance.distances
    if not isinstance(network, Network) or sites is not ALL:
        return network.block(clients, sites)
    if network.node_count <= FLOYD_WARSHALL_NODES and len(clients) > _FEW_CLIENTS:
        return np.asarray(network.matrix[clients])
    return network.rows_up_to(clients, 1.001 * needed + 1)
