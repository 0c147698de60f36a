"""The simplest proof: weights on clients, of which no p sites reach the total. It may name very
many clients, so it is checked a few at a time."""

from collections.abc import Iterator, Sequence

import numpy as np

from pcbench.arrays import Ints
from pcbench.checks.proof.reach import free_centers, served_below
from pcbench.instances.distances.base import ALL, Points, Selection, pieces
from pcbench.instances.distances.metrics import MEAN_EARTH_KM, on_unit_sphere
from pcbench.instances.instance import Instance

_BOXES_FROM_PAIRS, _CLIENTS_IN_A_BOX = 2**22, 32


def outweigh(
    instance: Instance, p: int, bound: float, clients: Ints, weights: Sequence[int]
) -> bool:
    if len(weights) != len(clients) or not all(type(each) is int and each >= 0 for each in weights):
        return False
    whole = np.array(weights, np.int64 if sum(weights) < 2**63 else object)
    if instance.open_sites:
        opened = np.array(instance.open_sites)
        for piece in pieces(len(clients), len(opened)):
            whole[piece] *= ~served_below(instance, clients[piece], opened, bound).any(axis=1)
    load = np.zeros(instance.site_count, whole.dtype)
    for some, sites in _blocks(instance, clients, bound):
        load[sites] += whole[some] @ served_below(instance, clients[some], sites, bound)
    return free_centers(instance, p) * int(load.max()) < int(whole.sum())


def _blocks(
    instance: Instance, clients: Ints, bound: float
) -> Iterator[tuple[Selection, Selection]]:
    """Positions in `clients`, and the sites that could serve them: those in a box around them. No
    distance is less than the difference in one coordinate, and rounding takes off at most 1."""
    points = instance.distances
    is_large = len(clients) * instance.site_count > _BOXES_FROM_PAIRS
    if not (
        is_large and isinstance(points, Points) and points.metric in ("euclidean", "great-circle")
    ):
        yield from ((piece, ALL) for piece in pieces(len(clients), instance.site_count))
        return
    from scipy.spatial import KDTree

    at, site_at = points.clients[clients], points.site_points
    if points.metric == "great-circle":
        at, site_at = (MEAN_EARTH_KM * on_unit_sphere(each) for each in (at, site_at))
    weights = np.ones(len(clients)) if instance.weights is None else instance.weights[clients]
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = (
            1.001 * bound / np.abs(weights) + (points.rounding != "none") + 1e-12 * np.abs(at).max()
        )
    low, high = at - reach[:, None], at + reach[:, None]
    sites = np.argsort(site_at[:, 0])
    axes = np.ascontiguousarray(site_at[sites].T)
    for some in np.array_split(KDTree(at).indices, -(-len(clients) // _CLIENTS_IN_A_BOX)):
        least, most = low[some].min(axis=0)[:, None], high[some].max(axis=0)[:, None]
        band = slice(axes[0].searchsorted(least[0, 0]), axes[0].searchsorted(most[0, 0], "right"))
        yield some, sites[band][((axes[:, band] >= least) & (axes[:, band] <= most)).all(axis=0)]
