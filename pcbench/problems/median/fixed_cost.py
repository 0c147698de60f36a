"""Two searches for each type's fixed cost g. Each yields a g, and is sent how its trial went."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints


class Trial(NamedTuple):
    surplus: Ints
    """How many more sites than p opened."""
    value: Floats
    """The dual bound less p g, which is concave in g."""


Search = Generator[Floats, Trial, None]


def bisection(g: Floats, factor: float) -> Search:
    """Too many sites mean that g is too low."""
    low, high = np.zeros(len(g)), np.full(len(g), np.inf)
    while True:
        surplus = (yield g).surplus
        low, high = np.where(surplus >= 0, g, low), np.where(surplus <= 0, g, high)
        g = np.where(low == 0, g / factor, np.where(high == np.inf, g * factor, (low + high) / 2))


def fibonacci(low: Floats, high: Floats, trials: int) -> Search:
    """For the greatest value. k trials shrink the interval by the k-th Fibonacci number."""
    shorter, longer = 1, 1
    for _ in range(trials + 1):
        shorter, longer = longer, shorter + longer
    best = low + (high - low) * shorter / longer
    best_value = (yield best).value
    while True:
        other = low + high - best
        value = (yield other).value
        is_better = value > best_value
        best, beaten = np.where(is_better, other, best), np.where(is_better, best, other)
        best_value = np.maximum(value, best_value)
        low, high = np.where(beaten < best, beaten, low), np.where(beaten > best, beaten, high)
