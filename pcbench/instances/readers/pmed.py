"""OR-Library's pmed format: `n edges p`, then `i j length` for each edge."""

from pcbench.errors import InputError
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.readers.numbers import Rows, first_lines, split_lines, whole_numbers
from pcbench.limits import check_node_count


def recognises(text: str) -> bool:
    """Not the count line `n m p` of a wider matrix."""
    widths = [len(line.split()) for line in first_lines(text[:20_000], 3)]
    return widths[:1] == [3] and not (len(widths) == 3 and widths[1] == widths[2] > 3)


def parse(text: str) -> Instance:
    header, *lines = split_lines(text)
    n, edge_count, p = whole_numbers(header, "n edges p")
    check_node_count(n, f"line {header[0]}")
    if p < 1:
        raise InputError(f"line {header[0]}: p must be at least 1, not {p}")
    rows = Rows.parse(lines, edge_count, "i j length", "edges", header[0])
    return Instance(Network.from_edges(n, *rows.edges(n)), p=p)
