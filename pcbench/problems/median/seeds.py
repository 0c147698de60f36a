"""First sites for the median, drawn as in k-means++ (Arthur and Vassilvitskii 2007)."""

import math
from collections.abc import Iterator

import numpy as np

from pcbench.arrays import Floats, Ints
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
    m = near.costs.shape[1]
    while len(sites) < p:
        is_stranded = paid >= unreachable
        excess = is_stranded * 1.0 if is_stranded.any() else np.maximum(paid - least, 0)
        weights = np.bincount(best_site, excess, m)
        weights[[*sites, *taken]] = 0
        if not weights.any():
            return
        count = min(1 + len(sites) // 2, p - len(sites), int(np.count_nonzero(weights)))
        count = 1 if is_stranded.any() else count
        sites = np.append(sites, np.argsort(-weights / rng.exponential(size=m))[:count])
        paid = near.nearest(sites)[0]
        yield sites, paid
