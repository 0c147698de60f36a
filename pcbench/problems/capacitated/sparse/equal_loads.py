"""Cut the clients into compact clusters of nearly equal demand, by a k-d split."""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import Distances, Points

_LANDMARKS = 8  # whose distances stand in for coordinates; each costs a search of a whole network


def coordinates(distances: Distances) -> Floats:
    """Return [axis, client]: real coordinates, or else the distances to some far-apart sites."""
    if isinstance(distances, Points):
        return distances.in_space[0]
    axes, site = [], 0
    for _ in range(_LANDMARKS):
        column = distances.nearest(np.array([site]))[0]
        axes.append(np.minimum(column, 2 * column.max(where=column < np.inf, initial=0)))
        remotest = np.min(axes, axis=0).argmax(keepdims=True)
        site = int(distances.block(remotest, slice(None)).argmin())
    return np.array(axes)


def equal_loads(axes: Floats, demands: Ints, count: int) -> Ints:
    """Return the number of each client's cluster, from 0 to below `count`.

    Each level cuts every part across the axis along which it spreads most. A part is known by the
    number of its first cluster.
    """
    loads = demands + 1e-3 * (demands.mean() or 1)
    part, clusters_in = np.zeros(len(demands), np.int64), np.zeros(count, np.int64)
    clusters_in[0] = count
    axes = axes - axes.mean(axis=1, keepdims=True)
    while clusters_in.max() > 1:
        sizes = np.maximum(np.bincount(part, minlength=count), 1)
        sums, squares = (
            np.array([np.bincount(part, axis, count) for axis in each]) for each in (axes, axes**2)
        )
        along = axes[(squares - sums**2 / sizes).argmax(axis=0)[part], np.arange(len(part))]
        order = np.argsort(part + (along - along.min()) / (2 * np.ptp(along) or 1))
        totals = np.bincount(part, loads, count)
        before = np.empty(len(part))
        before[order] = np.cumsum(loads[order]) - loads[order] / 2
        before -= (np.cumsum(totals) - totals)[part]
        in_first_half = clusters_in // 2
        is_second = before * clusters_in[part] > totals[part] * in_first_half[part]
        part = part + is_second * in_first_half[part]
        cut = np.flatnonzero(in_first_half)
        clusters_in[cut + in_first_half[cut]] = clusters_in[cut] - in_first_half[cut]
        clusters_in[cut] = in_first_half[cut]
    return part
