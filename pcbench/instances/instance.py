"""The Instance: distances, and what is known about each client and site."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pcbench.arrays import Floats, Ints
from pcbench.errors import InputError
from pcbench.instances.distances import Distances, Matrix, Points
from pcbench.instances.metrics import FORMULAS, ROUNDINGS

Label = int | str

CLIENT_ATTRIBUTES = ("weights", "demands", "deviations")
SITE_ATTRIBUTES = ("capacities", "setup_costs", "construction_costs", "transport_costs")

# Squares and weighted products of anything up to this stay finite.
LARGEST_NUMBER = 1e150


@dataclass(frozen=True, eq=False)
class Instance:
    """Rows are clients and columns are sites. Without labels, both are numbered from 1."""

    distances: Distances
    name: str = ""
    p: int | tuple[int, ...] | None = None
    weights: Floats | None = None
    demands: Floats | None = None
    deviations: Floats | None = None
    capacities: Floats | None = None
    setup_costs: Floats | None = None
    construction_costs: Floats | None = None
    transport_costs: Floats | None = None
    client_labels: tuple[Label, ...] | None = None
    site_labels: tuple[Label, ...] | None = None
    open_sites: tuple[int, ...] = ()
    """Indices of sites that are open already. They count towards p."""
    other_types: tuple[Distances, ...] = ()
    """For multi-median, the distances for the second type of facility and up."""
    benchmark: str | None = None
    """The library data and distance convention, when they are exactly a published one's."""

    def __post_init__(self) -> None:
        for name in CLIENT_ATTRIBUTES + SITE_ATTRIBUTES:
            if (values := getattr(self, name)) is not None:
                count = self.n if name in CLIENT_ATTRIBUTES else self.site_count
                object.__setattr__(self, name, _checked_attribute(name, values, count))
        for site in self.open_sites:
            if not isinstance(site, int | np.integer) or not 0 <= site < self.site_count:
                raise InputError(f"open site {site!r} is not an index below {self.site_count}")
        object.__setattr__(self, "open_sites", tuple(sorted(set(map(int, self.open_sites)))))

    @classmethod
    def from_matrix(cls, distances: ArrayLike, **attributes: Any) -> "Instance":
        """`distances[client, site]`, with `inf` for unreachable. Attributes are the fields."""
        values = _table_of_numbers("distances", distances)
        _refuse("distances", values, values < 0, "is negative")
        return cls(Matrix(values), **attributes)

    @classmethod
    def from_points(
        cls, xy: ArrayLike, *, metric: str = "euclidean", rounding: str = "none", **attributes: Any
    ) -> "Instance":
        """One row of coordinates per client; every client is a site."""
        for kind, value, known in ("metric", metric, FORMULAS), ("rounding", rounding, ROUNDINGS):
            if value not in known:
                raise InputError(f"{kind} {value!r} is not one of {', '.join(known)}")
        points = _table_of_numbers("points", xy)
        _refuse("points", points, np.isinf(points), "is not finite")
        return cls(Points(points, None, metric, rounding), **attributes)

    @property
    def n(self) -> int:
        return self.distances.shape[0]

    @property
    def site_count(self) -> int:
        return self.distances.shape[1]

    @property
    def same_nodes(self) -> bool:
        """Whether client i is site i."""
        return self.n == self.site_count and self.client_labels == self.site_labels

    @property
    def matrix(self) -> Floats:
        """The unweighted distances. Built on first use."""
        return self.distances.matrix

    def distances_by_type(self, types: int) -> tuple[Distances, ...]:
        return (
            (self.distances, *self.other_types) if self.other_types else (self.distances,) * types
        )

    def client_label(self, client: int) -> Label:
        return int(client) + 1 if self.client_labels is None else self.client_labels[client]

    def site_label(self, site: int) -> Label:
        return int(site) + 1 if self.site_labels is None else self.site_labels[site]

    def find_clients(self, labels: list[Label]) -> Ints:
        return _positions(labels, self.client_labels, self.n, "client")

    def find_sites(self, labels: list[Label]) -> Ints:
        return _positions(labels, self.site_labels, self.site_count, "site")

    def head(self, count: int) -> "Instance":
        """The first `count` nodes."""
        size = min(self.distances.shape)
        if not 1 <= count <= size:
            raise InputError(f"cannot take the first {count} nodes of {size}")
        per_node = (*CLIENT_ATTRIBUTES, *SITE_ATTRIBUTES, "client_labels", "site_labels")
        kept = {name: v[:count] for name in per_node if (v := getattr(self, name)) is not None}
        return self.with_distances(lambda distances: distances.head(count), **kept)

    def with_distances(self, change: Callable[[Distances], Distances], **others: Any) -> "Instance":
        first, *rest = map(change, (self.distances, *self.other_types))
        return replace(self, distances=first, other_types=tuple(rest), **others)

    @cached_property
    def checksum(self) -> str:
        """Of all that can change an answer or its labels; not of the name or the default p."""
        digest = hashlib.sha256()
        parts = list(self.distances.content())
        for name in (*CLIENT_ATTRIBUTES, *SITE_ATTRIBUTES, "client_labels", "site_labels"):
            if getattr(self, name) is not None:
                parts += [name, getattr(self, name)]
        parts += self.open_sites
        parts += (part for distances in self.other_types for part in distances.content())
        for part in parts:
            if isinstance(part, np.ndarray):
                digest.update(repr(part.shape).encode())
                digest.update(np.ascontiguousarray(part, "<f8").data)
            else:
                digest.update(repr(part).encode())
        return digest.hexdigest()[:32]


def _positions(wanted: list[Label], own: tuple[Label, ...] | None, count: int, kind: str) -> Ints:
    if own is None:
        found = [int(k) - 1 if str(k).isdecimal() else -1 for k in wanted]
    else:
        position = {str(label): index for index, label in enumerate(own)}
        found = [position.get(str(label), -1) for label in wanted]
    for label, index in zip(wanted, found, strict=True):
        if not 0 <= index < count:
            raise InputError(f"there is no {kind} {label!r}")
    return np.array(found, np.int64)


def _numbers(name: str, values: ArrayLike) -> Floats:
    """A copy, so that neither side sees the other's later changes."""
    try:
        numbers = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numbers: {error}") from None
    _refuse(name, numbers, np.isnan(numbers), "is not a number")
    too_large = np.isfinite(numbers) & (np.abs(numbers) > LARGEST_NUMBER)
    _refuse(name, numbers, too_large, f"is past the limit of {LARGEST_NUMBER:g}")
    return numbers


def _table_of_numbers(name: str, values: ArrayLike) -> Floats:
    numbers = _numbers(name, values)
    if numbers.ndim != 2 or numbers.size == 0:
        raise InputError(f"{name} must have rows and columns, not the shape {numbers.shape}")
    return numbers


def _checked_attribute(name: str, values: ArrayLike, count: int) -> Floats:
    numbers = _numbers(name, values)
    if numbers.shape != (count,):
        raise InputError(f"{name} must be {count} numbers, not the shape {numbers.shape}")
    _refuse(name, numbers, numbers < 0, "is negative")
    if name != "capacities":
        _refuse(name, numbers, np.isinf(numbers), "is not finite")
    return numbers


def _refuse(name: str, numbers: Floats, wrong: ArrayLike, cause: str) -> None:
    if np.any(wrong):
        place = tuple(np.argwhere(wrong)[0])
        raise InputError(f"{name}[{', '.join(map(str, place))}] = {numbers[place]:g} {cause}")
