"""Who is served from where, for a solution of any problem."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.instances.distances.base import ALL
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance, Label
from pcbench.runs.evaluation import within
from pcbench.runs.events import EdgePoint, Solution


@dataclass(frozen=True)
class Service:
    """The arrays have one entry for each link from a client to a center that serves it."""

    centers: tuple[int | EdgePoint, ...]
    types: Ints | None
    """Each center's type of facility, for multi-median."""
    client: Ints
    center: Ints
    """Positions in `centers`."""
    share: Floats
    distance: Floats
    covered: Bools | None = None
    """For the covering problems."""

    @classmethod
    def of(cls, instance: Instance, solution: Solution, radius: float | None = None) -> "Service":
        centers, types, clients = solution.centers, None, np.arange(instance.n)
        if solution.assignment is not None:
            client, site, share = map(np.array, zip(*solution.assignment, strict=True))
            position = np.zeros(instance.site_count, np.int64)
            position[list(centers)] = np.arange(len(centers))
            distance = instance.distances.between(client, site)
            return cls(centers, None, client, position[site], share.astype(np.float64), distance)
        if isinstance(centers[0], EdgePoint):
            distance, center = _nearest_on_edges(instance, centers)
        elif isinstance(centers[0], tuple):
            counts, by_type = list(map(len, centers)), instance.distances_by_type(len(centers))
            nearest = [d.nearest(np.array(own)) for d, own in zip(by_type, centers, strict=True)]
            distance = np.concatenate([each for each, _ in nearest])
            center = np.concatenate([at + sum(counts[:k]) for k, (_, at) in enumerate(nearest)])
            types, clients = np.repeat(range(len(counts)), counts), np.tile(clients, len(counts))
            centers = sum(centers, ())
        else:
            distance, center = instance.distances.nearest(np.array(centers))
        covered = None if radius is None else within(instance.weights, distance, radius)
        return cls(centers, types, clients, center, np.ones(len(clients)), distance, covered)

    def costs(self, instance: Instance) -> Floats:
        if instance.weights is None:
            return self.distance
        weights = np.where(np.isfinite(self.distance), instance.weights[self.client], 1)
        return np.asarray(weights * self.distance)

    def center_names(self, instance: Instance) -> list[Label]:
        return [_name(instance, center) for center in self.centers]

    def rows(self, instance: Instance) -> list[dict[str, Any]]:
        names = self.center_names(instance)
        columns: dict[str, list[Any]] = {
            "client": [instance.client_label(client) for client in self.client.tolist()],
            "center": [names[center] for center in self.center.tolist()],
            "distance": self.distance.tolist(),
            "weighted_distance": self.costs(instance).tolist(),
            "share": self.share.tolist(),
        }
        if self.types is not None:
            columns["type"] = (self.types[self.center] + 1).tolist()
        if self.covered is not None:
            columns["covered"] = self.covered.tolist()
            for link in np.flatnonzero(np.isinf(self.distance)):  # it has no route to any center
                for name in "center", "distance", "weighted_distance":
                    columns[name][link] = None
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def edge_length(network: Network, edge: tuple[int, int]) -> float:
    return float(network.lengths[(network.edges == sorted(edge)).all(axis=1)].sum())


def _nearest_on_edges(instance: Instance, centers: tuple[EdgePoint, ...]) -> tuple[Floats, Ints]:
    network = instance.distances
    assert isinstance(network, Network)
    ends = np.array([center.edge for center in centers]).ravel()
    rests = [(float(at), edge_length(network, edge) - float(at)) for edge, at in centers]
    through_ends = network.block(ALL, ends) + np.ravel(rests)
    return through_ends.min(axis=1), through_ends.argmin(axis=1) // 2


def _name(instance: Instance, center: int | EdgePoint) -> Label:
    if not isinstance(center, EdgePoint):
        return instance.site_label(center)
    start, end = map(instance.site_label, center.edge)
    return f"{float(center.offset):.10g} from {start} towards {end}" if center.offset else start
