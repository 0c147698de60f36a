"""Points sorted into strips, so that those within a circle are one span in each strip."""

import numpy as np

from pcbench.arrays import Floats, Ints, TwoD
from pcbench.cover.sparse.spans import Spans
from pcbench.kernels.compiled import helper, kernel


class Strips:
    """Points have three coordinates, and are sorted by the first two. Those below 0 in the third,
    the far side of a globe, have strips of their own."""

    def __init__(self, points: Floats, per_strip: int) -> None:
        is_behind = points[:, 2] < 0
        in_front = len(points) - int(is_behind.sum())
        starts = np.arange(0, in_front, per_strip), np.arange(in_front, len(points), per_strip)
        self._start = np.r_[*starts, len(points)]
        self._halves = np.array([0, len(starts[0]), len(self._start) - 1])
        strip = np.empty(len(points), np.int64)
        strip[np.lexsort((points[:, 1], is_behind))] = np.repeat(
            np.arange(len(self._start) - 1), np.diff(self._start)
        )
        self.order: Ints = np.lexsort((points[:, 0], strip))
        self._axes = np.ascontiguousarray(points[self.order].T)
        self._low, self._high = (
            np.ascontiguousarray(each.reduceat(self._axes, self._start[:-1], axis=1))
            for each in (np.minimum, np.maximum)
        )

    def within(self, centers: Floats, radii: Floats) -> Spans:
        return _within(self._axes, self._halves, self._start, self._low, self._high, centers, radii)


@helper
def _first_from(values: Floats, low: int, high: int, value: float) -> int:
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[middle] < value else (low, middle)
    return low


@helper
def _crossed(halves: Ints, low: Floats, high: Floats, bottom: float, top: float) -> Ints:
    strips, count = np.empty(len(low), np.int64), 0
    for half in range(2):
        strip = _first_from(high, halves[half], halves[half + 1], bottom)
        while strip < halves[half + 1] and low[strip] <= top:
            strips[count], count, strip = strip, count + 1, strip + 1
    return strips[:count]


@kernel
def _within(
    axes: TwoD[Floats],
    halves: Ints,
    strips: Ints,
    low: TwoD[Floats],
    high: TwoD[Floats],
    centers: TwoD[Floats],
    radii: Floats,
) -> Spans:
    xs, ys, zs = axes[0], axes[1], axes[2]
    start, count = np.zeros(len(radii) + 1, np.uint32), 0
    found = np.empty((2 * len(xs) + 16 * len(radii), 2), np.uint32)
    for c in range(len(radii)):
        if count + len(xs) > len(found):
            found = np.concatenate((found, found))
        x, y, z, radius = centers[c, 0], centers[c, 1], centers[c, 2], radii[c]
        square = radius * radius
        for strip in _crossed(halves, low[1], high[1], y - radius, y + radius):
            near = max(low[1, strip] - y, y - high[1, strip], 0.0)
            far = max(high[1, strip] - y, y - low[1, strip]) ** 2
            far += max(high[2, strip] - z, z - low[2, strip]) ** 2
            outer = np.sqrt(max(square - near * near, 0.0))
            surely_until = x + np.sqrt(square - far) if square > far else -np.inf
            j, last = (
                _first_from(xs, strips[strip], strips[strip + 1], x - outer),
                strips[strip + 1],
            )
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
