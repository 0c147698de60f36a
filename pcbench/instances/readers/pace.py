"""PACE's graphs, `p ds n m` and an edge on each line, and its hitting sets, `p hs n m`."""

import re

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.readers.block import network_in_words
from pcbench.instances.readers.numbers import Rows, split_lines, whole_numbers
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.set_cover import from_lists
from pcbench.limits import check_memory, check_node_count

# `edge` and `col` are DIMACS's names for the same, with an `e` before each edge.
_PROBLEM_LINE = re.compile(
    r'(?im)^[ \t"]*p[ \t,;"]+(ds|hs|td|tw|tdp|tww|vc|cep|edge|col)[ \t,;"]+(?=[0-9])'
)
_BYTES_PER_LINE = 400


def recognises(text: str) -> bool:
    return bool(_PROBLEM_LINE.search(text[:20_000]))


def parse(text: str, reading: Reading) -> Instance:
    check_memory(text.count("\n") * _BYTES_PER_LINE, "reading the network")
    found = _PROBLEM_LINE.search(text)
    assert found is not None
    text = "\n" * text.count("\n", 0, found.start()) + text[found.end() :]
    text = re.sub(r'[,;"]', " ", re.sub(r'(?im)^[ \t"]*(c\b.*|e[ \t,;"]+)', "", text))
    header, *lines = split_lines(text)
    n, count = whole_numbers(header, "n m")
    check_node_count(n, f"line {header[0]}")
    layout = "covers" if found[1].lower() == "hs" else "edges"
    if reading.layout not in (None, layout):
        raise InputError(f"this file of PACE has the layout {layout}, and not {reading.layout}")
    if layout == "covers":
        if len(lines) != count:
            raise InputError(f"line {header[0]} says {count} sets, and {len(lines)} follow")
        sets = [whole_numbers(line, "element " * len(line[1].split())) for line in lines]
        return from_lists(sets, n, "a hitting set of PACE")
    rows = Rows.parse(lines, count, "from to", "edges", header[0])
    ends, lengths = Rows(np.column_stack([rows.values, np.ones(count)]), rows.lines).edges(n)
    network = Network.from_edges(n, ends, lengths, reading.directed)
    return Instance(network, reading=f"a graph of PACE: {network_in_words(network)} of length 1")
