"""Distance formulas and rounding rules, on whole arrays.

A formula takes coordinates as (dimension, clients, 1) and (dimension, 1, sites).
"""

from collections.abc import Callable

import numpy as np

from pcbench.arrays import Floats

Formula = Callable[[Floats, Floats], Floats]

_TSPLIB_PI = 3.141592
_TSPLIB_EARTH_KM = 6378.388
MEAN_EARTH_KM = 6371.0088


def _squared(a: Floats, b: Floats) -> Floats:
    total = np.square(a[0] - b[0])
    for axis in range(1, len(a)):
        gap = a[axis] - b[axis]
        total += np.square(gap, out=gap)
    return total  # type: ignore[no-any-return]


def euclidean(a: Floats, b: Floats) -> Floats:
    squared = _squared(a, b)
    return np.sqrt(squared, out=squared)


def manhattan(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.abs(a - b).sum(axis=0))


def maximum(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.abs(a - b).max(axis=0))


def pseudo_euclidean(a: Floats, b: Floats) -> Floats:
    return np.sqrt(_squared(a, b) / 10)


def tsplib_geographic(a: Floats, b: Floats) -> Floats:
    """TSPLIB's GEO: coordinates are DDD.MM, and pi has six decimals."""
    from pcbench.instances.distances.trigonometry import arccos, cos

    def radians(angle: Floats) -> Floats:
        degrees = np.trunc(angle)
        return _TSPLIB_PI * (degrees + 5 * (angle - degrees) / 3) / 180

    (lat_a, lon_a), (lat_b, lon_b) = radians(a), radians(b)
    q1, q2, q3 = cos(lon_a - lon_b), cos(lat_a - lat_b), cos(lat_a + lat_b)
    cosine = np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1)
    return np.asarray(_TSPLIB_EARTH_KM * arccos(cosine))


def great_circle(a: Floats, b: Floats) -> Floats:
    """Kilometres between (latitude, longitude) in degrees, by the haversine formula."""
    from pcbench.instances.distances.trigonometry import arcsin, cos, sin

    (lat_a, lon_a), (lat_b, lon_b) = np.radians(a), np.radians(b)
    across = cos(lat_a) * cos(lat_b) * np.square(sin(np.abs(lon_a - lon_b) / 2))
    haversine = np.square(sin(np.abs(lat_a - lat_b) / 2)) + across
    return np.asarray(2 * MEAN_EARTH_KM * arcsin(np.sqrt(np.minimum(haversine, 1))))


def on_unit_sphere(points: Floats) -> Floats:
    """From rows of (latitude, longitude). Straight lines there sort as great circles do."""
    from pcbench.instances.distances.trigonometry import cos, sin

    lat, lon = np.radians(points.T)
    return np.column_stack([cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)])


def _crystallography(*speeds: float) -> Formula:
    def formula(a: Floats, b: Floats) -> Floats:
        gaps = np.abs(a - b)
        gaps[0] = np.minimum(gaps[0], np.abs(gaps[0] - 360))
        return np.asarray(100 * (gaps / np.reshape(speeds, (3, 1, 1))).max(axis=0))

    return formula


FORMULAS: dict[str, Formula] = {
    "euclidean": euclidean,
    "manhattan": manhattan,
    "maximum": maximum,
    "att": pseudo_euclidean,
    "geo": tsplib_geographic,
    "great-circle": great_circle,
    "xray1": _crystallography(1, 1, 1),
    "xray2": _crystallography(1.25, 1.5, 1.15),
}


def _to_hundredths(distances: Floats) -> Floats:
    """The half is made by one division, so that it is the very float that 1.005 is read as."""
    below = np.floor(100 * distances)
    return np.asarray((below + (distances >= (2 * below + 1) / 200)) / 100)


ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    "nearest": lambda d: np.floor(d + 0.5),  # halves go up, unlike np.round
    "floor": np.floor,
    "ceil": np.ceil,
    "hundredths": _to_hundredths,
    "none": lambda d: d,
    "next": lambda d: np.floor(d + 1),  # GEO's own rule
}
ROUNDING_CODES = {"none": 0, "nearest": 1, "floor": 2, "ceil": 3, "hundredths": 4}
