"""The Instance: distances, and what is known about each client and site."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import InputError
from pcbench.instances import frames
from pcbench.instances.checks import checked_attribute, checked_labels
from pcbench.instances.distances.base import ALL, Distances, Matrix, Points
from pcbench.instances.distances.network import Network
from pcbench.instances.names import CLIENT_ATTRIBUTES, SITE_ATTRIBUTES

Label = int | str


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
    client_labels: tuple[Label, ...] | None = field(default=None, repr=False)
    site_labels: tuple[Label, ...] | None = field(default=None, repr=False)
    open_sites: tuple[int, ...] = ()
    """Indices of sites that are open already. They count towards p. Labels as text, or a
    Boolean mask, may be given in their place."""
    other_types: tuple[Distances, ...] = ()
    """The distances of a second type of facility, and of any further one."""
    other_setup_costs: tuple[Floats | None, ...] = ()
    """The setup costs of those further types, unless they are all the same as the first's."""
    benchmark: str | None = None
    """The library data and distance convention, when they are exactly a published one's."""
    reading: str | None = None
    """A sentence that says how the user's own files were read."""
    read_as: dict[str, dict[str, Any]] | None = field(default=None, repr=False)
    """Every decision that was made in reading those files, so that a record can repeat them."""
    lone_column: str | None = None
    """`weight` or `demand`, if a table gave one and the user said nothing of the other."""
    positions: Points | None = field(default=None, repr=False)
    """Where maps put the clients and sites, in place of any coordinates that the distances have."""
    file: Path | None = field(default=None, init=False, repr=False)
    """One that holds just this instance. No changed copy keeps it."""

    def __post_init__(self) -> None:
        for name in CLIENT_ATTRIBUTES + SITE_ATTRIBUTES:
            if (values := getattr(self, name)) is not None:
                count = self.n if name in CLIENT_ATTRIBUTES else self.site_count
                object.__setattr__(self, name, checked_attribute(name, values, count))
        are_shared = self.site_labels is self.client_labels  # so one check serves both
        for name, count in ("client_labels", self.n), ("site_labels", self.site_count):
            if (labels := self.client_labels if are_shared else getattr(self, name)) is not None:
                object.__setattr__(self, name, checked_labels(name, labels, count))
        object.__setattr__(self, "open_sites", self.sites_of(self.open_sites))

    def sites_of(self, sites: Any) -> tuple[int, ...]:
        """Return the indices of sites that are given as indices, labels or a Boolean mask."""
        sites = [sites] if isinstance(sites, str) else list(sites)
        is_boolean = [isinstance(site, bool | np.bool_) for site in sites]
        if any(is_boolean):
            if not all(is_boolean) or len(sites) != self.site_count:
                raise InputError(f"a mask of open sites must be {self.site_count} True or False")
            return tuple(np.flatnonzero(sites).tolist())
        labels: list[Label] = [site for site in sites if isinstance(site, str)]
        indices = [site for site in sites if not isinstance(site, str)]
        for site in indices:
            if not isinstance(site, int | np.integer) or not 0 <= site < self.site_count:
                raise InputError(f"open site {site!r} is not an index below {self.site_count}")
        if len(indices) == self.site_count > 2 and set(indices) <= {0, 1}:
            raise InputError("the open sites look like a mask of 0 and 1; give it as booleans")
        named = self.find_sites(labels).tolist() if labels else []
        return tuple(sorted({*map(int, indices), *named}))

    @classmethod
    def from_matrix(cls, distances: Any, **attributes: Any) -> "Instance":
        """`distances[client, site]`, with `inf` for unreachable. Attributes are the fields.

        A DataFrame's index and columns become the labels.
        """
        values, labels = frames.matrix_and_labels(distances)
        return cls(Matrix(values), **frames.aligned(labels | attributes))

    @classmethod
    def from_matrices(cls, matrices: Sequence[Any], **attributes: Any) -> "Instance":
        """Return an instance with one matrix for each type of facility.

        `setup_costs` may have a row for each type.
        """
        costs = attributes.pop("setup_costs", None)
        costs = list(costs) if np.ndim(costs) == 2 else [costs] * len(matrices)
        if len(costs) != len(matrices):
            raise InputError(f"there are {len(matrices)} matrices, and {len(costs)} rows of costs")
        parts = [
            cls.from_matrix(matrix, setup_costs=own, **attributes)
            for matrix, own in zip(matrices, costs, strict=True)
        ]
        if (
            len({(part.distances.shape, part.client_labels, part.site_labels) for part in parts})
            != 1
        ):
            raise InputError("there must be one matrix or more, all with the same size and labels")
        return parts[0].with_more_types(parts[1:])

    @classmethod
    def from_points(
        cls,
        xy: Any,
        *,
        sites: Any = None,
        metric: str | None = None,
        rounding: str = "none",
        **attributes: Any,
    ) -> "Instance":
        """One row of coordinates per client. Without `sites`, every client is a site.

        A DataFrame may have the columns of a CSV file, and a GeoDataFrame its points.
        `metric="great-circle"` takes lat and lon.
        """
        points, fields = frames.points_and_fields(xy, sites, metric, rounding)
        return cls(points, **frames.aligned(fields | attributes))

    @classmethod
    def from_edges(
        cls, edges: Any, *, directed: bool | None = None, **attributes: Any
    ) -> "Instance":
        """Rows of (from, to, length). The nodes are labels, in the order that they first appear.

        Edges are two-way unless `directed` is True or a column `oneway` says otherwise. A list
        whose two directions differ needs `directed` as True or False.
        """
        network, labels = frames.network_and_labels(edges, directed)
        return cls(
            network, **frames.aligned({"client_labels": labels, "site_labels": labels} | attributes)
        )

    def held_in(self, file: Path | None) -> "Instance":
        object.__setattr__(self, "file", file and file.absolute())
        return self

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
    def places(self) -> Points | None:
        """The coordinates for maps, if there are any."""
        return self.positions or (self.distances if isinstance(self.distances, Points) else None)

    @property
    def matrix(self) -> Floats:
        """The unweighted distances. Built on first use."""
        return self.distances.matrix

    def by_type(self, types: int = 1) -> list["Instance"]:
        """Return an instance for each type of facility. A single matrix serves for all `types`."""
        if not self.other_types:
            return [self] * types
        first = replace(self, other_types=(), other_setup_costs=())
        costs = self.other_setup_costs or [self.setup_costs] * len(self.other_types)
        others = zip(self.other_types, costs, strict=True)
        return [first, *(replace(first, distances=d, setup_costs=c) for d, c in others)]

    def with_more_types(self, others: Sequence["Instance"]) -> "Instance":
        """Return the instance whose further types have these ones' distances and setup costs."""
        costs = tuple(each.setup_costs for each in others)
        are_alike = all(np.array_equal(each, self.setup_costs) for each in costs)  # type: ignore[arg-type]
        distances = tuple(each.distances for each in others)
        return replace(self, other_types=distances, other_setup_costs=() if are_alike else costs)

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
        kept["open_sites"] = (
            tuple(site in self.open_sites for site in range(count)) if self.open_sites else ()
        )
        if (places := self.positions) is not None:
            kept["positions"] = Points(
                places.clients[:count], places.site_points[:count], places.metric
            )
        kept["other_setup_costs"] = self._other_setup_costs_of(slice(count))
        return self.with_distances(lambda distances: distances.head(count), **kept)

    def with_only_sites(self, sites: Ints) -> "Instance":
        """Return the instance in which only these sites may be centers."""

        def narrowed(distances: Distances) -> Distances:
            if isinstance(distances, Network):
                return replace(distances, site_nodes=distances.site_nodes[sites])
            if isinstance(distances, Points) and distances.metric != "geo":
                return replace(distances, sites=distances.site_points[sites])
            return Matrix(np.ascontiguousarray(distances.block(ALL, sites)))

        if left_out := set(self.open_sites) - set(sites.tolist()):
            raise InputError(f"the open site {self.site_label(min(left_out))!r} is not among them")
        if not len(sites):
            raise InputError("no site is marked as a candidate")
        given = (name for name in SITE_ATTRIBUTES if getattr(self, name) is not None)
        return self.with_distances(
            narrowed,
            site_labels=tuple(map(self.site_label, sites)),
            open_sites=tuple(np.isin(sites, self.open_sites)),
            other_setup_costs=self._other_setup_costs_of(sites),
            **{name: getattr(self, name)[sites] for name in given},
        )

    def _other_setup_costs_of(self, sites: Ints | slice) -> tuple[Floats | None, ...]:
        return tuple(None if costs is None else costs[sites] for costs in self.other_setup_costs)

    def with_distances(self, change: Callable[[Distances], Distances], **others: Any) -> "Instance":
        first, *rest = map(change, (self.distances, *self.other_types))
        return replace(self, distances=first, other_types=tuple(rest), **others)

    @cached_property
    def checksum(self) -> str:
        """A digest of all that can change an answer or its labels: not the name or default p."""
        digest = hashlib.sha256()
        parts = list(self.distances.content())
        for name in (*CLIENT_ATTRIBUTES, *SITE_ATTRIBUTES, "client_labels", "site_labels"):
            if getattr(self, name) is not None:
                parts += [name, getattr(self, name)]
        parts += self.open_sites
        parts += (part for distances in self.other_types for part in distances.content())
        parts += self.other_setup_costs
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
            shared = f"; places share that name, so write '{label} (1)' and so on"
            raise InputError(
                f"there is no {kind} {label!r}" + shared * (f"{label} (1)" in (own or ()))
            )
    return np.array(found, np.int64)
