"""Distances from clients (rows) to sites (columns), as a matrix or from coordinates."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import InputError
from pcbench.instances.distances.metrics import FORMULAS, ROUNDINGS, on_unit_sphere
from pcbench.limits import SMALLEST_COORDINATE

# Work in pieces of about this many entries, so that temporary arrays stay small.
_PIECE_ENTRIES = 2**19
_TREE_FROM_ENTRIES = 10**7
_SORTED_COLUMNS = 30  # with more, it is quicker to pick the least entries before sorting them

Selection = Ints | slice
ALL = slice(None)


def pieces(count: int, entries_each: int) -> Iterator[slice]:
    """Split range(count) so that each piece holds a bounded number of entries."""
    step = max(1, _PIECE_ENTRIES // max(1, entries_each))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def least_of_rows(block: Floats, count: int) -> tuple[Floats, Ints]:
    """Return the `count` least entries of each row in rising order, and their columns."""
    if block.shape[1] > _SORTED_COLUMNS + count:
        some = np.argpartition(block, count, axis=1)[:, :count]
        least, columns = least_of_rows(np.take_along_axis(block, some, axis=1), count)
        return least, np.take_along_axis(some, columns, axis=1)
    columns = np.argsort(block, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(block, columns, axis=1), columns.copy()


class Distances(ABC):
    """`inf` means unreachable. Only `matrix` takes memory quadratic in the size."""

    rounding: str

    @property
    def is_on_earth(self) -> bool:
        """Then the unit is the kilometre."""
        return isinstance(self, Points) and self.metric in ("great-circle", "geo")

    @property
    def can_be_indexed(self) -> bool:
        return False

    @property
    def clients_are_sites(self) -> bool:
        """Whether client i is known to lie at site i."""
        return False

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]: ...

    @abstractmethod
    def block(self, clients: Selection, sites: Selection) -> Floats:
        """The distances between some clients and some sites, from the definition."""

    @abstractmethod
    def head(self, count: int) -> "Distances":
        """Return the distances among the first `count` nodes."""

    @abstractmethod
    def content(self) -> tuple[Any, ...]:
        """Everything that defines the distances, for the checksum."""

    @cached_property
    def matrix(self) -> Floats:
        return self._build_matrix()

    def _build_matrix(self) -> Floats:
        matrix = np.empty(self.shape)
        for clients in pieces(*self.shape):
            matrix[clients] = self.block(clients, ALL)
        return matrix

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        """Return each client's distance to the nearest of `sites`, and that site's position."""
        distance = np.empty(self.shape[0])
        chosen = np.empty(self.shape[0], np.int64)
        for clients in pieces(self.shape[0], len(sites)):
            block = self.block(clients, sites)
            distance[clients], chosen[clients] = block.min(axis=1), block.argmin(axis=1)
        return distance, chosen

    def nearest_few(self, sites: Ints, count: int) -> tuple[Floats, Ints]:
        """Return each client's distances to its `count` nearest of `sites`, and their positions.

        Both arrays have a row for each client, nearest first. `count` must not exceed the sites.
        """
        parts = [
            least_of_rows(self.block(clients, sites), count)
            for clients in pieces(self.shape[0], len(sites))
        ]
        return np.vstack([part[0] for part in parts]), np.vstack([part[1] for part in parts])

    def between(self, clients: Ints, sites: Ints) -> Floats:
        """Return the distance from each of `clients` to the site at the same place in `sites`."""
        if "matrix" in vars(self):
            return np.asarray(self.matrix[clients, sites])
        order, distances = np.argsort(sites, kind="stable"), np.empty(len(sites))
        for own in np.split(order, np.flatnonzero(np.diff(sites[order])) + 1):
            distances[own] = self.block(clients[own], sites[own[:1]]).ravel()
        return distances

    def rounded(self, rounding: str) -> Self:
        return replace(self, rounding=rounding)  # type: ignore[type-var]

    def __getstate__(self) -> dict[str, Any]:
        # A worker rebuilds what is cached faster than a pipe carries it.
        fields = getattr(self, "__dataclass_fields__", ())
        return {name: value for name, value in vars(self).items() if name in fields}


@dataclass(frozen=True, eq=False)
class Matrix(Distances):
    values: Floats
    rounding: str = "none"

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape[0], self.values.shape[1]

    def block(self, clients: Selection, sites: Selection) -> Floats:
        return ROUNDINGS[self.rounding](self.values[clients][:, sites])

    def between(self, clients: Ints, sites: Ints) -> Floats:
        return ROUNDINGS[self.rounding](self.values[clients, sites])

    def _build_matrix(self) -> Floats:
        return np.ascontiguousarray(self.block(ALL, ALL))

    def head(self, count: int) -> "Matrix":
        return replace(self, values=self.values[:count, :count].copy())

    def content(self) -> tuple[Any, ...]:
        return "matrix", self.values, self.rounding


@dataclass(frozen=True, eq=False)
class Points(Distances):
    """Coordinates, one row per point. Without `sites`, every client is a site."""

    clients: Floats
    sites: Floats | None = None
    metric: str = "euclidean"
    rounding: str = "none"

    def __post_init__(self) -> None:
        for points in self.clients, self.site_points:
            if (tiny := points[(points != 0) & (np.abs(points) < SMALLEST_COORDINATE)]).size:
                raise InputError(
                    f"the coordinate {tiny[0]:g} is nearer to 0 than the limit of "
                    f"{SMALLEST_COORDINATE:g}; write 0, or use a smaller unit"
                )

    @property
    def site_points(self) -> Floats:
        return self.clients if self.sites is None else self.sites

    @property
    def can_be_indexed(self) -> bool:
        return self.metric in ("euclidean", "great-circle") and self.clients.shape[1] <= 3

    @property
    def clients_are_sites(self) -> bool:
        return self.sites is None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.clients), len(self.site_points)

    def block(self, clients: Selection, sites: Selection) -> Floats:
        a, b = self.axes[0][:, clients, None], self.axes[1][:, sites][:, None]
        block = ROUNDINGS[self.rounding](FORMULAS[self.metric](a, b))
        if self.metric == "geo" and self.sites is None:  # the formula gives 1 on the diagonal
            nodes = np.arange(len(self.clients))
            block[nodes[clients, None] == nodes[sites]] = 0
        return block

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        """Clients and sites with each axis contiguous, which numpy's loops need for speed."""
        clients = np.ascontiguousarray(self.clients.T)
        return clients, clients if self.sites is None else np.ascontiguousarray(self.sites.T)

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        pairs = len(self.clients) * len(sites)
        if self.metric == "great-circle" and pairs > _TREE_FROM_ENTRIES / 5 and len(sites) > 8:
            distance, position = self._nearest_by_tree(sites, 1, spare=1)
        elif self.metric == "euclidean" and pairs >= _TREE_FROM_ENTRIES:
            distance, position = self._nearest_by_tree(sites, 1, spare=0)
        else:
            return super().nearest(sites)
        return distance.ravel(), position.ravel()

    def nearest_few(self, sites: Ints, count: int) -> tuple[Floats, Ints]:
        if not self.can_be_indexed or len(self.clients) * len(sites) < _TREE_FROM_ENTRIES / 100:
            return super().nearest_few(sites, count)
        return self._nearest_by_tree(sites, count, spare=int(self.is_on_earth))

    def between(self, clients: Ints, sites: Ints) -> Floats:
        if not self.can_be_indexed:
            return super().between(clients, sites)
        ends = self.axes[0].take(clients, axis=1), self.axes[1].take(sites, axis=1)
        return ROUNDINGS[self.rounding](FORMULAS[self.metric](*ends))

    def _nearest_by_tree(self, sites: Ints, count: int, spare: int) -> tuple[Floats, Ints]:
        """Return `nearest_few` from a k-d tree.

        On the globe the tree's arithmetic is not ours, so it names `spare` sites more than are
        wanted, and the formula chooses among them.
        """
        from scipy.spatial import KDTree

        clients, all_sites = self.in_space
        ranks = np.arange(min(count + spare, len(sites))) + 1
        named = KDTree(all_sites[:, sites].T).query(clients.T, k=ranks)[1]
        distances = FORMULAS[self.metric](self.axes[0][:, :, None], self.axes[1][:, sites[named]])
        distances, columns = least_of_rows(distances, count)
        return ROUNDINGS[self.rounding](distances), np.take_along_axis(named, columns, axis=1)

    @property
    def in_space(self) -> tuple[Floats, Floats]:
        """The clients' and sites' axes in a space whose straight lines sort as the distances do."""
        return self.on_sphere if self.is_on_earth else self.axes

    @cached_property
    def on_sphere(self) -> tuple[Floats, Floats]:
        """The clients' and the sites' coordinates on the unit sphere, with a row for each axis."""
        clients = np.ascontiguousarray(on_unit_sphere(self.clients).T)
        if self.sites is None:
            return clients, clients
        return clients, np.ascontiguousarray(on_unit_sphere(self.sites).T)

    def head(self, count: int) -> "Points":
        return replace(self, clients=self.clients[:count].copy())

    def content(self) -> tuple[Any, ...]:
        return "points", self.clients, self.sites, self.metric, self.rounding
