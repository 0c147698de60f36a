"""Points sorted into strips, so that those within a circle are one span in each strip."""

import math
from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints, TwoD
from pcbench.cover.sparse.spans import Spans
from pcbench.instances.distances.base import ALL, Points, Selection
from pcbench.instances.distances.metrics import MEAN_EARTH_KM
from pcbench.instances.distances.planar import rounded
from pcbench.kernels.compiled import helper, kernel

_WORK_PER_SPAN = 100


class Strips:
    """Points get three coordinates, and are sorted by the first two. Those below 0 in the third,
    the far side of a globe, have strips of their own."""

    def __init__(self, points: Points, only_sites: Selection = ALL) -> None:
        self._on_earth = points.metric == "great-circle"
        self.clients, sites = _in_space(points)
        sites = sites[only_sites]
        size = np.abs(sites).max() + np.abs(self.clients).max()
        self.blur = 2e-14 * (MEAN_EARTH_KM if self._on_earth else float(size))
        """How far rounding errors in the coordinates can move a distance."""
        per_strip = math.ceil(math.sqrt(len(sites)))
        is_behind = sites[:, 2] < 0
        in_front = len(sites) - int(is_behind.sum())
        front, back = np.arange(0, in_front, per_strip), np.arange(in_front, len(sites), per_strip)
        start = np.r_[front, back, len(sites)]
        strip = np.empty(len(sites), np.int64)
        by_height = np.lexsort((sites[:, 1], is_behind))
        strip[by_height] = np.repeat(np.arange(len(start) - 1), np.diff(start))
        self.order: Ints = np.lexsort((sites[:, 0], strip))
        axes = np.ascontiguousarray(sites[self.order].T)
        low = np.ascontiguousarray(np.minimum.reduceat(axes, start[:-1], axis=1))
        high = np.ascontiguousarray(np.maximum.reduceat(axes, start[:-1], axis=1))
        self._layout = _Layout(axes, np.array([0, len(front), len(start) - 1]), start, low, high)

    def work_to_assign(self, centers: int) -> int:
        """Of finding one client's nearest center."""
        return min(centers // 4 + (70 if self._on_earth else 20), 400)

    def within(self, clients: Ints, radii: Floats) -> tuple[Spans, int]:
        """And the work that it took."""
        if self._on_earth:  # Near the antipode a chord hardly grows with its arc.
            radii = 2 * np.sin(np.minimum(radii / MEAN_EARTH_KM, math.pi) / 2) * (1 + 1e-14)
        spans = _within(self._layout, self.clients[clients], radii, self._on_earth)
        return spans, _WORK_PER_SPAN * len(spans.first)

    def savings(
        self, spans: Spans, clients: Ints, weights: Floats, prices: Floats, rounding: int
    ) -> Floats:
        """For each site in `order`, no less than what these clients save there on their prices."""
        radius = MEAN_EARTH_KM if self._on_earth else 0.0
        points = self.clients[clients]
        return _savings(self._layout.axes, spans, points, weights, prices, radius, rounding)


class _Layout(NamedTuple):
    axes: TwoD[Floats]
    halves: Ints
    """The first strip of the near side and of the far side, and the end."""
    start: Ints
    low: TwoD[Floats]
    high: TwoD[Floats]
    """[axis, strip]: each strip's bounding box."""


def _in_space(points: Points) -> tuple[Floats, Floats]:
    """On the globe, turned so that the sites spread most along the first two axes."""
    if points.metric != "great-circle":
        padding = (0, 0), (0, 3 - points.clients.shape[1])
        clients, sites = np.pad(points.clients, padding), np.pad(points.site_points, padding)
        return np.ascontiguousarray(clients), sites
    clients, sites = (each.T for each in points.on_sphere)
    centered = sites - sites.mean(axis=0)
    axes = np.linalg.eigh(centered.T @ centered)[1][:, ::-1]
    return clients @ axes, sites @ axes


@helper
def _first_from(values: Floats, low: int, high: int, value: float) -> int:
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[middle] < value else (low, middle)
    return low


@helper
def _crossed(halves: Ints, low: Floats, high: Floats, bottom: float, top: float) -> Ints:
    strips = np.empty(len(low), np.int64)
    count = 0
    for half in range(2):
        strip = _first_from(high, halves[half], halves[half + 1], bottom)
        while strip < halves[half + 1] and low[strip] <= top:
            strips[count] = strip
            count += 1
            strip += 1
    return strips[:count]


@kernel
def _within(layout: _Layout, centers: TwoD[Floats], radii: Floats, on_sphere: bool) -> Spans:
    axes, halves, strips, low, high = layout
    xs, ys, zs = axes[0], axes[1], axes[2]
    start = np.zeros(len(radii) + 1, np.uint32)
    count = 0
    found = np.empty((2 * len(xs) + 16 * len(radii), 2), np.uint32)
    for c in range(len(radii)):
        if count + len(xs) > len(found):
            found = np.concatenate((found, found))
        x, y, z, radius = centers[c, 0], centers[c, 1], centers[c, 2], radii[c]
        square = radius * radius
        # On the sphere, the slope bounds how much of a chord can lie along the third axis.
        flat_square = square * (1 - (np.sqrt(x * x + y * y) + radius) ** 2) if on_sphere else 0.0
        for strip in _crossed(halves, low[1], high[1], y - radius, y + radius):
            near = max(low[1, strip] - y, y - high[1, strip], 0.0)
            far = max(high[1, strip] - y, y - low[1, strip]) ** 2
            sure = square - max(high[2, strip] - z, z - low[2, strip]) ** 2
            if min(z * low[2, strip], z * high[2, strip]) > 0:
                sure = max(sure, flat_square)
            outer = np.sqrt(max(square - near * near, 0.0))
            surely_until = x + np.sqrt(sure - far) if sure > far else -np.inf
            last = strips[strip + 1]
            j = _first_from(xs, strips[strip], last, x - outer)
            while j < last and xs[j] <= x + outer:
                following = j + 1
                if (xs[j] - x) ** 2 + (ys[j] - y) ** 2 + (zs[j] - z) ** 2 <= square:
                    if 2 * x - surely_until <= xs[j] < surely_until:
                        following = _first_from(xs, j, last, surely_until)
                    if count == start[c] or found[count - 1, 1] != j:
                        found[count, 0] = j
                        count += 1
                    found[count - 1, 1] = following
                j = following
        start[c + 1] = count
    return Spans(start, found[:count, 0].copy(), found[:count, 1].copy())


@kernel
def _savings(
    axes: TwoD[Floats],
    spans: Spans,
    clients: TwoD[Floats],
    weights: Floats,
    prices: Floats,
    earth_radius: float,
    rounding: int,
) -> Floats:
    """A Euclidean distance is exact. An arc is a little short: it has the first terms of its series
    in the chord, less what rounding errors could add."""
    xs, ys, zs = axes[0], axes[1], axes[2]
    saved = np.zeros(len(xs))
    for i in range(len(prices)):
        x, y, z = clients[i, 0], clients[i, 1], clients[i, 2]
        weight, price = weights[i], prices[i]
        for e in range(spans.start[i], spans.start[i + 1]):
            for j in range(np.uint64(spans.first[e]), np.uint64(spans.end[e])):
                square = (
                    (x - xs[j]) * (x - xs[j])
                    + (y - ys[j]) * (y - ys[j])
                    + (z - zs[j]) * (z - zs[j])
                )
                distance = np.sqrt(square)
                if earth_radius:
                    arc = distance * (1 + square * (1 / 24 + square * (3 / 640)))
                    distance = earth_radius * max(arc - 1e-13, 0.0)
                saved[j] += max(price - weight * rounded(distance, rounding), 0.0)
    return saved
