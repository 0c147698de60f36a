"""Where to draw clients and sites: at their coordinates, or laid out from their distances."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats
from pcbench.instances.distances.base import ALL, Distances, Points, pieces
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.runs.events import EdgePoint
from pcbench.solving.service import edge_length

_PIVOTS = 50
_REFINED_NODES = 1000
_REFINEMENTS = 60


def coordinates(points: Points) -> tuple[Floats, Floats]:
    """Clients and sites as (x, y), or as (longitude, latitude) in degrees."""

    def plane(values: Floats) -> Floats:
        if points.metric == "geo":  # degrees and minutes
            values = np.trunc(values) + (values - np.trunc(values)) * 5 / 3
        if not points.is_on_earth:
            return np.column_stack([values, np.zeros(len(values))])[:, :2]
        latitude, longitude = values.T
        longitude = longitude - 360 * (longitude > 180) + 360 * (longitude < -180)
        return np.column_stack([longitude, latitude])

    return plane(points.clients), plane(points.site_points)


def positions(instance: Instance) -> tuple[Floats, Floats]:
    """Of the clients (in a network, of all its nodes) and of the sites."""
    distances = instance.distances
    if (places := instance.places) is not None:
        clients, sites = coordinates(places)
        return _across_the_date_line(clients, sites) if places.is_on_earth else (clients, sites)
    if isinstance(distances, Network):
        count = distances.node_count
        nodes = _laid_out(replace(distances, client_count=count, site_nodes=np.arange(count)), True)
        return nodes, nodes[distances.site_nodes]
    clients = _laid_out(distances, instance.same_nodes)
    return clients, clients if instance.same_nodes else _near_their_clients(distances, clients)


def center_positions(
    instance: Instance, centers: Sequence[int | EdgePoint], sites: Floats
) -> Floats:
    def position(center: int | EdgePoint) -> Floats:
        if not isinstance(center, EdgePoint):
            return np.asarray(sites[center])
        assert isinstance(instance.distances, Network)
        start, end = sites[list(center.edge)]
        part = float(center.offset) / (edge_length(instance.distances, center.edge) or 1)
        return np.asarray(start + part * (end - start))

    return np.array([position(center) for center in centers])


def _across_the_date_line(clients: Floats, sites: Floats) -> tuple[Floats, Floats]:
    """Longitudes from 0 to 360, where that makes the map much narrower."""
    both = np.vstack([clients, sites])
    if 2 * np.ptp(both[:, 0] % 360) < np.ptp(both[:, 0]):
        both[:, 0] %= 360
    return both[: len(clients)], both[len(clients) :]


def _laid_out(distances: Distances, same_nodes: bool) -> Floats:
    """Pivot scaling (Brandes and Pich 2006), then stress majorisation where that is quick."""
    n, m = distances.shape
    pivots = np.unique(np.linspace(0, m - 1, _PIVOTS).astype(np.int64))
    squared = _finite(distances.block(ALL, pivots)) ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    at = np.column_stack([vectors * np.sqrt(values), np.zeros(n)])[:, :2]
    at += np.random.default_rng(0).normal(0, 0.01, at.shape) * (np.abs(at).max() or 1)
    if not same_nodes or not 1 < n <= _REFINED_NODES:
        return at
    wanted = _finite(distances.block(ALL, ALL))
    wanted = np.maximum((wanted + wanted.T) / 2, 0.02)
    pull = (1 - np.eye(n)) / wanted**2
    for _ in range(_REFINEMENTS):
        apart = np.hypot(*(at.T[:, :, None] - at.T[:, None]))
        push = pull * wanted / np.maximum(apart, 1e-9)
        best = (pull @ at + push.sum(axis=1)[:, None] * at - push @ at) / pull.sum(axis=1)[:, None]
        at = (at + 3 * best) / 4
    return at


def _near_their_clients(distances: Distances, clients: Floats) -> Floats:
    sites = np.empty((distances.shape[1], 2))
    for some in pieces(len(sites), len(clients)):
        pull = (_finite(distances.block(ALL, some)) + 0.1) ** -3
        sites[some] = pull.T @ clients / pull.sum(axis=0)[:, None]
    return sites


def _finite(block: Floats) -> Floats:
    """Scaled to at most 1, with what is unreachable somewhat farther."""
    reachable = np.isfinite(block)
    return np.where(reachable, block / (block[reachable].max(initial=0) or 1), 1.3)
