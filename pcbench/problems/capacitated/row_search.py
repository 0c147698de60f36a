"""A swap search for p sites that meet rows of the form `coefficients @ y >= 1`.

It is the weighted swap search of `cover.swaps`, for rows that one site may meet only in part.
"""

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.branch_and_cut.matrix import Coefficients
from pcbench.kernels.compiled import helper, random_below, summing_kernel

_MET = 1 - 1e-6
_CANDIDATES = 50  # sites tried for an unmet row; a flow cut has hundreds that are much alike


@helper
def _shortfall(activity: float) -> float:
    """A near miss still costs half as much as a row that nothing meets."""
    return 0.0 if activity >= _MET else 1 - activity / 2


@helper
def _shift(by_site: Coefficients, site: int, sign: float, activity: Floats) -> None:
    for e in range(np.uint64(by_site.start[site]), np.uint64(by_site.start[site + 1])):
        activity[by_site.indices[e]] += sign * by_site.value[e]


@summing_kernel
def meet_rows(
    by_row: Coefficients,
    by_site: Coefficients,
    weight: Floats,
    chosen: Ints,
    fixed: int,
    effort: int,
    seed: int,
) -> tuple[bool, int]:
    """Change `chosen` past its first `fixed`. Returns whether all rows are met, and the work."""
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator)
    rows = len(weight)
    sites = len(by_site.start) - 1
    slots = len(chosen)
    activity, slot_of, moved = np.zeros(rows), np.full(sites, -1), np.zeros(sites, np.int64)
    for slot in range(slots):
        slot_of[chosen[slot]] = slot
        _shift(by_site, chosen[slot], 1.0, activity)
    unmet, loss, regained = np.empty(rows, np.int64), np.empty(slots), np.empty(slots)
    # The chosen sites of each row that hangs on them, as a linked list.
    first, links = np.empty(rows, np.int64), len(by_site.indices) + 1
    following, link_slot = np.empty(links, np.int64), np.empty(links, np.int64)
    link_value = np.empty(links)
    work, step, last_slot, last_closed = rows, 0, -1, -1
    while True:
        count = 0
        for row in range(rows):
            unmet[count], first[row] = row, -1
            count += activity[row] < _MET
        if count == 0 or work >= effort or fixed == slots:
            return count == 0, work if count == 0 else max(work, effort)
        used = 0
        for slot in range(fixed, slots):
            loss[slot] = 1e18 if slot == last_slot and slots - fixed > 1 else 0.0
            for e in range(by_site.start[chosen[slot]], by_site.start[chosen[slot] + 1]):
                row, value = by_site.indices[e], by_site.value[e]
                if activity[row] - value < _MET:
                    loss[slot] += weight[row] * (
                        _shortfall(activity[row] - value) - _shortfall(activity[row])
                    )
                    following[used], link_slot[used], link_value[used] = first[row], slot, value
                    first[row] = used
                    used += 1
            work += 2 * (by_site.start[chosen[slot] + 1] - by_site.start[chosen[slot]])

        target = unmet[random_below(count)]
        start, size = (by_row.start[target], by_row.start[target + 1] - by_row.start[target])
        best, best_site, best_slot, best_age = np.inf, -1, -1, 0
        for k in range(min(size, _CANDIDATES)):
            pick = k if size <= _CANDIDATES else random_below(size)
            site = by_row.indices[start + pick]
            if slot_of[site] >= 0 or (site == last_closed and size > 1):
                continue
            change = 0.0
            for slot in range(slots):
                regained[slot] = 0.0
            for e in range(np.uint64(by_site.start[site]), np.uint64(by_site.start[site + 1])):
                row = by_site.indices[e]
                before, after = activity[row], activity[row] + by_site.value[e]
                gain = _shortfall(after) - _shortfall(before)
                change += weight[row] * gain
                link = first[row]
                while link >= 0:
                    without = _shortfall(after - link_value[link]) - _shortfall(
                        before - link_value[link]
                    )
                    regained[link_slot[link]] += weight[row] * (without - gain)
                    link = following[link]
            for slot in range(fixed, slots):
                total, age = change + loss[slot] + regained[slot], moved[site] + moved[chosen[slot]]
                if total < best - 1e-9 or (total < best + 1e-9 and age < best_age):
                    best, best_site, best_slot, best_age = total, site, slot, age
            work += 6 * (by_site.start[site + 1] - by_site.start[site]) + 2 * slots
        step += 1
        work += 2 * rows
        if best_site >= 0:
            last_slot, last_closed = best_slot, chosen[best_slot]
            _shift(by_site, last_closed, -1.0, activity)
            _shift(by_site, best_site, 1.0, activity)
            chosen[best_slot], slot_of[best_site], slot_of[last_closed] = best_site, best_slot, -1
            moved[best_site] = moved[last_closed] = step
        else:
            last_closed = -1
        if best > -1e-9:
            start = random_below(rows)
            for k in range(rows):
                row = start + k - rows * (start + k >= rows)
                if activity[row] < _MET:
                    weight[row] += 1
                    break
