"""A p-center heuristic as a plug-in: pcbench run euc200 --algo examples/restarts.py:solve"""

import numpy as np


def solve(instance, p, seed, restarts=50):
    """Serve the worst-served client next, from random starts. pcbench keeps the best answer."""
    distances, rng = instance.matrix, np.random.default_rng(seed)
    weights = np.ones(instance.n) if instance.weights is None else instance.weights
    for _ in range(restarts):
        centers = set(instance.open_sites) or {int(rng.integers(instance.site_count))}
        for _ in range(p - len(centers)):
            costs = weights * distances[:, list(centers)].min(axis=1)
            centers.add(int(distances[costs.argmax()].argmin()))
        yield sorted(centers)
