"""Check that a proof's small cover asks no more than the instance does.

Any clients may be left out. So it is enough that each lone client needs a center of its own, and
that of the other clients no center serves a set that is not within some column.
"""

from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from pcbench.arrays import Array, Bools
from pcbench.checks.proof import reach
from pcbench.checks.proof.numbers import BadProof, whole_numbers
from pcbench.instances.distances.base import pieces
from pcbench.instances.instance import Instance

_REACH = {"center": reach.from_sites, "absolute": reach.from_edges}


def reduced_cover(
    head: dict[str, Any], instance: Instance, p: int, bound: Fraction | float
) -> tuple[Bools, int]:
    """The cover, with a row for each client, and how many of its columns may be taken."""
    clients, lone = (whole_numbers(head[key], instance.n) for key in ("clients", "lone_clients"))
    free = reach.free_centers(instance, p)
    blocks = _REACH[head["problem"]](instance, np.append(clients, lone), bound)
    sites = next(blocks)
    # With a center to spare, a client that an open site serves counts as served by any center.
    served = sites[list(instance.open_sites)].any(axis=0)
    if served.any() and free < 1:
        raise BadProof("an open site serves one of its clients")
    packed = [np.packbits(block | served, axis=1) for block in chain([sites], blocks)]
    sets = np.unpackbits(_distinct(np.vstack(packed)), axis=1, count=sites.shape[1]).view(bool)
    sets, of_lone = sets[:, : len(clients)], sets[:, len(clients) :]
    if (of_lone.sum(axis=1) + sets.any(axis=1) > 1).any():
        raise BadProof("a lone client can share a center")
    if head["columns"] is None:
        return sets.T, free - len(lone)
    cover = np.zeros((len(clients), len(head["columns"])), bool)
    for column, rows in enumerate(head["columns"]):
        cover[whole_numbers(rows, len(clients)), column] = True
    if not _each_within_a_column(sets[sets.any(axis=1)], cover):
        raise BadProof("a center serves more clients than any column of its cover has")
    return cover, free - len(lone)


def _distinct(rows: Array) -> Array:
    whole_rows = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}")
    return np.unique(whole_rows).view(np.uint8).reshape(-1, rows.shape[1])


def _each_within_a_column(sets: Bools, cover: Bools) -> bool:
    padded = np.pad(cover, ((0, 0), (0, 64 - cover.shape[1] % 64)))
    columns_of = np.packbits(padded, axis=1).view(np.uint64)
    for piece in pieces(*sets.shape):
        which, clients = np.nonzero(sets[piece])
        starts = np.flatnonzero(np.diff(which, prepend=-1))
        if not np.bitwise_and.reduceat(columns_of[clients], starts).any(axis=1).all():
            return False
    return True
