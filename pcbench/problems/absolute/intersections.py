"""Algorithm 2 of Calik (2013): the points at which two clients' weighted distances meet."""

import math
from fractions import Fraction

import numpy as np

from pcbench.arrays import Array
from pcbench.problems.absolute.task import Point, Task


def intersection_points(task: Task) -> tuple[list[Point], set[Fraction]]:
    """The points, and the radii at which they balance their two clients.

    Client i comes through k and client j through m. With d = d_ik + l + d_mj, they meet at radius
    w_i w_j d / (w_i + w_j), which for equal weights is the thesis's d / 2.
    """
    unit = math.lcm(*(weight.denominator for weight in task.class_weights))
    whole = [int(weight * unit) for weight in task.class_weights]
    fits = max(whole) ** 3 * task.beyond < 2**58
    weights: Array = np.array(whole, np.int64 if fits else object)  # Python's integers if need be
    lower, upper = (bound * task.scale * unit for bound in (task.run.lower, task.run.upper))
    points, radii = [], set()
    for (k, m), length in zip(task.edges.tolist(), task.lengths.tolist(), strict=True):
        task.run.checkpoint()
        offsets, balanced = _on_edge(
            task, weights, k, m, length, lower * (1 - 1e-9), upper * (1 + 1e-9)
        )
        points += [Point(k, m, length, offset) for offset in offsets]
        radii.update(balanced)
    return points, {radius / unit for radius in radii}


def _on_edge(
    task: Task, weights: Array, k: int, m: int, length: int, lower: float, upper: float
) -> tuple[list[Fraction], list[Fraction]]:
    w, to_k, to_m = weights[task.weight_class], task.paths[k], task.paths[m]
    near = (w > 0) & (to_k < task.beyond) & (w * np.minimum(to_k, to_m) <= upper)
    if not near.any() or w[near].min() * length > 2 * upper:  # Theorem 1
        return [], []
    # Clients with the same weight and the same two distances give the same points.
    classes, to_k, to_m = np.unique(np.array([task.weight_class, to_k, to_m])[:, near], axis=1)
    i, j = np.triu_indices(len(classes))
    d1, d2 = to_k[i] + length + to_m[j], to_k[j] + length + to_m[i]
    # Take the shorter way round first: swap the pair so that `i` comes through k.
    i, j = np.where(d2 < d1, j, i), np.where(d2 < d1, i, j)
    w_i, w_j = weights[classes[i]], weights[classes[j]]
    total = w_i + w_j
    first = w_j * (to_m[j] + length) - w_i * to_k[i]
    second = w_i * (to_m[i] + length) - w_j * to_k[j]
    first_on, second_on = ((at >= 0) & (at <= length * total) for at in (first, second))
    on_edge = np.where(d1 == d2, first_on & (first == second), first_on | second_on)
    offset = np.where(first_on, first, second)
    radius = w_i * w_j * np.where(first_on, np.minimum(d1, d2), np.maximum(d1, d2))
    kept = on_edge & (radius <= upper * total) & (2 * radius >= lower * total)  # Theorems 2 and 3
    inside = kept & (offset > 0) & (offset < length * total)
    return _distinct(offset[inside], total[inside]), _distinct(radius[kept], total[kept])


def _distinct(numerators: Array, denominators: Array) -> list[Fraction]:
    base = int(denominators.max(initial=0)) + 1
    keys = np.sort(numerators * base + denominators)
    keys = keys[np.diff(keys, prepend=-1) != 0].tolist()
    return list(dict.fromkeys(Fraction(*divmod(key, base)) for key in keys))
