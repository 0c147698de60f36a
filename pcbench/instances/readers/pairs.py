"""A table with a row for each pair: the edges of a network, or trips from clients to sites.

Edges chain into paths, and trips do not.
"""

from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import InputError, warn
from pcbench.instances import names
from pcbench.instances.distances.base import Matrix
from pcbench.instances.instance import Instance
from pcbench.instances.names import ATTRIBUTES, CLIENT_ATTRIBUTES, PAIR, column_name, squeezed
from pcbench.instances.readers.cells import coded, holds_text, refuse_blank_labels
from pcbench.instances.readers.columns import Columns
from pcbench.instances.readers.edges import edges
from pcbench.instances.readers.labels import warn_of_lookalikes
from pcbench.limits import check_memory, check_node_count


class _Pairs(NamedTuple):
    ends: Ints
    """[row, from or to], as positions in `labels`."""
    labels: list[str]
    sides: list[Ints]
    """The nodes of each of the two columns, in their order of appearance."""


def parse(columns: Columns) -> Instance:
    _take_length(columns)
    pairs = _read_pairs(columns)
    warn_of_lookalikes(pairs.labels)
    layout = columns.reading.layout or _layout(pairs, columns)
    columns.reading.note(layout=layout)
    return _trips(pairs, columns) if layout == "od" else edges(columns, pairs.ends, pairs.labels)


def _headers_of_ends(columns: Columns) -> tuple[str, ...]:
    return tuple(squeezed(columns.headers[columns.roles[role]]) for role in PAIR)


def _is_headed_as_edges(columns: Columns) -> bool:
    ends = _headers_of_ends(columns)
    return ends in names.ROAD_HEADERS or tuple(map(column_name, ends)) == PAIR


def _take_length(columns: Columns) -> None:
    """Give the role of the length to the one column that is headed as a cost."""
    roles, headers, reading, body = columns.roles, columns.headers, columns.reading, columns.body
    chosen, is_edges = reading.chosen(headers), _is_headed_as_edges(columns)
    is_settled = "length" in chosen or reading.declines("length") or "columns" in reading.settled
    if is_settled or ("length" in roles and is_edges):
        return
    costs = [k for k in columns.free if names.names_a_cost(headers[k])]
    if "weight" in roles.keys() - chosen.keys() and "length" not in roles:
        if not costs or (is_edges and reading.layout != "od"):
            costs = [roles.pop("weight")]  # as graph libraries call a length
    elif is_edges and (plain := [k for k in costs if column_name(headers[k]) == "cost"]):
        costs = plain
    if "length" in roles:
        costs.append(roles["length"])
    if len(costs) == 1:
        roles["length"] = costs[0]
        return
    others = (k for k in columns.free if not names.names_identifiers(headers[k]))
    figures = [k for k in others if not (holds_text(body.column(k)) or columns.has_flags(k))]
    if costs or figures or not (reading.layout == "edges" or (is_edges and not reading.layout)):
        cause = "several columns could be" if costs else "no column is headed as"
        choices = " or ".join(f"length={columns.name_of(k)}" for k in costs or figures)
        raise InputError(
            f"{cause} the length; the columns are {', '.join(headers)}; "
            f"give --columns {choices or 'length=HEADER'}, or length=none for edges of length 1"
        )


def _read_pairs(columns: Columns) -> _Pairs:
    ends, sides, index, body = [], [], dict[str, int](), columns.body
    for role in PAIR:
        codes, labels = coded(body.cells[:, columns.roles[role]])
        first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        refuse_blank_labels(labels, body.lines[first_rows])
        # A subtotal or a failed formula would otherwise become a node in silence.
        is_word = (not (each.isascii() and each.removeprefix("-").isdigit()) for each in labels)
        words = list(islice((k for k, each in enumerate(is_word) if each), 2))
        if len(words) == 1 and len(labels) > 3 and (codes == words[0]).sum() == 1:
            warn(
                f"line {body.lines[first_rows[words[0]]]}: {labels[words[0]]!r} is read as a node, "
                f"but all the others under {columns.headers[columns.roles[role]]} are whole numbers"
            )
        sides.append(np.array([index.setdefault(label, len(index)) for label in labels]))
        ends.append(sides[-1][codes])
    check_node_count(len(index), "the table")
    return _Pairs(np.column_stack(ends), list(index), sides)


