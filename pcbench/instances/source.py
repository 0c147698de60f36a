"""A spec together with the options that shape its instance."""

import json
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pcbench.errors import InputError
from pcbench.instances import specs
from pcbench.instances.distances.base import Distances, Matrix, Points
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.library import generators
from pcbench.instances.loading import Loading
from pcbench.instances.readers.reading import Reading, parse_columns
from pcbench.instances.side_files.attributes import with_attributes
from pcbench.instances.side_files.positions import with_positions
from pcbench.instances.side_files.sites import with_open_sites, with_sites
from pcbench.instances.specs import expand, is_file

__all__ = ["Source", "expand"]

_SUFFIXES = re.compile(r"(.+?)(?::([0-9]{1,18}))?(?:-cap([0-9]{1,9}))?", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Source(Loading):
    """All that is needed to load the same instance again."""

    spec: str
    seed: int = 0
    read_as: str | None = None
    """The decisions of an earlier loading as JSON, if they are to be followed."""

    @property
    def reads_files(self) -> bool:
        """Other than the library's, which are found from anywhere."""
        side_files = self.attributes or self.sites or self.positions or is_file(self.open or "")
        return bool(side_files) or not specs.is_named(self._parts()[0])

    def _parts(self) -> tuple[str, int | None, int | None]:
        """NAME[:N][-capP]"""
        match = None if is_file(self.spec) else _SUFFIXES.fullmatch(self.spec)
        if match is None:
            return self.spec, None, None
        head, p = (None if text is None else int(text) for text in match.groups()[1:])
        return match[1], head, p

    def load(self, table: str | None = None) -> Instance:
        """Return the instance, from the text of a `table` if one is given."""
        return self.load_with_reading(table)[0]

    def load_with_reading(self, table: str | None = None) -> tuple[Instance, Reading]:
        """Return the instance, and what was noted in reading its files."""
        if not isinstance(self.seed, int | np.integer) or self.seed < 0:
            raise InputError(f"the seed must be a whole number from 0 up, not {self.seed!r}")
        base, head, p = self._parts()
        directed = None if self.directed == self.undirected else self.directed
        stored = json.loads(self.read_as or "{}")
        reading = Reading(self.layout, parse_columns(self.columns), directed, self.encoding, stored)
        if table is None:
            whole = specs.open_spec(base, self.seed, reading)
        else:
            whole = specs.open_table(table, reading)
        try:
            self._check_that_options_apply(whole)
            instance = whole if head is None else _first_nodes(whole, head)
            if p is not None:
                instance = generators.with_capacities(instance, p, self._stream(2))
            instance = self._with_users_parts(self._with_drawn_values(instance), whole, reading)
            reading.refuse_unused()
            instance = instance.with_distances(self._in_convention)
        except InputError as error:
            raise InputError(f"{self.spec}: {error}") from None
        is_changed = head or p or self.weights or self.deviations or self.truncate_coordinates
        instance = replace(
            instance,
            benchmark=self._benchmark(instance, whole),
            read_as=reading.notes or None,
            lone_column=_lone_column(reading)
            if instance.weights is None or instance.demands is None
            else None,
        )
        return instance.held_in(None if is_changed else whole.file), reading

    def _check_that_options_apply(self, instance: Instance) -> None:
        if self.layout and not instance.reading:
            raise InputError(
                "--layout is for a table of your own, and this has a format of its own"
            )
        is_network = isinstance(instance.distances, Network)
        has_arcs = is_network and instance.p is None  # an edge list, or DIMACS
        if self.directed and not (
            has_arcs or (instance.reading and isinstance(instance.distances, Matrix))
        ):
            raise InputError("--directed is for an edge list, and this is none")
        if self.undirected and (not is_network or getattr(instance.distances, "directed", False)):
            raise InputError("--undirected is for an edge list, and this is none")

    def _stream(self, number: int) -> np.random.Generator:
        """Each kind of value has its own, so that drawing one does not change another."""
        return np.random.default_rng([self.seed, number])

    def _with_drawn_values(self, instance: Instance) -> Instance:
        for name, stream in ("weights", 1), ("deviations", 3):
            if (recipe := getattr(self, name)) is not None:
                values = generators.draw(recipe, instance.n, self._stream(stream), f"--{name}")
                instance = replace(instance, **{name: values})  # type: ignore[arg-type]
        return instance

    def _with_users_parts(self, instance: Instance, whole: Instance, reading: Reading) -> Instance:
        if self.sites is not None:
            instance = with_sites(instance, Path(self.sites), reading.of("sites"))
        if self.attributes is not None:
            drawn = [name for name in ("weights", "deviations") if getattr(self, name)]
            instance = with_attributes(
                instance, Path(self.attributes), whole, drawn, reading.of("attributes")
            )
        if self.positions is not None:
            instance = with_positions(instance, self.positions, reading)
        if self.open is None:
            return instance
        own = reading.of("open") if is_file(self.open) else reading
        return with_open_sites(instance, self.open, own)

    def _in_convention(self, distances: Distances) -> Distances:
        if self.euclidean:
            distances = replace(_as_points(distances, "--euclidean"), metric="euclidean")
            distances = distances.rounded("nearest") if distances.rounding == "next" else distances
        if self.truncate_coordinates:
            distances = _as_points(distances, "--truncate-coordinates")
            sites = None if distances.sites is None else np.trunc(distances.sites)
            distances = replace(distances, clients=np.trunc(distances.clients), sites=sites)
        return distances if self.rounding is None else distances.rounded(self.rounding)

    def _benchmark(self, instance: Instance, as_read: Instance) -> str | None:
        if not instance.benchmark or self.weights or self.attributes or self.sites or self.open:
            return None
        if not isinstance(instance.distances, Points):
            return instance.benchmark
        changes = " truncated" * self.truncate_coordinates
        if instance.distances.metric != getattr(as_read.distances, "metric", None):
            changes += " euclidean"
        return f"{instance.benchmark} {instance.distances.rounding}{changes}"


def _lone_column(reading: Reading) -> str | None:
    """Return `weight` or `demand` if a table has that column, and the other was not declined."""
    roles = {role for notes in reading.notes.values() for role in notes.get("columns", ())}
    for role, other in ("weight", "demand"), ("demand", "weight"):
        if role in roles and not reading.declines(other):
            return role
    return None


def _as_points(distances: Distances, flag: str) -> Points:
    if not isinstance(distances, Points):
        raise InputError(f"{flag} needs coordinates, and this has none")
    return distances


def _first_nodes(instance: Instance, count: int) -> Instance:
    benchmark = instance.benchmark
    if benchmark and count != instance.n:
        benchmark += f":{count}"
    return replace(instance.head(count), name=f"{instance.name}:{count}", benchmark=benchmark)
