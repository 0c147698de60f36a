"""Choose how to split a covering LP: either a set of sites holds no center, or it holds one.

Closing one site changes little, since its neighbour can stand in. The sets tried here are the
sites that two clients have in common, which asks whether the two share a center.
"""

import numpy as np

from pcbench.arrays import Bools, Floats
from pcbench.cover.branch_and_cut.simplex import INACTIVE, Simplex

_CANDIDATES = 5
_TRIAL_PIVOTS = 25
_CLIENTS_PAIRED = 120
_FRACTIONAL = 1e-4


def candidate_sets(lp: Simplex, covers: Bools, duals: Floats) -> Bools:
    """Sets of the LP's columns in which x sums to strictly between 0 and 1.

    `covers` and `duals` are for the LP's rows that are clients.
    """
    x = np.where(lp.closed, 0, np.maximum(lp.x, 0))
    support = np.flatnonzero(x > 1e-6)
    costly = np.argsort(-duals)[:_CLIENTS_PAIRED]
    reach = covers[costly][:, support].astype(np.float64)
    shared = (reach * x[support]) @ reach.T
    balance = np.maximum(np.minimum(shared, 1 - shared) - 0.02, 0)
    score = np.triu(balance**2 * np.outer(duals[costly], duals[costly]), 1)
    sets: list[Bools] = []
    while len(sets) < _CANDIDATES and score.max(initial=0) > 1e-9:
        a, b = divmod(int(score.argmax()), len(score))
        sets.append(covers[costly[a]] & covers[costly[b]] & ~lp.closed)
        score[[a, b], :] *= 0.2  # spread the candidates over the clients
        score[:, [a, b]] *= 0.2
        score[a, b] = 0
    for site in np.argsort(np.abs(x - 0.5))[: _CANDIDATES - len(sets)]:
        if _FRACTIONAL < x[site] < 1 - _FRACTIONAL:
            sets.append(np.arange(lp.n) == site)
    return np.array(sets, bool).reshape(len(sets), lp.n)


def split(lp: Simplex, sets: Bools, cutoff: float) -> tuple[int, Simplex, Simplex, int]:
    """Try each set for a few pivots, and take the one that raises both sides most.

    Returns its index, the side without a center in it, the side with one, and the pivots spent.
    """
    first, objective = len(lp.activity), lp.objective
    lp.add_rows(sets, np.full(len(sets), INACTIVE))
    best_score, pivots = -1.0, 0
    best = 0, lp, lp
    for row, sites in enumerate(sets, start=first):
        without, within = lp.copy(), lp.copy()
        without.closed[sites] = True
        within.right_side[row] = 1
        score = 1.0
        for side in without, within:
            side.solve(cutoff, _TRIAL_PIVOTS)
            score *= max(1e-4, min(side.objective, cutoff) - objective)
            pivots += side.pivots - lp.pivots
        if score > best_score:
            best_score, best = score, (row - first, without, within)
    return *best, pivots
