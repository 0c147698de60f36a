"""The shortest-path format of the 9th DIMACS challenge: `p sp n arcs`, then `a from to length`."""

import re

import numpy as np

from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.readers.numbers import Rows, split_lines, whole_numbers
from pcbench.instances.readers.spelling import with_plain_numbers
from pcbench.limits import check_memory, check_node_count

_PROBLEM_LINE = re.compile(r'(?im)^[ \t"]*p[ \t,;"]+sp[ \t,;"]')
_BYTES_PER_LINE = 400


def recognises(text: str) -> bool:
    return bool(_PROBLEM_LINE.search(text[:20_000]))


def parse(text: str) -> Instance:
    """Arcs are one-way, and of parallel ones the shortest counts."""
    check_memory(text.count("\n") * _BYTES_PER_LINE, "reading the network")
    found = _PROBLEM_LINE.search(text)
    assert found is not None
    text = "\n" * text.count("\n", 0, found.start()) + text[found.end() :]
    text = re.sub(r'(?im)^[ \t"]*(c\b.*|a[ \t,;"]+)', "", text)
    header, *lines = split_lines(with_plain_numbers(text)) or [(1, "")]
    n, arc_count = whole_numbers(header, "n arcs")
    check_node_count(n, f"line {header[0]}")
    rows = Rows.parse(lines, arc_count, "from to length", "arcs", header[0])
    ends, lengths = rows.edges(n)
    network = Network.from_edges(n, ends, lengths, directed=True, shortest=True)
    two_way = Network.from_edges(n, ends, lengths, shortest=True)
    pairs_up = len(network.edges) == 2 * len(two_way.edges)
    if pairs_up and np.array_equal(np.sort(network.lengths), np.sort(np.tile(two_way.lengths, 2))):
        return Instance(two_way)
    return Instance(network)
