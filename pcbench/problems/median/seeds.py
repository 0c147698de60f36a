"""First sites for the median, drawn as in k-means++ (Arthur and Vassilvitskii 2007)."""

import math
from collections.abc import Iterator

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import Points
from pcbench.nearby.costs import worst_of_each
from pcbench.nearby.growing import GrowingSites
from pcbench.nearby.neighbours import Neighbours


def seeds(
    near: Neighbours,
    p: int,
    rng: np.random.Generator,
    unreachable: float = math.inf,
    taken: tuple[int, ...] = (),
) -> Iterator[tuple[Ints, Floats]]:
    """Half as many again each time, with what the clients then pay. A client's best site is drawn
    by what the client pays too much; and one at a time while someone has no route."""
    least, best_site = near.cheapest()
    sites, paid = np.empty(0, np.int64), near.ceilings
    m, growing = near.costs.shape[1], GrowingSites(near.costs)
    while len(sites) < p:
        is_stranded = paid >= unreachable
        excess = is_stranded * 1.0 if is_stranded.any() else np.maximum(paid - least, 0)
        weights = np.bincount(best_site, excess, m)
        weights[[*sites, *taken]] = 0
        if not weights.any():
            return
        count = min(1 + len(sites) // 2, p - len(sites), int(np.count_nonzero(weights)))
        count = 1 if is_stranded.any() else count
        luck = -weights / rng.exponential(size=m)
        drawn = np.argpartition(luck, count - 1)[:count]
        growing.add(drawn[np.argsort(luck[drawn])])
        sites = growing.sites
        paid = near.paid_for(growing.cost)
        yield sites, paid


def recentered(near: Neighbours, sites: Ints) -> Ints:
    """Return the sites after a round of Lloyd's method, for points that are clients and sites."""
    from pcbench.nearby.groups import detours_from, middles

    points = near.costs.distances
    assert isinstance(points, Points)
    cluster = np.unique(near.nearest(sites)[1], return_inverse=True)[1]
    off_middle = detours_from(points, middles(points, cluster, near.costs.weights), cluster)
    return worst_of_each(np.arange(len(cluster)), off_middle.max() - off_middle, cluster)
