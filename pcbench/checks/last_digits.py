"""Release 0.1 got some distances differently in their last digits, from one CPU or method to the
next. Its records are held to any distances that near to today's."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.bench.record import Record
from pcbench.checks.stored import is_from_release_0_1
from pcbench.instances.distances.base import Distances, Points, Selection
from pcbench.instances.distances.metrics import ROUNDINGS
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance

_SLACK = 1e-12


def extremes(record: Record, instance: Instance) -> tuple[Instance, Instance] | None:
    """The instance with the least and with the most that the record's distances may have been."""
    every = instance.distances, *instance.other_types
    if not is_from_release_0_1(record) or not any(map(_varied, every)):
        return None

    def scaled(factor: float) -> Instance:
        first, *others = (_Scaled(each, factor) if _varied(each) else each for each in every)
        return replace(instance, distances=first, other_types=tuple(others))

    return scaled(1 - _SLACK), scaled(1 + _SLACK)


def _varied(distances: Distances) -> bool:
    if isinstance(distances, Points):
        return distances.metric in ("geo", "great-circle")
    return isinstance(distances, Network) and distances.scale is None


@dataclass(frozen=True, eq=False)
class _Scaled(Distances):
    """Scaled before they are rounded, since a last digit can tip a rounding."""

    original: Distances
    factor: float

    @property
    def shape(self) -> tuple[int, int]:
        return self.original.shape

    def block(self, clients: Selection, sites: Selection) -> Floats:
        exact = self.original.rounded("none").block(clients, sites)
        return np.where(exact > 0, self._scaled(exact), self.original.block(clients, sites))

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        distance, position = self.original.rounded("none").nearest(sites)
        return np.where(
            distance > 0, self._scaled(distance), self.original.nearest(sites)[0]
        ), position

    def _scaled(self, distances: Floats) -> Floats:
        return ROUNDINGS[self.original.rounding](distances * self.factor)

    def head(self, count: int) -> Distances:
        return replace(self, original=self.original.head(count))

    def content(self) -> tuple[Any, ...]:
        return *self.original.content(), self.factor
