"""Samples of clients that are spread over the area, however the clients crowd."""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Bools, Floats
from pcbench.cover.sparse.spans import sum_over_sites
from pcbench.nearby.index import Index
from pcbench.runs.run import Run


@dataclass(frozen=True)
class SamplingTuning:
    crowd_radius: float = 1 / 8  # of the radius: clients that close stand in for one another
    measured_clients: int = 300_000  # past that, measuring the crowds delays the search too long
    measured_entries: int = 4 * 10**6  # of the index, likewise
    most_entries: int = 2 * 10**7  # that the index may hold for one sample: about a second's work


def evenly_drawn(chances: Floats, rng: np.random.Generator) -> Bools:
    """Return a draw in which each has its chance, and neighbours in the order seldom both come."""
    return np.asarray(np.diff(np.floor(rng.random() + np.cumsum(chances)), prepend=0) > 0)


class Sampling:
    def __init__(self, run: Run, index: Index, eligible: Bools, radius: float) -> None:
        self.run, self.index, self.costs = run, index, index.costs
        self.tuning = tuning = run.tuned(SamplingTuning())
        self.weights = eligible.astype(float)
        """How likely each client is to be drawn: one over the number of sites close by."""
        clients, close = index.in_order(eligible), tuning.crowd_radius * radius
        is_worth_it = len(eligible) == len(index.order) <= tuning.measured_clients
        if is_worth_it and index.entries(clients, close) <= tuning.measured_entries:
            crowd = sum_over_sites(index.perhaps_below(clients, close)[0], np.ones(len(eligible)))
            self.weights[clients] = 1 / np.maximum(crowd, 1)

    def draw(self, count: float, rng: np.random.Generator) -> Bools:
        """About `count` clients."""
        if count >= np.count_nonzero(self.weights):
            return self.weights > 0
        scale = count / self.weights.sum()
        for _ in range(4):  # none can be more than certain
            scale *= count / np.minimum(scale * self.weights, 1).sum()
        return np.asarray(rng.random(len(self.weights)) < scale * self.weights)
