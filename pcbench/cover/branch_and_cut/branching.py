"""Choose how to split a covering LP: either a set of sites holds no center, or it holds one.

Closing one site changes little, since its neighbour can stand in. The sets tried here are the
sites that two clients have in common, which asks whether the two share a center.
"""

import numpy as np

from pcbench.arrays import Bools, Floats
from pcbench.cover.branch_and_cut.relaxation import Lp
from pcbench.kernels.compiling import import_when_reached

_CLIENTS_PAIRED = 150  # those with the largest duals
_SMALL_LP = 100  # columns; with so few, a poor branch costs less than the trials would
_LEAST_GAIN = 1e-4  # of a side, so that a product of gains still tells the other side's
_PAST_BUDGET = 0.05  # a side that seems this far past the budget is as good as closed


def candidate_sets(lp: Lp, covers: Bools, duals: Floats, count: int, noise: float) -> Bools:
    """Sets of the LP's columns in which x sums to more than `noise` from 0 and from 1.

    `covers` and `duals` are for the LP's rows that are clients.
    """
    x = lp.x
    support = np.flatnonzero(x > 1e-6)
    costly = np.argsort(-duals)[:_CLIENTS_PAIRED]
    reach = covers[costly][:, support].astype(np.float64)
    shared = (reach * x[support]) @ reach.T
    balance = np.maximum(np.minimum(shared, 1 - shared) - 0.02, 0)
    score = np.triu(balance**2 * np.outer(duals[costly], duals[costly]), 1)
    sets: list[Bools] = []
    while len(sets) < count and score.max(initial=0) > 1e-9:
        a, b = divmod(int(score.argmax()), len(score))
        sets.append(covers[costly[a]] & covers[costly[b]])
        score[[a, b], :] *= 0.2  # spread the candidates over the clients
        score[:, [a, b]] *= 0.2
        score[a, b] = 0
    for site in np.argsort(np.abs(x - 0.5))[: count - len(sets)]:
        if noise < x[site] < 1 - noise:
            sets.append(np.arange(lp.n) == site)
    return np.array(sets, bool).reshape(len(sets), lp.n)


def best_set(lp: Lp, sets: Bools, budget: int, steps: int) -> tuple[Bools, Floats, int]:
    """The one that seems to raise both sides most, those gains, and the work."""
    if lp.n <= _SMALL_LP:
        return sets[0], np.array([1.0, 0.0]), 0
    import_when_reached("pcbench.cover.branch_and_cut.trials")
    from pcbench.cover.branch_and_cut.trials import estimated_bounds

    bounds, work = estimated_bounds(lp, sets, steps)
    gains = np.maximum(np.minimum(bounds, budget + _PAST_BUDGET) - lp.objective, _LEAST_GAIN)
    best = gains.prod(axis=1).argmax()
    return sets[best], gains[best], work
