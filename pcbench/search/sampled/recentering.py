"""Move each center to the site that best serves the outermost clients of its cluster."""

import numpy as np

from pcbench.arrays import Floats, Ints, TwoD
from pcbench.kernels.compiled import kernel

_SECTORS = 16  # directions around a center; the outermost clients in these nearly fix its disc


@kernel
def recentered(
    points: TwoD[Floats], weights: Floats, cost: Floats, nearest: Ints, sites: Ints
) -> tuple[Ints, Ints]:
    """For points that are both clients and sites. Returns the new sites, and for each old one its
    costliest client in each direction, or -1."""
    outermost = np.full((len(sites), _SECTORS), -1)
    for i in range(len(points)):
        slot = nearest[i]
        dx, dy = points[i, 0] - points[sites[slot], 0], points[i, 1] - points[sites[slot], 1]
        short, long = min(abs(dx), abs(dy)), max(abs(dx), abs(dy))
        sector = 8 * (dx < 0) + 4 * (dy < 0) + 2 * (abs(dx) < abs(dy)) + (short < 0.41 * long)
        if outermost[slot, sector] < 0 or cost[i] > cost[outermost[slot, sector]]:
            outermost[slot, sector] = i
    moved, least = sites.copy(), np.full(len(sites), np.inf)
    for j in range(len(points)):
        slot, worst = nearest[j], 0.0
        for i in outermost[slot]:
            if i >= 0 and worst < least[slot]:
                square = 0.0
                for axis in range(3):
                    square += (points[i, axis] - points[j, axis]) ** 2
                worst = max(worst, weights[i] * weights[i] * square)
        if worst < least[slot]:
            moved[slot], least[slot] = j, worst
    return moved, outermost
