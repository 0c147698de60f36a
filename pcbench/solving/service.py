"""Who is served from where, for a solution of any problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.instances.distances.base import ALL
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance, Label
from pcbench.runs.evaluation import nearest_few, within
from pcbench.runs.events import EdgePoint, Solution
from pcbench.runs.options import Options

_MOST_NAMED = 10
_ORDINALS = "second", "third", "fourth", "fifth"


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
    """Where not everyone need be."""
    backups: tuple[Floats, Ints] | None = None
    """[client, k]: the distance to its second center and so on, and their positions."""

    @classmethod
    def of(
        cls, instance: Instance, solution: Solution, options: Options, objective: float
    ) -> "Service":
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
            counts, by_type = list(map(len, centers)), instance.by_type(len(centers))
            nearest = [
                each.distances.nearest(np.array(own))
                for each, own in zip(by_type, centers, strict=True)
            ]
            distance = np.concatenate([each for each, _ in nearest])
            center = np.concatenate([at + sum(counts[:k]) for k, (_, at) in enumerate(nearest)])
            types, clients = np.repeat(range(len(counts)), counts), np.tile(clients, len(counts))
            centers = sum(centers, ())
        else:
            return cls._of_sites(instance, centers, options, objective)
        return cls(centers, types, clients, center, np.ones(len(clients)), distance)

    @classmethod
    def _of_sites(
        cls, instance: Instance, centers: tuple[int, ...], options: Options, objective: float
    ) -> "Service":
        distances, positions = nearest_few(instance, np.array(centers), options.alpha)
        radius = objective if options.radius is None and options.share else options.radius
        covered = None if radius is None else within(instance.weights, distances[:, -1], radius)
        if options.exempt_centers:
            distances[list(centers)] = [0] + [np.inf] * (distances.shape[1] - 1)
            positions[list(centers), 0] = np.arange(len(centers))
            if covered is not None:
                covered[list(centers)] = True
        backups = (distances[:, 1:], positions[:, 1:]) if options.alpha > 1 else None
        links = np.arange(instance.n), positions[:, 0], np.ones(instance.n), distances[:, 0]
        return cls(centers, None, *links, covered, backups)

    def demands(self, instance: Instance) -> Floats:
        """Of each link that serves its client; each client counts as 1 without a demand."""
        demands = (
            self.share if instance.demands is None else instance.demands[self.client] * self.share
        )
        return demands if self.covered is None else demands * self.covered

    def mean_trip(self, instance: Instance) -> float:
        """Per unit of the demand that is served."""
        demands = self.demands(instance)
        return float(demands @ np.where(demands > 0, self.distance, 0) / (demands.sum() or 1))

    def who_is_left_out(self, instance: Instance) -> str | None:
        if self.covered is None or not len(left := np.flatnonzero(~self.covered)):
            return None
        if instance.demands is not None:
            left = left[np.argsort(-instance.demands[left], kind="stable")]
        names = ", ".join(str(instance.client_label(client)) for client in left[:_MOST_NAMED])
        more = len(left) - _MOST_NAMED
        return f"left out: {names}" + f" and {more:,} more, which `export` lists" * (more > 0)

    def center_rows(self, instance: Instance) -> list[dict[str, Any]]:
        """A center's load is the demand that it serves, and its mean trip is per unit of that."""
        count, demands = len(self.centers), self.demands(instance)
        serves = np.ones(len(demands), bool) if self.covered is None else self.covered
        distance, longest = np.where(serves, self.distance, 0), np.zeros(count)
        np.maximum.at(longest, self.center, distance)
        load = np.bincount(self.center, demands, count)
        travel = np.bincount(self.center, demands * distance, count)
        columns: dict[str, list[Any]] = {
            "center": self.center_names(instance),
            "new": [center not in instance.open_sites for center in self.centers],
            "clients": np.bincount(self.center[serves], minlength=count).tolist(),
            "load": load.tolist(),
            "longest_trip": longest.tolist(),
            "mean_trip": (travel / np.where(load > 0, load, 1)).tolist(),
        }
        if self.types is not None:
            columns["type"] = (self.types + 1).tolist()
        return _as_rows(columns)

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
        for k in range(self.backups[0].shape[1] if self.backups else 0):
            assert self.backups is not None
            distances, positions = (each[:, k].tolist() for each in self.backups)
            nth = _ORDINALS[k] if k < len(_ORDINALS) else f"number_{k + 2}"
            pairs = zip(distances, positions, strict=True)
            columns[f"{nth}_center"] = [names[at] if far < np.inf else None for far, at in pairs]
            columns[f"{nth}_distance"] = [far if far < np.inf else None for far in distances]
        return _as_rows(columns)


def _as_rows(columns: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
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
