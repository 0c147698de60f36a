"""The colours and sizes that pictures and pages share."""

import numpy as np
from matplotlib import colormaps
from scipy.spatial import KDTree

from pcbench.arrays import Floats
from pcbench.instances.instance import Instance

# Without the palette's red and grey, which mark the critical client and the network.
_COLOURS = np.delete(colormaps["tab10"](range(10)), [3, 7], axis=0)
_NEIGHBOURS = 20  # of a center; further ones hardly border on its clients


def center_colours(centers: Floats) -> Floats:
    """Each takes the colour whose nearest use so far is the farthest."""
    chosen = np.full(len(centers), -1)
    apart, others = KDTree(centers).query(centers, range(1, min(_NEIGHBOURS, len(centers)) + 1))
    for center in range(len(centers)):
        nearest_use = np.full(len(_COLOURS) + 1, np.inf)
        np.minimum.at(nearest_use, chosen[others[center]], apart[center])
        nearest_use = np.roll(nearest_use[:-1], -center)  # of equals, not always the first
        chosen[center] = (nearest_use.argmax() + center) % len(_COLOURS)
    return np.asarray(_COLOURS[chosen])


def client_areas(instance: Instance) -> Floats:
    """In square points, by the demand."""
    usual = np.clip(3000 / instance.n, 0.5, 24)
    if (demands := instance.demands) is None or not demands.any():
        return np.full(instance.n, usual)
    return np.asarray(np.clip(usual * demands / demands.mean(), min(usual, 4) / 2, 400))
