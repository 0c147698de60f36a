"""Look for an assignment of whole clients to open centers that overloads none."""

import numpy as np

from pcbench.arrays import Bools, Ints
from pcbench.compiled import kernel


@kernel("int64[::1](boolean[:, ::1], int64[::1], int64[::1], int64[::1], int64, int64)")
def pack_clients(
    choices: Bools, demands: Ints, capacities: Ints, center: Ints, steps: int, seed: int
) -> Ints:
    """Improve `center`, each client's, in place. Returns the overload of each center.

    Each step takes an overloaded center, and moves or swaps out one of its clients so that the
    weighted overload falls most. A center that stays overloaded grows heavier, which pushes the
    excess along to centers with room.
    """
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator)
    n, m = choices.shape
    excess, weight, rests_until = -capacities, np.ones(m), np.zeros(n, np.int64)
    for client in range(n):
        excess[center[client]] += demands[client]
    for step in range(1, steps):
        overloaded = np.flatnonzero(excess > 0)
        if not len(overloaded):
            break
        a = overloaded[np.random.randint(len(overloaded))]  # noqa: NPY002
        best, out, to, back = np.inf, -1, -1, -1
        for client in range(n):
            if center[client] != a or rests_until[client] > step:
                continue
            for option in range(m + n):  # to each center, then in exchange for each client
                other = option - m
                b = option if other < 0 else center[other]
                if b == a or not choices[client, b]:
                    continue
                if other >= 0 and (not choices[other, a] or rests_until[other] > step):
                    continue
                moved = demands[client] - (demands[other] if other >= 0 else 0)
                if moved <= 0:
                    continue
                change = weight[b] * (max(excess[b] + moved, 0) - max(excess[b], 0))
                change -= weight[a] * min(moved, excess[a])
                change *= 1 + 1e-6 * np.random.random()  # noqa: NPY002
                if change < best:
                    best, out, to, back = change, client, b, other
        if best >= 0:
            weight[a] += 1
        if best <= 0 or (out >= 0 and np.random.random() < 0.2):  # noqa: NPY002
            for client, source, target in ((out, a, to), (back, to, a)):
                if client >= 0:
                    center[client], rests_until[client] = target, step + 3
                    excess[source] -= demands[client]
                    excess[target] += demands[client]
    return np.maximum(excess, 0)
