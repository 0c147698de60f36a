"""A table with a row for each edge of a network, and which way its edges run."""

import numpy as np

from pcbench.arrays import Ints
from pcbench.errors import InputError
from pcbench.instances import names
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.names import PAIR, squeezed
from pcbench.instances.readers.cells import coded
from pcbench.instances.readers.columns import Columns
from pcbench.instances.ways import ONE_WAY, in_words, network_of


def edges(columns: Columns, ends: Ints, labels: list[str]) -> Instance:
    """Return the network. `ends` holds the two nodes of each row, as positions in `labels`."""
    reading, roles, headers = columns.reading, columns.roles, columns.headers
    codes, order = coded(ends.ravel())  # number the nodes as they appear, row by row
    ends, nodes = codes.reshape(-1, 2), tuple(labels[int(k)] for k in order)
    directed = reading.decided("directed", reading.directed)
    columns.take_named("oneway", () if directed is False else names.ONE_WAY_HEADERS)
    if "length" in roles:  # pgRouting's `reverse_cost` is the way back of its `cost`
        columns.take_named("reverse", ["reverse" + squeezed(headers[roles["length"]])])
    if "reverse" in roles:
        there, back = columns.numbers(["length", "reverse"]).values.T
        arcs, lengths = np.vstack([ends, ends[:, ::-1]]), np.append(there, back)
        lengths[lengths < 0] = np.inf  # a negative cost is no arc
        network = network_of(len(nodes), arcs, lengths, directed, np.ones(len(arcs), np.int64))
    else:
        if directed is None:
            _refuse_unread_directions(columns)
        network = _network(columns, ends, len(nodes), directed)
    unit = f"in the unit of {headers[roles['length']]}" if "length" in roles else "in edges"
    used = columns.account([*PAIR, "length", "reverse" if "reverse" in roles else "oneway"])
    told = f"an edge list: {in_words(network)}, shortest paths {unit}; {used}"
    return Instance(network, client_labels=nodes, site_labels=nodes, reading=told)


def _network(columns: Columns, ends: Ints, node_count: int, directed: bool | None) -> Network:
    roles = columns.roles
    lengths = columns.numbers(["length"]).values[:, 0] if "length" in roles else np.ones(len(ends))
    one_way = columns.flags("oneway", ONE_WAY) if "oneway" in roles else None
    if columns.reading.decided("parallel_edges", "shortest") == "last":
        return Network.from_edges(node_count, ends, lengths, bool(directed))
    return network_of(node_count, ends, lengths, directed, one_way)


def _refuse_unread_directions(columns: Columns) -> None:
    """Raise InputError if the title or an unused column tells of directions."""
    flags = "give --directed or --undirected"
    cells = {"Directed", "directed"} & set(columns.body.cells[:100, columns.free].ravel())
    if ("Directed graph" in columns.title or cells) and "oneway" not in columns.roles:
        raise InputError(f"it calls its edges directed, as some two-way lists do; {flags}")
    for header in columns.headers if columns.may_take("reverse") else ():
        if squeezed(header).startswith(("reverse", "rcost")) and squeezed(header) != "reversed":
            how = f"name both ways with --columns length=HEADER,reverse={header}, or {flags}"
            raise InputError(f"the column {header} is not the way back of the length; {how}")
