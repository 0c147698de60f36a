"""Which way the edges of a network run, from a list of them."""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import InputError
from pcbench.instances.distances.network import Network
from pcbench.instances.names import FLAGS

ONE_WAY = FLAGS | {"-1": -1, "reverse": -1}
"""The values of a column `oneway`. As in OpenStreetMap, -1 runs against the row's direction."""


def network_of(
    node_count: int, ends: Ints, lengths: Floats, directed: bool | None, one_way: Ints | None = None
) -> Network:
    """Return the network of these edges. Of parallel ones the shortest counts.

    `directed` is what the user says: True for one-way edges, and False for two-way ones whatever
    `one_way` holds. If neither says, the edges are two-way, unless the list treats the two
    directions differently, which raises InputError.
    """
    if directed is False:
        return Network.from_edges(node_count, ends, lengths, shortest=True)
    if one_way is not None:
        ends = np.where(one_way[:, None] < 0, ends[:, ::-1], ends)
        is_two_way = one_way == 0
        # A two-way road gets a way back, unless that has a two-way row of its own.
        keys, back = (ends[is_two_way] @ order for order in ([node_count, 1], [1, node_count]))
        lacking = np.flatnonzero(is_two_way)[~np.isin(back, keys)]
        ends, lengths = np.vstack([ends, ends[lacking, ::-1]]), np.append(lengths, lengths[lacking])
        if is_two_way.all() and not directed:
            return Network.from_edges(node_count, ends, lengths, shortest=True)
    arcs = Network.from_edges(node_count, ends, lengths, directed=True, shortest=True)
    if directed:
        return arcs
    keys, back = arcs.edges @ [node_count, 1], arcs.edges @ [1, node_count]  # the first rise
    opposite = np.searchsorted(keys, back).clip(max=len(keys) - 1)
    has_way_back = keys[opposite] == back
    is_even = has_way_back & np.isclose(arcs.lengths[opposite], arcs.lengths, rtol=1e-9, atol=0)
    if is_even.all() or (one_way is None and not has_way_back.any()):
        return Network.from_edges(node_count, ends, lengths, shortest=True)
    if one_way is not None:
        return arcs
    cause = "an edge is listed in both directions, with two lengths"
    if (is_even == has_way_back).all():
        cause = "some edges are listed in both directions, and some in one"
    raise InputError(f"{cause}; give --directed if each row is one-way, or else --undirected")


def in_words(network: Network) -> str:
    ways = "one-way" if network.directed else "two-way"
    return f"a network of {network.node_count:,} nodes and {len(network.edges):,} {ways} edges"
