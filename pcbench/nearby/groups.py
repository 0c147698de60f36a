"""Put many clients into few groups, so that a coarse problem can show a large one the way."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import Distances, Points
from pcbench.instances.distances.metrics import FORMULAS
from pcbench.instances.distances.network import Network

_LOOKED_AT_PER_GROUP = 8  # points among which remote ones are sought, at one k-d query each
_ROUNDING_ERROR = 2.0  # the most that rounding two distances can change their difference
_FLOAT_ERROR = 1e-9  # relative


class Groups(NamedTuple):
    heads: Ints
    """One client of each group."""
    of_client: Ints
    """The number of each client's group."""
    detours: Floats
    """For each client, the most by which any site can be farther from its head than from itself.
    It is infinite for a client that no head can reach."""


def groups_of(
    distances: Distances, count: int, rng: np.random.Generator, rounds: int = 4
) -> Groups:
    """Return about `count` groups of neighbouring clients, on points or on a network.

    Half follow the clients' numbers and half the area, so that no group is crowded or wide. For
    the latter, the remotest clients get groups of their own in each of the `rounds`.
    """
    shuffled = rng.permutation(distances.shape[0])
    heads = shuffled[: max(1, count // 2)]
    looked_at = (
        shuffled[: _LOOKED_AT_PER_GROUP * count] if isinstance(distances, Points) else shuffled
    )
    for _ in range(rounds):
        distance, group = _nearest_heads(distances, heads, looked_at)
        remotest_first = np.argsort(-distance)
        of_each = remotest_first[np.sort(np.unique(group[remotest_first], return_index=True)[1])]
        heads = np.union1d(heads, looked_at[of_each[: count // (2 * rounds)]])
    distance, group = _nearest_heads(distances, heads, np.arange(len(shuffled)))
    used, group = np.unique(group, return_inverse=True)
    return Groups(heads[used], group, _as_detours(distances, distance))


def detours_from(points: Points, places: Floats, group: Ints) -> Floats:
    """Return `Groups.detours` for groups whose heads are not clients but these places."""
    return _as_detours(points, FORMULAS[points.metric](places[group].T, points.axes[0]))


def _as_detours(distances: Distances, from_heads: Floats) -> Floats:
    error = 0.0 if distances.rounding == "none" else _ROUNDING_ERROR
    return from_heads * (1 + _FLOAT_ERROR) + error


def _nearest_heads(distances: Distances, heads: Ints, clients: Ints) -> tuple[Floats, Ints]:
    """Return the unrounded distance to each client from its nearest head, and that head's place."""
    if isinstance(distances, Points):
        places, axes = distances.in_space[0].T, distances.axes[0]
        nearest = KDTree(places[heads]).query(places[clients])[1]
        return FORMULAS[distances.metric](axes[:, heads[nearest]], axes[:, clients]), nearest
    assert isinstance(distances, Network)
    distance, nearest = distances.from_nearest_nodes(heads)
    return distance[clients], nearest[clients]


def middles(points: Points, group: Ints, weights: Floats | None) -> Floats:
    """The coordinates of each group's weighted mean."""
    weights = np.ones(len(group)) if weights is None else weights + 1e-9 * (weights.mean() or 1)
    means = np.array([np.bincount(group, weights * axis) for axis in points.in_space[0]])
    means = means / np.bincount(group, weights)
    if points.is_on_earth:
        x, y, z = means
        means = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    return np.where(np.abs(means.T) < 1e-50, 0, means.T)
