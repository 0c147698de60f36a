"""OR-Library's warehouse files.

The first line has the numbers of sites and of clients. Each site has a line with its capacity, or
the word `capacity`, and its fixed cost. Each client has its demand alone on a line, and then the
whole cost of serving it from each site.
"""

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.distances.base import Matrix
from pcbench.instances.instance import Instance
from pcbench.instances.readers.numbers import Rows, split_lines, whole_numbers


def recognises(text: str) -> bool:
    """Return whether a line of two counts is followed by that many pairs, and then one number."""
    counts = text.split(maxsplit=2)[:2]
    if len(counts) < 2 or not (counts[0] + counts[1]).isdecimal() or len(counts[0]) > 6:
        return False
    widths = [len(line.split()) for _, line in split_lines(text[: 200 * (int(counts[0]) + 5)])]
    return widths[: int(counts[0]) + 2] == [2] * (int(counts[0]) + 1) + [1]


def parse(text: str) -> Instance:
    has_capacities = "capacity" not in text.lower()
    header, *lines = split_lines(text.lower().replace("capacity", "0"))
    m, n = whole_numbers(header, "sites clients")
    sites = Rows.parse(lines[:m], m, "capacity cost", "sites", header[0])
    sites.refuse((sites.values < 0) | np.isinf(sites.values), "a value is negative or not finite")
    words = [(number, word) for number, line in lines[m:] for word in line.split()]
    name = f"values for {n} clients, who each have a demand and {m} costs"
    clients = Rows.parse(words, n * (m + 1), "value", name, header[0])
    clients.refuse(clients.values < 0, "a value is negative")
    values = clients.values.reshape(n, m + 1)
    if not n:
        raise InputError(f"line {header[0]}: there is no client")
    return Instance(
        Matrix(values[:, 1:].copy()),
        demands=values[:, 0].copy(),
        capacities=sites.values[:, 0].copy() if has_capacities else None,
        setup_costs=sites.values[:, 1].copy(),
    )
