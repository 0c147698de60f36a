"""Euclidean distances in the plane, compiled. They equal `Points.block` to the last bit.

A rounding is given as its number in `metrics.ROUNDING_CODES`.
"""

import numpy as np

from pcbench.arrays import Floats, Indices, Ints, TwoD
from pcbench.kernels.compiled import helper, kernel


@helper
def rounded(distance: float, rounding: int) -> float:
    if rounding == 0:
        return distance
    if rounding == 4:
        below = np.floor(100 * distance)
        return float((below + (distance >= (2 * below + 1) / 200)) / 100)
    return float(np.ceil(distance) if rounding == 3 else np.floor(distance + 0.5 * (rounding == 1)))


@helper
def _root_and_round(squares: Floats, rounding: int) -> None:
    for k in range(len(squares)):
        squares[k] = rounded(np.sqrt(squares[k]), rounding)


@kernel
def block(clients: TwoD[Floats], sites: TwoD[Floats], rounding: int) -> Floats:
    """Coordinates come as two rows, x and y."""
    distances = np.empty((clients.shape[1], sites.shape[1]))
    xs, ys = sites[0], sites[1]
    for i in range(len(distances)):
        row, x, y = distances[i], clients[0, i], clients[1, i]
        for j in range(len(row)):
            row[j] = (x - xs[j]) * (x - xs[j]) + (y - ys[j]) * (y - ys[j])
        _root_and_round(row, rounding)
    return distances


@kernel
def nearest(clients: TwoD[Floats], sites: TwoD[Floats], rounding: int) -> tuple[Floats, Ints]:
    least, position = np.full(clients.shape[1], np.inf), np.zeros(clients.shape[1], np.int64)
    for start in range(0, len(least), 1024):  # a run that stays in the processor's cache
        run = slice(start, start + 1024)
        xs = clients[0, run]
        ys = clients[1, run]
        run_least = least[run]
        run_position = position[run]
        for j in range(sites.shape[1]):
            x, y = sites[0, j], sites[1, j]
            for i in range(len(xs)):
                squared = (xs[i] - x) * (xs[i] - x) + (ys[i] - y) * (ys[i] - y)
                closer = squared < run_least[i]
                run_position[i] = j if closer else run_position[i]
                run_least[i] = squared if closer else run_least[i]
    _root_and_round(least, rounding)
    return least, position


@kernel
def listed(
    clients: TwoD[Floats], sites: TwoD[Floats], rounding: int, start: Indices, members: Indices
) -> Floats:
    """From client i to the sites `members[start[i] : start[i + 1]]`."""
    distances, xs, ys = np.empty(len(members)), sites[0], sites[1]
    for i in range(len(start) - 1):
        x, y = clients[0, i], clients[1, i]
        for e in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            j = members[e]
            distances[e] = (x - xs[j]) * (x - xs[j]) + (y - ys[j]) * (y - ys[j])
    _root_and_round(distances, rounding)
    return distances
