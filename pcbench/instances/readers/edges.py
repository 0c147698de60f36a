"""A table with a row for each edge of a network."""

import re

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import warn
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.names import column_name, squeezed
from pcbench.instances.readers.block import network_in_words
from pcbench.instances.readers.columns import YES, Columns
from pcbench.instances.readers.pair_rows import Pairs, first_conflict, unit_of
from pcbench.instances.readers.reading import PAIR

_ONE_WAY_HEADERS = "oneway", "directed", "isdirected"


def edges(pairs: Pairs, headers: tuple[str, ...], directed: bool) -> Instance:
    columns, flat = pairs.columns, pairs.ends.ravel()
    order = flat[np.sort(np.unique(flat, return_index=True)[1])]  # as they appear, row by row
    ends, labels = np.argsort(order)[pairs.ends], tuple(pairs.labels[k] for k in order.tolist())
    roles = [role for role in (*PAIR, "length", "reverse") if role in columns.roles]
    if "reverse" in roles:
        network = _there_and_back(columns, ends, len(labels))
    else:
        lengths, shortest = _lengths(pairs, headers, directed)
        network = Network.from_edges(len(labels), ends, lengths, directed, shortest)
        _warn_of_directions(pairs, directed)
    unit = unit_of(columns) if "length" in roles else "in numbers of edges"
    told = f"an edge list: {network_in_words(network)}, shortest paths {unit}"
    return Instance(
        network,
        client_labels=labels,
        site_labels=labels,
        reading=f"{told}; {columns.account(roles)}",
    )


def _lengths(pairs: Pairs, headers: tuple[str, ...], directed: bool) -> tuple[Floats, bool]:
    """And whether of parallel edges the shortest counts, and not the last."""
    columns = pairs.columns
    if "length" not in columns.roles:
        warn("there is no column of lengths, so each edge has the length 1")
        return np.ones(len(pairs.ends)), False
    lengths = columns.numbers(["length"], None).column("length")
    has_key = "key" in map(squeezed, columns.headers) and tuple(map(column_name, headers)) != PAIR
    if shortest := has_key or headers in (("u", "v"), ("fromnodeid", "tonodeid")):
        if not directed and _differ_by_direction(pairs.keys(), pairs.keys(True), lengths):
            warn("some roads differ by direction, but all are read as two-way; see --directed")
    else:
        keys = pairs.keys() if directed else np.minimum(pairs.keys(), pairs.keys(True))
        if first_conflict(keys, lengths) is not None:
            ways = "" if directed else "edges are undirected without --directed, and "
            warn(f"an edge is listed with two lengths; {ways}the last length wins")
    return lengths, shortest


def _there_and_back(columns: Columns, ends: Ints, node_count: int) -> Network:
    """As pgRouting has it: a negative cost is no arc, and of parallel arcs the shortest counts."""
    there, back = columns.numbers(["length", "reverse"], None, negative_lengths=True).values.T
    costs = np.append(there, back)
    costs[costs < 0] = np.inf
    is_two_way = np.array_equal(*costs.reshape(2, -1))
    arcs = np.vstack([ends, ends[:, ::-1]])
    return Network.from_edges(node_count, arcs, costs, not is_two_way, shortest=True)


def _warn_of_directions(pairs: Pairs, directed: bool) -> None:
    """Of a title or a column that says otherwise, for a road that is listed in one direction."""
    columns, header = pairs.columns, pairs.columns.header
    title = " ".join(cell for row in header.grid.rows[: header.row + 1] for cell in row)
    said = [("the title", np.ones(1, bool))] * bool(re.search(r"\bDirected graph", title))
    for k, text in enumerate(columns.headers):
        if squeezed(text).startswith("reverse"):
            forward = [
                j for j, h in enumerate(columns.headers) if squeezed(h) == squeezed(text)[7:]
            ]
            columns.warned_of |= {k, *forward}
            if "reverse" not in columns.roles:
                columns.doubt(f"the column {text!r} is not used", *({"length": j} for j in forward))
        elif squeezed(text) in _ONE_WAY_HEADERS:
            columns.warned_of.add(k)
            codes, cells = columns.body.codes(k)
            is_one_way = np.array([cell.lower() in {*YES, "-1"} for cell in cells])[codes]
            said.append((f"the column {text!r}", is_one_way))
    for who, is_one_way in said:
        is_wrong = ~np.isin(pairs.keys(True), pairs.keys()) & (is_one_way != directed)
        if is_wrong.any() and directed:
            warn(f"{who} marks two-way roads, but --directed leaves them no way back; list it too")
        elif is_wrong.any():
            warn(f"{who} tells of one-way roads, but all are read as two-way; see --directed")


def _differ_by_direction(keys: Ints, flipped: Ints, lengths: Floats) -> bool:
    """A list that has every road once is two-way by intent."""
    roads = np.flatnonzero(keys != flipped)
    roads = roads[np.argsort(lengths[roads], kind="stable")]
    listed, first = np.unique(keys[roads], return_index=True)
    shortest, back = lengths[roads[first]], flipped[roads[first]]
    place = np.minimum(np.searchsorted(listed, back), len(listed) - 1)
    both_ways = listed[place] == back
    return bool(both_ways.any() and not (both_ways & np.isclose(shortest[place], shortest)).all())
