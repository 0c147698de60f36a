"""The library formats of networks: OR-Library's pmed, DIMACS's shortest paths, and PACE's."""

import re

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.readers import numbers
from pcbench.instances.readers.numbers import Line, Rows, split_lines, whole_numbers
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.set_cover import from_lists
from pcbench.instances.readers.spelling import with_plain_numbers
from pcbench.instances.ways import in_words, network_of
from pcbench.limits import check_memory, check_node_count

# `edge` and `col` are DIMACS's names for PACE's graphs, with an `e` before each edge.
_PROBLEM_LINE = re.compile(
    r'(?im)^[ \t"]*p[ \t,;"]+(sp|ds|hs|td|tw|tdp|tww|vc|cep|edge|col)[ \t,;"]+(?=[0-9])'
)
_BYTES_PER_LINE = 400


def starts_as_pmed(text: str) -> bool:
    """Return whether the first line has three numbers, and is not `n m p` above a wider matrix."""
    first, second, third = numbers.first_widths(text)
    return first == 3 and not second == third > 3


def parse_pmed(text: str) -> Instance:
    """Read `n edges p`, and `i j length` for each edge. Of a repeated edge the last counts."""
    header, *lines = split_lines(text)
    n, edge_count, p = whole_numbers(header, "n edges p")
    numbers.check_size_and_p(header, n, p)
    rows = Rows.parse(lines, edge_count, "i j length", "edges", header[0])
    return Instance(Network.from_edges(n, *rows.edges(n)), p=p)


def has_problem_line(text: str) -> bool:
    return bool(_PROBLEM_LINE.search(text[:20_000]))


def parse_with_problem_line(text: str, reading: Reading) -> Instance:
    """Read DIMACS's `p sp n arcs` and one-way arcs, or PACE's `p ds n m` or `p hs n m`."""
    check_memory(text.count("\n") * _BYTES_PER_LINE, "reading the network")
    found = _PROBLEM_LINE.search(text)
    assert found is not None
    kind, text = found[1].lower(), "\n" * text.count("\n", 0, found.start()) + text[found.end() :]
    text = re.sub(r'(?im)^[ \t"]*(c\b.*|[ae][ \t,;"]+)', "", text)
    text = with_plain_numbers(text) if kind == "sp" else re.sub(r'[,;"]', " ", text)
    header, *lines = split_lines(text)
    n, count = whole_numbers(header, "n arcs" if kind == "sp" else "n m")
    check_node_count(n, f"line {header[0]}")
    if kind != "sp":
        return _of_pace(kind, n, count, header, lines, reading)
    ends, lengths = Rows.parse(lines, count, "from to length", "arcs", header[0]).edges(n)
    directed = False if reading.directed is False else None
    one_way = np.ones(count, np.int64)
    return Instance(network_of(n, ends.astype(np.int64), lengths, directed, one_way))


def _of_pace(
    kind: str, n: int, count: int, header: Line, lines: list[Line], reading: Reading
) -> Instance:
    layout = "covers" if kind == "hs" else "edges"
    if reading.layout not in (None, layout):
        raise InputError(f"this file of PACE has the layout {layout}, and not {reading.layout}")
    if layout == "covers":
        if len(lines) != count:
            raise InputError(f"line {header[0]} says {count} sets, and {len(lines)} follow")
        sets = [whole_numbers(line, "element " * len(line[1].split())) for line in lines]
        return from_lists(sets, n, "a hitting set of PACE")
    rows = Rows.parse(lines, count, "from to", "edges", header[0])
    ends, lengths = Rows(np.column_stack([rows.values, np.ones(count)]), rows.lines).edges(n)
    network = Network.from_edges(n, ends, lengths, bool(reading.directed))
    return Instance(network, reading=f"a graph of PACE: {in_words(network)} of length 1")
