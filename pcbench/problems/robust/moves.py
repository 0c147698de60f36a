"""The tabu search's moves, compiled. A center sits in a slot, and each client belongs to a slot."""

import numpy as np

from pcbench.arrays import Floats, Ints, TwoD
from pcbench.kernels.compiled import helper, kernel

# Of moves with the same objective, the one that lowers the sum of the costs is taken.
_TIE_BREAK = 1e-6


@helper
def _protection(q: Floats, counts: Floats, ordered: Floats) -> float:
    """The sum of the gamma largest of the slots' extra costs."""
    total = 0.0
    if counts[-1] == 1:
        for slot in range(len(q)):
            total += q[slot]
        return total
    for slot in range(len(q)):
        at = slot
        while at and ordered[at - 1] < q[slot]:
            ordered[at] = ordered[at - 1]
            at -= 1
        ordered[at] = q[slot]
    for slot in range(len(q)):
        total += counts[slot] * ordered[slot]
    return total


@helper
def _largest(values: Floats) -> float:
    largest = 0.0
    for value in values:
        largest = max(largest, value)
    return largest


@helper
def _raise_to(largest: Floats, row: Floats) -> None:
    for k in range(len(row)):
        largest[k] = row[k] if row[k] > largest[k] else largest[k]  # max() would not vectorise


@kernel
def search(
    nominal: TwoD[Floats],
    extra: TwoD[Floats],
    counts: Floats,
    sites: Ints,
    slot_of: Ints,
    fixed: int,
    tabu_size: int,
    patience: int,
    visits: Ints,
    best_site_of: Ints,
) -> float:
    """Make the best move that is not tabu, until `patience` moves have brought no new best.

    A move gives one client to another center, or takes a center with all its clients to another
    site; the first `fixed` centers stay. Undoing a move is tabu for the next `tabu_size`, unless
    that gives a new best. Returns the best value; `visits` counts each site's solutions.
    """
    (n, m), p = nominal.shape, len(sites)
    pair_free_at, site_free_at = np.zeros((n, m), np.int64), np.zeros(m, np.int64)
    top, q, ordered = np.empty(p), np.empty(p), np.empty(p)
    moved_top = np.empty(m)
    moved_q = np.empty(m)
    moved_sum = np.empty(m)
    is_center = np.zeros(m, np.bool_)
    best, step, last_gain = np.inf, 0, 0
    while True:
        top[:], q[:], is_center[:] = 0.0, 0.0, False
        for i in range(n):
            a = slot_of[i]
            top[a], q[a] = max(top[a], nominal[i, sites[a]]), max(q[a], extra[i, sites[a]])
        for site in sites:
            visits[site] += 1
            is_center[site] = True
        value = _largest(top) + _protection(q, counts, ordered)
        if value < best:
            best, last_gain = value, step
            for i in range(n):
                best_site_of[i] = sites[slot_of[i]]
        step += 1

        # No move costs less than the solution without its clients, which rules most out at once.
        score, client, slot, target = np.inf, -1, -1, -1
        for a in range(p):
            own_top, own_q, here = top[a], q[a], sites[a]
            moved_top[:], moved_q[:], moved_sum[:] = 0.0, 0.0, 0.0
            for i in range(n):
                if slot_of[i] != a:
                    continue
                _raise_to(moved_top, nominal[i])
                _raise_to(moved_q, extra[i])
                for site in range(m):
                    moved_sum[site] += nominal[i, site]
                top[a], q[a] = own_top, own_q
                if nominal[i, here] == own_top or extra[i, here] == own_q:
                    top[a], q[a] = 0.0, 0.0
                    for k in range(n):
                        if slot_of[k] == a and k != i:
                            top[a], q[a] = max(top[a], nominal[k, here]), max(q[a], extra[k, here])
                rest_top, rest_q = _largest(top), _protection(q, counts, ordered)
                for b in range(p):
                    kept_q, there = q[b], sites[b]
                    trial = max(rest_top, nominal[i, there])
                    tie = _TIE_BREAK * (nominal[i, there] - nominal[i, here])
                    if b == a or trial + rest_q + tie >= score:
                        continue
                    q[b] = max(kept_q, extra[i, there])
                    trial += _protection(q, counts, ordered)
                    q[b] = kept_q
                    if (pair_free_at[i, there] <= step or trial < best) and trial + tie < score:
                        score, client, slot = trial + tie, i, b
            top[a], q[a] = 0.0, 0.0
            rest_top, rest_q = _largest(top), _protection(q, counts, ordered)
            for site in range(m if a >= fixed else 0):
                trial = max(rest_top, moved_top[site])
                tie = _TIE_BREAK * (moved_sum[site] - moved_sum[here])
                if is_center[site] or trial + rest_q + tie >= score:
                    continue
                q[a] = moved_q[site]
                trial += _protection(q, counts, ordered)
                if (site_free_at[site] <= step or trial < best) and trial + tie < score:
                    score, client, slot, target = trial + tie, -1, a, site
            top[a], q[a] = own_top, own_q

        if slot < 0 or (step - last_gain > patience and score >= best * (1 - 1e-9)):
            return best
        if step - last_gain > patience + n:  # only ties are left
            return best
        if client >= 0:
            pair_free_at[client, sites[slot_of[client]]] = step + tabu_size + 1
            slot_of[client] = slot
        else:
            site_free_at[sites[slot]], sites[slot] = step + tabu_size + 1, target
