"""Samples of clients that are spread over the area, however the clients crowd."""

import numpy as np

from pcbench.arrays import Bools, Floats
from pcbench.cover.sparse.spans import sum_over_sites
from pcbench.nearby.index import Index

_MEASURED_UP_TO = 300_000


def remoteness(index: Index, clients: Bools, radius: float) -> Floats:
    """For these clients, one over the number of sites close by. For the others, 0."""
    odds = clients.astype(float)
    if len(clients) == len(index.order) <= _MEASURED_UP_TO:
        chosen = index.in_order(clients)
        if index.room_for(chosen, radius / 8) >= len(chosen):
            spans = index.perhaps_below(chosen, radius / 8)[0]
            odds[chosen] = 1 / np.maximum(sum_over_sites(spans, np.ones(len(index.order))), 1)
    return odds


def sample(odds: Floats, count: float, rng: np.random.Generator) -> Bools:
    """About `count`, each as likely as its odds say."""
    if count >= np.count_nonzero(odds):
        return odds > 0
    scale = count / odds.sum()
    for _ in range(4):  # none can be more than certain
        scale *= count / np.minimum(scale * odds, 1).sum()
    return np.asarray(rng.random(len(odds)) < scale * odds)
