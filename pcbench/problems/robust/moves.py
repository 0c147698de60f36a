"""The tabu search's moves, compiled. A center sits in a slot, and each client belongs to a slot."""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.compiled import helper, kernel

# Of moves with the same objective, the one that lowers the sum of the costs is taken.
_TIE_BREAK = 1e-6


@helper
def _objective(nominal: Floats, q: Floats, counts: Floats, ordered: Floats) -> float:
    """From each slot's largest nominal cost and largest extra cost."""
    largest, total = 0.0, 0.0
    for slot in range(len(q)):
        largest, total = max(largest, nominal[slot]), total + q[slot]
    if counts[-1] == 1:
        return largest + total
    for slot in range(len(q)):
        at = slot
        while at and ordered[at - 1] < q[slot]:
            ordered[at] = ordered[at - 1]
            at -= 1
        ordered[at] = q[slot]
    for slot in range(len(q)):
        largest += counts[slot] * ordered[slot]
    return largest


@kernel(
    "float64(float64[:, ::1], float64[:, ::1], float64[::1], int64[::1], int64[::1], int64, int64, "
    "int64, int64[::1], int64[::1])"
)
def search(
    nominal: Floats,
    extra: Floats,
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
    moved_top, moved_q, moved_sum, is_center = (
        np.empty(m),
        np.empty(m),
        np.empty(m),
        np.zeros(m, np.bool_),
    )
    best, step, last_gain = np.inf, 0, 0
    while True:
        top[:], q[:], is_center[:] = 0.0, 0.0, False
        for i in range(n):
            a = slot_of[i]
            top[a], q[a] = max(top[a], nominal[i, sites[a]]), max(q[a], extra[i, sites[a]])
        for site in sites:
            visits[site] += 1
            is_center[site] = True
        value = _objective(top, q, counts, ordered)
        if value < best:
            best, last_gain = value, step
            for i in range(n):
                best_site_of[i] = sites[slot_of[i]]
        step += 1

        score, client, slot, target = np.inf, -1, -1, -1
        for a in range(p):
            own_top, own_q, here = top[a], q[a], sites[a]
            moved_top[:], moved_q[:], moved_sum[:] = 0.0, 0.0, 0.0
            for i in range(n):
                if slot_of[i] != a:
                    continue
                for site in range(m):
                    moved_top[site] = max(moved_top[site], nominal[i, site])
                    moved_q[site] = max(moved_q[site], extra[i, site])
                    moved_sum[site] += nominal[i, site]
                top[a], q[a] = 0.0, 0.0
                for k in range(n):
                    if slot_of[k] == a and k != i:
                        top[a], q[a] = max(top[a], nominal[k, here]), max(q[a], extra[k, here])
                for b in range(p):
                    if b != a:
                        kept_top, kept_q, there = top[b], q[b], sites[b]
                        top[b], q[b] = (
                            max(kept_top, nominal[i, there]),
                            max(kept_q, extra[i, there]),
                        )
                        trial = _objective(top, q, counts, ordered)
                        top[b], q[b] = kept_top, kept_q
                        if pair_free_at[i, there] <= step or trial < best:
                            trial += _TIE_BREAK * (nominal[i, there] - nominal[i, here])
                            if trial < score:
                                score, client, slot = trial, i, b
            for site in range(m if a >= fixed else 0):
                if not is_center[site]:
                    top[a], q[a] = moved_top[site], moved_q[site]
                    trial = _objective(top, q, counts, ordered)
                    if site_free_at[site] <= step or trial < best:
                        trial += _TIE_BREAK * (moved_sum[site] - moved_sum[here])
                        if trial < score:
                            score, client, slot, target = trial, -1, a, site
            top[a], q[a] = own_top, own_q

        if slot < 0 or (step - last_gain > patience and score >= best * (1 - 1e-9)):
            return best
        if step - last_gain > patience + n:  # only ties are left
            return best
        if client >= 0:
            pair_free_at[client, sites[slot_of[client]]], slot_of[client] = (
                step + tabu_size + 1,
                slot,
            )
        else:
            site_free_at[sites[slot]], sites[slot] = step + tabu_size + 1, target
