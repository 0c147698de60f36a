"""Sizes past which input is refused before anything is allocated."""

import psutil

from pcbench.errors import InputError

MAX_NODES = 10_000_000
MAX_FILE_BYTES = 2**30
MAX_RUNS = 1_000_000
LARGEST_NUMBER = 1e100
"""Squares, weighted products and their sums stay finite up to this."""
SMALLEST_COORDINATE = 1e-100
"""Other than 0. Far below it, the square of a gap between two points would become 0."""

# The matrix itself, its weighted copy, and the sorted copy that gives the radii.
_BYTES_PER_ENTRY = 3 * 8


def check_node_count(count: int, where: str) -> None:
    if count < 1:
        raise InputError(f"{where}: there must be at least one node, not {count}")
    if count > MAX_NODES:
        raise InputError(f"{where}: {count:,} nodes is past the limit of {MAX_NODES:,}")


def memory_shortfall(needed_bytes: float) -> str | None:
    """How the need compares with this machine's memory, if it does not fit."""
    memory = psutil.virtual_memory().total
    if needed_bytes <= memory:
        return None
    return f"about {needed_bytes / 2**30:,.0f} GB, and this machine has {memory / 2**30:,.0f} GB"


def matrix_shortfall(clients: int, sites: int) -> str | None:
    return memory_shortfall(clients * sites * _BYTES_PER_ENTRY)
