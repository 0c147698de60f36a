"""The nearest site on the globe. Straight lines through it sort as great circles do."""

import numpy as np

from pcbench.arrays import Bools, Floats, Ints, TwoD
from pcbench.instances.distances.base import Points, pieces
from pcbench.instances.distances.metrics import ROUNDINGS, great_circle
from pcbench.kernels.compiled import kernel

_RUN = 512  # clients at a time, which stay in the processor's cache
_NEAR_TIE = 1e-13  # of a chord on the unit sphere: far more than its rounding errors


def nearest(points: Points, sites: Ints) -> tuple[Floats, Ints]:
    """As `Points.nearest`. The formula decides between near-ties, since its arithmetic differs."""
    clients, all_sites = points.on_sphere
    position, is_close = _by_chords(clients, np.ascontiguousarray(all_sites[:, sites]))
    close = np.flatnonzero(is_close)
    for piece in pieces(len(close), len(sites)):
        position[close[piece]] = points.block(close[piece], sites).argmin(axis=1)
    distance = great_circle(points.axes[0], points.axes[1].take(sites[position], axis=1))
    return ROUNDINGS[points.rounding](distance), position


@kernel
def _by_chords(clients: TwoD[Floats], sites: TwoD[Floats]) -> tuple[Ints, Bools]:
    """With whether the second nearest is as near."""
    position = np.zeros(clients.shape[1], np.int64)
    is_close = np.zeros(clients.shape[1], np.bool_)
    for start in range(0, len(position), _RUN):
        run = slice(start, start + _RUN)
        xs, ys, zs = clients[0, run], clients[1, run], clients[2, run]
        chosen = position[run]
        least = np.full(len(xs), np.inf)
        second = np.full(len(xs), np.inf)
        for j in range(sites.shape[1]):
            x, y, z = sites[0, j], sites[1, j], sites[2, j]
            for i in range(len(xs)):
                squared = (xs[i] - x) ** 2 + (ys[i] - y) ** 2 + (zs[i] - z) ** 2
                second[i] = min(second[i], max(least[i], squared))
                chosen[i] = j if squared < least[i] else chosen[i]
                least[i] = min(least[i], squared)
        for i in range(len(xs)):
            is_close[start + i] = np.sqrt(second[i]) - np.sqrt(least[i]) < _NEAR_TIE
    return position, is_close
