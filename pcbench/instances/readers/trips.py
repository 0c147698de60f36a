"""A table with a row for each whole trip from a client to a site."""

from typing import Any

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import InputError, warn
from pcbench.instances import names
from pcbench.instances.distances.base import Matrix
from pcbench.instances.instance import Instance
from pcbench.instances.names import ATTRIBUTES, CLIENT_ATTRIBUTES
from pcbench.instances.readers.columns import Columns
from pcbench.instances.readers.pair_rows import Pairs, first_conflict, unit_of
from pcbench.instances.readers.reading import PAIR
from pcbench.limits import check_memory


def trips(pairs: Pairs, headers: tuple[str, ...]) -> Instance:
    columns, (clients, sites), lines = pairs.columns, pairs.sides, pairs.columns.body.lines
    sites = clients if len(clients) == len(sites) == len(pairs.labels) else sites
    check_memory(
        2 * 8 * len(clients) * len(sites), f"a matrix of {len(clients):,} x {len(sites):,}"
    )
    costs = columns.numbers(["length"], None, blanks=True).column("length")
    blank, costs = np.isnan(costs), np.where(np.isnan(costs), np.inf, costs)
    if blank.all():
        raise InputError(f"the column {columns.headers[columns.roles['length']]} is empty")
    if conflict := first_conflict(pairs.keys(), costs):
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
        tool = names.WITHOUT_OWN_TRIPS.get(headers)  # type: ignore[arg-type]
        if tool and (sites is clients or tool == "pgRouting"):  # QGIS's two layers may share ids
            matrix[own] = 0
            warn(f"{tool} leaves out the trip from a place to itself, so that is read as 0")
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
        f"{unit_of(columns)}; {columns.account([*PAIR, 'length', *columns.attribute_roles])}",
        **attributes,
    )


def _per_node(columns: Columns, role: str, node: Ints) -> Floats:
    """A node's value may be repeated on its rows, or given on one of them."""
    given, lines = columns.numbers([role], None, blanks=True).column(role), columns.body.lines
    rows, values = np.flatnonzero(~np.isnan(given)), np.full(node.max() + 1, np.nan)
    whose = "client (from)" if ATTRIBUTES[role] in CLIENT_ATTRIBUTES else "site (to)"
    if conflict := first_conflict(node[rows], given[rows]):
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
