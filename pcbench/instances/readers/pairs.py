"""A table with a row for each pair: the edges of a network, or trips from clients to sites.

Edges chain into paths, and trips do not.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import InputError, warn
from pcbench.instances import names
from pcbench.instances.distances.base import Matrix
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.names import ATTRIBUTES, CLIENT_ATTRIBUTES, column_name, squeezed
from pcbench.instances.readers.columns import Columns, Header
from pcbench.instances.readers.grid import refuse_blank_labels
from pcbench.instances.readers.labels import warn_of_lookalikes
from pcbench.instances.readers.reading import PAIR, Reading
from pcbench.limits import check_memory, check_node_count


@dataclass(frozen=True)
class _Pairs:
    columns: Columns
    ends: Ints
    """[row, from or to], as positions in `labels`."""
    labels: list[str]

    @cached_property
    def sides(self) -> list[Ints]:
        """The nodes of each column, in their order of appearance."""
        return [side[np.sort(np.unique(side, return_index=True)[1])] for side in self.ends.T]

    def keys(self, flipped: bool = False) -> Ints:
        return self.ends[:, int(flipped)] * len(self.labels) + self.ends[:, int(not flipped)]

    def look_like_trips(self) -> bool:
        """Roads join neighbours. Trips join two sets, or most pairs, or a place to itself."""
        rows, (origins, destinations) = len(self.ends), self.sides
        dense = rows > 3 and 2 * rows > len(origins) * len(destinations)
        two_sets = rows > 1 and len(origins) + len(destinations) == len(self.labels)
        return (
            dense or two_sets or 2 * (self.ends[:, 0] == self.ends[:, 1]).sum() > len(destinations)
        )


def parse(header: Header, reading: Reading) -> Instance:
    pairs = _read(Columns(_with_length(header, reading), reading))
    headers = tuple(squeezed(header.texts[header.roles[role]]) for role in PAIR)
    layout = reading.layout or _layout(pairs, headers, reading.directed)
    warn_of_lookalikes(pairs.labels, "nodes")
    return _trips(pairs, headers) if layout == "od" else _edges(pairs, headers, reading.directed)


def _with_length(header: Header, reading: Reading) -> Header:
    roles, texts = dict(header.roles), header.texts
    costs = [
        k for k, text in enumerate(texts) if k not in roles.values() and names.names_a_cost(text)
    ]
    ours = {column_name(texts[roles[role]]) for role in PAIR} == set(PAIR)
    is_roads = tuple(squeezed(texts[roles[role]]) for role in PAIR) in names.ROAD_HEADERS
    if "length" in reading.chosen(texts) or ("length" in roles and (ours or is_roads)):
        return header
    by_name = "weight" in roles and "weight" not in reading.chosen(texts) and "length" not in roles
    if by_name and (not costs or (ours and reading.layout != "od")):
        costs = [roles.pop("weight")]
    elif ours and (plain := [k for k in costs if column_name(texts[k]) == "cost"]):
        costs = plain
    costs += [roles["length"]] if "length" in roles else []
    if len(costs) != 1:
        choices = (
            " or ".join(f"--columns length={texts[k]}" for k in costs) or "--columns length=HEADER"
        )
        cause = (
            "several columns could be the length"
            if costs
            else "a table of pairs needs the columns from, to and length"
        )
        raise InputError(f"{cause}; the columns are {', '.join(texts)}; give {choices}")
    return replace(header, roles=roles | {"length": costs[0]})


def _read(columns: Columns) -> _Pairs:
    sides, index, lines = [], dict[str, int](), columns.body.lines
    for role in PAIR:
        codes, labels = columns.body.codes(columns.roles[role])
        refuse_blank_labels(labels, lambda k, codes=codes: lines[(codes == k).argmax()])  # type: ignore[misc]
        sides.append(np.array([index.setdefault(label, len(index)) for label in labels])[codes])
    check_node_count(len(index), "the table")
    return _Pairs(columns, np.column_stack(sides), list(index))


def _layout(pairs: _Pairs, headers: tuple[str, ...], directed: bool) -> str:
    as_trips = pairs.look_like_trips()
    if headers in names.TRIP_HEADERS and as_trips:
        return "od"
    is_edge_list = headers in names.ROAD_HEADERS or tuple(map(column_name, headers)) == PAIR
    if not (is_edge_list or directed):
        raise InputError(
            "each row could be a whole trip from a client to a site, or one edge of a network; "
            "give --layout od or --layout edges"
        )
    if as_trips:
        warn(
            "this is read as an edge list, whose edges chain into paths, but it looks like a table "
            "of trips; give --layout od if so, or --layout edges if not"
        )
    return "edges"


def _edges(pairs: _Pairs, headers: tuple[str, ...], directed: bool) -> Instance:
    columns, flat = pairs.columns, pairs.ends.ravel()
    order = flat[np.sort(np.unique(flat, return_index=True)[1])]  # as they appear, row by row
    ends, labels = np.argsort(order)[pairs.ends], tuple(pairs.labels[k] for k in order.tolist())
    lengths = columns.numbers(["length"], None).column("length")
    has_key = "key" in map(squeezed, columns.headers) and tuple(map(column_name, headers)) != PAIR
    if shortest := has_key or headers == ("u", "v"):
        if not directed and _differ_by_direction(pairs.keys(), pairs.keys(True), lengths):
            warn("some roads differ by direction, but all are read as two-way; see --directed")
    else:
        keys = pairs.keys() if directed else np.minimum(pairs.keys(), pairs.keys(True))
        if _first_conflict(keys, lengths) is not None:
            ways = "" if directed else "edges are undirected without --directed, and "
            warn(f"an edge is listed with two lengths; {ways}the last length wins")
    network = Network.from_edges(len(labels), ends, lengths, directed, shortest)
    size = (
        f"{len(labels):,} nodes and {len(network.edges):,} {'one' if directed else 'two'}-way edges"
    )
    return Instance(
        network,
        client_labels=labels,
        site_labels=labels,
        reading=f"an edge list of {size}, shortest paths {_unit(columns)}; "
        + columns.account([*PAIR, "length"]),
    )


def _differ_by_direction(keys: Ints, flipped: Ints, lengths: Floats) -> bool:
    """A list that has every road once is two-way by intent."""
    roads = np.flatnonzero(keys != flipped)
    roads = roads[np.argsort(lengths[roads], kind="stable")]
    listed, first = np.unique(keys[roads], return_index=True)
    shortest, back = lengths[roads[first]], flipped[roads[first]]
    place = np.minimum(np.searchsorted(listed, back), len(listed) - 1)
    both_ways = listed[place] == back
    return bool(both_ways.any() and not (both_ways & np.isclose(shortest[place], shortest)).all())


def _first_conflict(keys: Ints, values: Floats) -> tuple[int, int] | None:
    """Two rows with one key and two values."""
    order = np.argsort(keys, kind="stable")
    wrong = (np.diff(keys[order]) == 0) & (values[order[1:]] != values[order[:-1]])
    return (order[wrong.argmax()], order[wrong.argmax() + 1]) if wrong.any() else None


def _trips(pairs: _Pairs, headers: tuple[str, ...]) -> Instance:
    columns, (clients, sites), lines = pairs.columns, pairs.sides, pairs.columns.body.lines
    sites = clients if len(clients) == len(sites) == len(pairs.labels) else sites
    check_memory(
        2 * 8 * len(clients) * len(sites), f"a matrix of {len(clients):,} x {len(sites):,}"
    )
    costs = columns.numbers(["length"], None, blanks=True).column("length")
    blank, costs = np.isnan(costs), np.where(np.isnan(costs), np.inf, costs)
    if blank.all():
        raise InputError(f"the column {columns.headers[columns.roles['length']]} is empty")
    if conflict := _first_conflict(pairs.keys(), costs):
        trip = " to ".join(repr(pairs.labels[k]) for k in pairs.ends[conflict[0]])
        raise InputError(
            f"line {lines[conflict[1]]}: the trip from {trip} has another cost on line "
            f"{lines[conflict[0]]}; keep one row for each pair"
        )
    position = np.full((2, len(pairs.labels)), -1)
    position[0, clients], position[1, sites] = range(len(clients)), range(len(sites))
    row, column = position[0, pairs.ends[:, 0]], position[1, pairs.ends[:, 1]]
    matrix = np.full((len(clients), len(sites)), np.inf)
    matrix[row, column] = costs
    own = tuple(position[:, (position >= 0).all(axis=0)])
    if len(own[0]) and np.isinf(matrix[own]).all():
        if headers == ("inputid", "targetid") and sites is clients:
            matrix[own] = 0
            warn("QGIS leaves out the trip from a place to itself, so that is read as 0")
        else:
            warn("no place has a trip to itself, so none serves itself; add those rows if it can")
    if missing := int(np.isinf(matrix).sum()):
        where = f", as on line {lines[int(blank.argmax())]}" if blank.any() else ""
        warn(f"a pair with no cost has no route: {missing:,} of {matrix.size:,} here{where}")
    attributes: dict[str, Any] = {}
    for role in columns.attribute_roles:
        of_client = ATTRIBUTES[role] in CLIENT_ATTRIBUTES
        attributes[ATTRIBUTES[role]] = _per_node(columns, role, row if of_client else column)
    return Instance(
        Matrix(matrix),
        client_labels=tuple(pairs.labels[k] for k in clients.tolist()),
        site_labels=tuple(pairs.labels[k] for k in sites.tolist()),
        reading=f"{len(costs):,} trips from {len(clients):,} clients to {len(sites):,} sites, "
        f"{_unit(columns)}; {columns.account([*PAIR, 'length', *columns.attribute_roles])}",
        **attributes,
    )


def _per_node(columns: Columns, role: str, node: Ints) -> Floats:
    """A node's value may be repeated on its rows, or given on one of them."""
    given, lines = columns.numbers([role], None, blanks=True).column(role), columns.body.lines
    rows, values = np.flatnonzero(~np.isnan(given)), np.full(node.max() + 1, np.nan)
    whose = "client (from)" if ATTRIBUTES[role] in CLIENT_ATTRIBUTES else "site (to)"
    if conflict := _first_conflict(node[rows], given[rows]):
        first, second = (lines[rows[k]] for k in conflict)
        raise InputError(
            f"line {second}: this {whose} has another {role} on line {first}; "
            "are from and to swapped?"
        )
    values[node[rows]] = given[rows]
    if (lacking := np.isnan(values[node])).any():
        raise InputError(
            f"line {lines[int(lacking.argmax())]}: this {whose} has no {role} on any row"
        )
    return values


def _unit(columns: Columns) -> str:
    return f"in the unit of {columns.headers[columns.roles['length']]}"
