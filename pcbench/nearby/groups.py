"""Put many clients into few groups, so that a coarse problem can show a large one the way."""

import numpy as np
from scipy.spatial import KDTree

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import Points

_ROUNDS = 4  # in which the remotest clients get groups of their own


def groups_of(points: Points, count: int, rng: np.random.Generator) -> Ints:
    """The number of each client's group. Of about `count` groups, half follow the clients' numbers
    and half the area, so that none is crowded or wide."""
    places = points.on_sphere[0].T if points.is_on_earth else points.clients
    heads = rng.permutation(len(places))[: count // 2]
    for _ in range(_ROUNDS):
        distance, group = KDTree(places[heads]).query(places)
        remotest_first = np.argsort(-distance)
        of_each = remotest_first[np.sort(np.unique(group[remotest_first], return_index=True)[1])]
        heads = np.append(heads, of_each[: count // (2 * _ROUNDS)])
    return np.asarray(np.unique(KDTree(places[heads]).query(places)[1], return_inverse=True)[1])


def middles(points: Points, group: Ints, weights: Floats | None) -> Floats:
    """The coordinates of each group's weighted mean."""
    weights = np.ones(len(group)) if weights is None else weights + 1e-9 * (weights.mean() or 1)
    places = points.on_sphere[0] if points.is_on_earth else points.axes[0]
    means = np.array([np.bincount(group, weights * axis) for axis in places])
    means = means / np.bincount(group, weights)
    if points.is_on_earth:
        x, y, z = means
        means = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    return np.where(np.abs(means.T) < 1e-50, 0, means.T)