def _layout(pairs: _Pairs, columns: Columns) -> str:
    """Return `od` or `edges`, as the headers say, unless the rows have the shape of the other."""
    (origins, destinations), rows, count = pairs.sides, len(pairs.ends), len(pairs.labels)
    ends = _headers_of_ends(columns)
    has_two_sets = rows > 1 and len(origins) + len(destinations) == count
    has_own_trips = 2 * (pairs.ends[:, 0] == pairs.ends[:, 1]).sum() > len(destinations)
    is_dense = rows > 3 and 2 * rows > len(origins) * len(destinations)
    directions = {*names.ONE_WAY_HEADERS, "reversecost"} & set(map(squeezed, columns.headers))
    if "length" not in columns.roles or directions:
        return "edges"
    if ends in names.TRIP_HEADERS:
        if has_two_sets or has_own_trips or is_dense or ends == ("startvid", "endvid"):
            return "od"
    elif _is_headed_as_edges(columns):
        has_every_pair = count > 3 and len(np.unique(pairs.ends @ [count, 1])) >= count * (
            count - 1
        )
        if ends in names.ROAD_HEADERS or not (has_two_sets or has_own_trips or has_every_pair):
            return "edges"
    if columns.reading.directed is not None and not has_two_sets:
        return "edges"
    raise InputError(
        "each row could be a whole trip from a client to a site, or one edge of a network; "
        "give --layout od or --layout edges"
    )


def _trips(pairs: _Pairs, columns: Columns) -> Instance:
    (clients, sites), lines = pairs.sides, columns.body.lines
    if "length" not in columns.roles:
        raise InputError("trips need a column of lengths; give --columns length=HEADER")
    for header in columns.headers if columns.may_take("open") else ():
        if squeezed(header) in names.OPEN_HEADERS and not columns.reading.stored:
            raise InputError(
                f"the column {header} is not read from trips; give --open, and --columns open=none"
            )
    sites = clients if len(clients) == len(sites) == len(pairs.labels) else sites
    check_memory(16 * len(clients) * len(sites), f"a matrix of {len(clients):,} x {len(sites):,}")
    costs = columns.numbers(["length"], blanks=True).values[:, 0]
    is_blank, header = np.isnan(costs), columns.headers[columns.roles["length"]]
    if is_blank.all():
        raise InputError(f"the column {header} is empty")
    costs[is_blank] = np.inf
    position = np.full((2, len(pairs.labels)), -1)
    position[0, clients], position[1, sites] = range(len(clients)), range(len(sites))
    row, column = position[0, pairs.ends[:, 0]], position[1, pairs.ends[:, 1]]
    matrix = np.full((len(clients), len(sites)), np.inf)
    matrix[row, column] = costs
    if conflict := _conflict(row * len(sites) + column, costs, matrix[row, column]):
        trip = " to ".join(repr(pairs.labels[k]) for k in pairs.ends[conflict[0]])
        raise InputError(
            f"line {lines[conflict[1]]}: the trip from {trip} has another cost on line "
            f"{lines[conflict[0]]}; keep one row for each pair"
        )
    own, told = tuple(position[:, (position >= 0).all(axis=0)]), f"in the unit of {header}"
    lacks_own = bool(len(own[0])) and not (pairs.ends[:, 0] == pairs.ends[:, 1]).any()
    if columns.reading.decided("own_trips_are_0", lacks_own):
        matrix[own] = 0
        told += ", with 0 from a place to itself"
    if missing := int(np.isinf(matrix).sum()):
        where = f", as on line {lines[int(is_blank.argmax())]}" if is_blank.any() else ""
        warn(f"a pair with no cost has no route: {missing:,} of {matrix.size:,} here{where}")
    attributes: dict[str, Any] = {}
    for role in columns.attribute_roles:
        is_of_client = ATTRIBUTES[role] in CLIENT_ATTRIBUTES
        attributes[ATTRIBUTES[role]] = _per_node(columns, role, row if is_of_client else column)
    return Instance(
        Matrix(matrix),
        client_labels=tuple(pairs.labels[k] for k in clients.tolist()),
        site_labels=tuple(pairs.labels[k] for k in sites.tolist()),
        reading=f"{len(costs):,} trips from {len(clients):,} clients to {len(sites):,} sites, "
        f"{told}; {columns.account([*PAIR, 'length', *columns.attribute_roles])}",
        **attributes,
    )


def _per_node(columns: Columns, role: str, node: Ints) -> Floats:
    """Return each node's value, which may be repeated on its rows or given on one of them."""
    given, lines = columns.numbers([role], blanks=True).values[:, 0], columns.body.lines
    rows, values = np.flatnonzero(~np.isnan(given)), np.full(node.max() + 1, np.nan)
    whose = "client (from)" if ATTRIBUTES[role] in CLIENT_ATTRIBUTES else "site (to)"
    values[node[rows]] = given[rows]
    if conflict := _conflict(node[rows], given[rows], values[node[rows]]):
        first, second = lines[rows[list(conflict)]]
        cause = f"this {whose} has another {role} on line {first}"
        raise InputError(f"line {second}: {cause}; are from and to swapped?")
    if (is_lacking := np.isnan(values[node])).any():
        raise InputError(f"line {lines[is_lacking.argmax()]}: this {whose} has no {role} at all")
    return values


def _conflict(keys: Ints, values: Floats, kept: Floats) -> tuple[int, int] | None:
    """Return two rows with one key and two values. `kept` is the last value of each row's key."""
    if not (is_lost := values != kept).any():
        return None
    first = int(is_lost.argmax())
    return first, int(np.flatnonzero(keys == keys[first])[-1])
