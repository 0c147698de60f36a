"""A table with a row for each pair: the edges of a network, or trips from clients to sites.

Edges chain into paths, and trips do not.
"""

from dataclasses import replace

from pcbench.instances import names
from pcbench.instances.instance import Instance
from pcbench.instances.names import column_name, squeezed
from pcbench.instances.readers.columns import Columns
from pcbench.instances.readers.doubt import Doubt, Hint
from pcbench.instances.readers.edges import edges
from pcbench.instances.readers.header import Header
from pcbench.instances.readers.labels import warn_of_lookalikes
from pcbench.instances.readers.pair_rows import Pairs, read_pairs
from pcbench.instances.readers.reading import PAIR, Reading
from pcbench.instances.readers.spelling import looks_numeric
from pcbench.instances.readers.trips import trips


def parse(header: Header, reading: Reading) -> Instance:
    pairs = read_pairs(Columns(_with_reverse(_with_length(header, reading), reading), reading))
    headers = tuple(squeezed(header.texts[header.roles[role]]) for role in PAIR)
    has_only_edges = "reverse" in pairs.columns.roles or "length" not in pairs.columns.roles
    layout = reading.layout or ("edges" if has_only_edges else _layout(pairs, headers, reading))
    warn_of_lookalikes(pairs.labels, "nodes")
    return trips(pairs, headers) if layout == "od" else edges(pairs, headers, reading.directed)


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
    if len(costs) == 1:
        return replace(header, roles=roles | {"length": costs[0]})
    if not costs:
        first = header.grid.rows[header.row + 1]
        free = (k for k in range(min(len(first), len(texts))) if k not in roles.values())
        figures = [
            k for k in free if looks_numeric(first[k]) and not names.names_identifiers(texts[k])
        ]
        if not figures and (
            reading.layout == "edges" or (not reading.layout and (ours or is_roads))
        ):
            return header
    cause = "several columns could be" if costs else "no column is headed as"
    raise Doubt(
        f"{cause} the length; the columns are {', '.join(texts)}",
        [header.hint(None, {"length": k}) for k in costs or figures],
        "give --columns length=HEADER",
    )


def _with_reverse(header: Header, reading: Reading) -> Header:
    """`reverse_cost` is the way back of `cost`."""
    if "length" not in header.roles or reading.layout == "od":
        return header
    wanted = "reverse" + squeezed(header.texts[header.roles["length"]])
    if wanted not in (squeezes := list(map(squeezed, header.texts))):
        return header
    return replace(header, roles=header.roles | {"reverse": squeezes.index(wanted)})


def _layout(pairs: Pairs, headers: tuple[str, ...], reading: Reading) -> str:
    as_trips = pairs.look_like_trips()
    if headers in names.TRIP_HEADERS and (as_trips or headers == ("startvid", "endvid")):
        return "od"
    is_edge_list = headers in names.ROAD_HEADERS or tuple(map(column_name, headers)) == PAIR
    if not (is_edge_list or reading.directed):
        cause = "each row could be a whole trip from a client to a site, or one edge of a network"
        raise Doubt(cause, [Hint("od"), Hint("edges")], "give --layout od or --layout edges")
    if as_trips:
        cause = (
            "this is read as an edge list, whose edges chain into paths, but it looks like a table "
            "of trips"
        )
        reading.doubts.append(Doubt(cause, [Hint("od"), Hint("edges")]))
    return "edges"
