"""OR-Library's set covers: `rows columns`, the columns' costs, and each row's count and columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.distances.base import Matrix
from pcbench.instances.instance import Instance
from pcbench.limits import check_memory


def recognises(text: str) -> bool:
    """After the costs, the first row's count stands alone on its line."""
    header = re.match(r"\s*[0-9]{1,9}[^\S\n]+([0-9]{1,9})[^\S\n]*\n", text)
    if header is None or not re.fullmatch(r"[0-9\s]+", text):
        return False
    widths = list(filter(None, (len(line.split()) for line in text[header.end() :].splitlines())))
    ends = np.cumsum(widths).tolist()
    return max(widths, default=0) > 1 and {int(header[1]), int(header[1]) + 1} <= set(ends[:-1])


def parse(text: str) -> Instance:
    rows, columns, *numbers = (int(word[:19]) for word in text.split())
    sets, at = [], columns
    while at < len(numbers):
        sets.append(numbers[at + 1 : at + 1 + numbers[at]])
        at += 1 + numbers[at]
    if at > len(numbers) or len(sets) != rows:
        whole = len(sets) - (at > len(numbers))
        raise InputError(f"as a set cover of OR-Library it has {whole} whole rows, and not {rows}")
    instance = from_lists(sets, columns, "a set cover of OR-Library, with setup costs")
    return replace(instance, setup_costs=np.array(numbers[:columns], np.float64))


def from_lists(sets: Sequence[Sequence[int]], site_count: int, what: str) -> Instance:
    """For each client, the sites that cover it, from 1."""
    if not sets:
        raise InputError(f"as {what} it has no client")
    check_memory(8 * len(sets) * site_count, f"a matrix of {len(sets):,} x {site_count:,}")
    matrix = np.full((len(sets), site_count), np.inf)
    for client, own in enumerate(sets):
        if not all(1 <= site <= site_count for site in own):
            raise InputError(f"set {client + 1} names a site that is not one of 1 to {site_count}")
        matrix[client, np.array(own, np.int64) - 1] = 0
    size = f"{len(sets):,} clients and {site_count:,} sites"
    return Instance(Matrix(matrix), reading=f"{what}: {size}, at a distance of 0 or with no route")
