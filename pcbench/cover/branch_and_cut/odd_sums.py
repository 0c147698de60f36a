"""Sums of rows that give violated {0, 1/2} cuts, by Gaussian elimination modulo 2.

In one elimination of all the rows, the sums soon grow too long to be of use. Many small ones, each
among the rows around a seed, find far better cuts in less time.

A region has 64 sums, which begin as its single rows, so one word says in which of them a column is
odd. A sum weighs its rows' slack and its odd columns' x, and is violated if that is under 1.
"""

import numpy as np

from pcbench.arrays import Floats, Int32s, Ints, Singles, TwoD, Words
from pcbench.cover.bits import ONE, count_bits, lowest_bit
from pcbench.cover.branch_and_cut.matrix import Coefficients
from pcbench.kernels.compiled import helper, kernel

REGION = 64  # rows; larger regions give no better cuts for their time
_BITS = (1 << np.arange(32)).astype(np.uint32)
_MOST_HOPS = 5  # of the walk that finds a region
_PLACE_BITS = 12  # a region with more columns than that is passed over
_UNIT = np.float32(2**17)  # a score of 1, as a whole number that leaves room for a place
_LEAST_SLACK = 0.002  # less is the LP's noise
_MOST_WEIGHT = np.float32(0.97)  # a heavier sum is violated too little to matter
_SLACK_PER_ROW = np.float32(1e-3)  # what one more row in a sum counts for, in choosing a pivot


@helper
def _spread(matrix: Coefficients, origins: Ints, amount: Floats, reached: Floats) -> Ints:
    """Pass the amounts at the origins on along their entries. Returns where they arrive."""
    found = np.empty(len(reached) + 1, np.int64)
    count = 0
    for origin in origins:
        for e in range(np.uint64(matrix.start[origin]), np.uint64(matrix.start[origin + 1])):
            found[count] = matrix.indices[e]
            count += reached[matrix.indices[e]] == 0
            reached[matrix.indices[e]] += amount[origin] * matrix.value[e]
        amount[origin] = 0
    return found[:count]


@helper
def _region(
    by_row: Coefficients,
    by_column: Coefficients,
    right_side: Floats,
    x: Floats,
    seed: int,
    size: int,
) -> Ints:
    """The rows that a short random walk from the seed is likeliest to reach."""
    on_rows = np.zeros(len(right_side))
    on_columns = np.zeros(len(x))
    rows = np.full(1, seed)
    on_rows[seed] = 1
    for _ in range(_MOST_HOPS):
        columns = _spread(by_row, rows, on_rows, on_columns)
        for j in columns:
            on_columns[j] *= x[j] / (by_column.start[j + 1] - by_column.start[j])
        rows = _spread(by_column, columns, on_columns, on_rows)
        most = 0.0
        for i in rows:
            on_rows[i] /= right_side[i] ** 2
            most = max(most, on_rows[i])
        if len(rows) >= size:
            break
    chances = np.empty(min(len(rows), 2**_PLACE_BITS), np.int32)
    for place in range(len(chances)):
        chances[place] = 1 + _UNIT * on_rows[rows[place]] / most
    region = np.empty(min(len(rows), REGION), np.int64)
    for r in range(len(region)):
        place = _largest(chances)
        region[r] = rows[place]
        chances[place] = 0
    return region


@helper
def _odd_entries(
    by_row: Coefficients, slack: Floats, x: Floats, rows: Ints
) -> tuple[Words, Singles, int]:
    """For each column the rows in which it is odd, and its weight. Each slack follows as a column
    of its own. Also returns how many are not those."""
    place = np.zeros(len(x), np.uint32)
    odd_in = np.zeros(len(x) + len(rows) + 1, np.uint64)
    weights = np.zeros(len(odd_in), np.float32)
    count = 1  # the first place takes no part
    for r, i in enumerate(rows):
        for e in range(np.uint64(by_row.start[i]), np.uint64(by_row.start[i + 1])):
            j = by_row.indices[e]
            is_new = place[j] == 0
            place[j] += count * is_new
            count += is_new
            odd_in[place[j]] |= np.uint64(int(by_row.value[e]) & 1) << np.uint64(r)
            weights[place[j]] = x[j]
    columns = count
    for r, i in enumerate(rows):
        odd_in[count] = ONE << np.uint64(r)
        weights[count] = slack[i]
        count += slack[i] > _LEAST_SLACK
    return odd_in[:count], weights[:count], columns


@helper
def _largest(values: Int32s) -> int:
    """Its place, or -1 if none is above 0."""
    found = np.int32(0)
    for j in range(len(values)):
        found = max(found, np.int32((values[j] << _PLACE_BITS) | j))
    return found & (2**_PLACE_BITS - 1) if found >> _PLACE_BITS else -1


@helper
def _add_where(word: np.uint64, amount: np.float32, totals: Singles) -> None:
    low, high = np.uint32(word), np.uint32(word >> np.uint64(32))
    for r in range(32):
        totals[r] += amount if low & _BITS[r] else np.float32(0)
    for r in range(32):
        totals[32 + r] += amount if high & _BITS[r] else np.float32(0)


@helper
def _best_sum(
    odd_in: Words, weights: Singles, columns: int, is_odd: np.uint64, price: Singles
) -> tuple[np.uint64, float]:
    """Clear the odd entries of each column in turn, the heavy ones mostly first. Returns the rows
    of the sum on the way that has the most violation for their number, and that score."""
    weight = np.zeros(REGION, np.float32)
    urgency = np.zeros(columns, np.int32)
    for j in range(len(odd_in)):
        _add_where(odd_in[j], weights[j], weight)
    for j in range(columns):
        urgency[j] = _UNIT * min(weights[j], 1) * (1 + np.random.random())  # noqa: NPY002
    members = np.empty(REGION, np.uint64)
    for r in range(REGION):
        members[r] = ONE << np.uint64(r)
    length = np.ones(REGION, np.float32)
    shared = np.zeros(REGION, np.float32)
    scores = np.empty(REGION, np.int32)
    of_pivot = np.empty(len(odd_in) + 1, np.uint32)
    best, score = np.uint64(0), 0
    unused = ~np.uint64(0)
    while unused:
        cleared = _largest(urgency)
        if cleared < 0:
            break
        urgency[cleared] = 0
        choices = odd_in[cleared] & unused
        if not choices:
            continue
        pivot, least = 0, np.inf
        while choices:
            r = lowest_bit(choices)
            choices &= choices - ONE
            if price[r] + _SLACK_PER_ROW * length[r] < least:
                pivot, least = r, price[r] + _SLACK_PER_ROW * length[r]
        bit = ONE << np.uint64(pivot)
        unused ^= bit
        changing = odd_in[cleared] ^ bit

        count = 0
        for j in range(len(odd_in)):
            of_pivot[count] = j
            count += odd_in[j] & bit != 0
        for place in range(count):
            j = of_pivot[place]
            _add_where(odd_in[j], weights[j], shared)
            odd_in[j] ^= changing
        is_odd ^= changing if is_odd & bit else np.uint64(0)
        pivot_weight, pivot_members = weight[pivot], members[pivot]
        for r in range(REGION):
            changes = (changing >> np.uint64(r)) & ONE
            members[r] ^= pivot_members * changes
            length[r] = count_bits(members[r])
        for r in range(REGION):
            changes = np.float32((changing >> np.uint64(r)) & ONE)
            weight[r] += changes * (pivot_weight - np.float32(2) * shared[r])
            shared[r] = 0
        for r in range(REGION):
            violation = np.float32((is_odd >> np.uint64(r)) & ONE) * (_MOST_WEIGHT - weight[r])
            scores[r] = _UNIT * max(violation, np.float32(0)) / length[r]
        found = _largest(scores)
        if found >= 0 and scores[found] > score:
            best, score = members[found], scores[found]
    return best, score


@kernel
def odd_sums(
    by_row: Coefficients,
    by_column: Coefficients,
    right_side: Floats,
    slack: Floats,
    x: Floats,
    seeds: Ints,
    reach: int,
    orders: int,
    random_seed: int,
) -> tuple[TwoD[Ints], Floats]:
    """For each seed and order, the rows of a sum among -1s; and its score, or 0 for none."""
    np.random.seed(random_seed)  # noqa: NPY002 (numba's own generator)
    found = np.full((len(seeds) * orders, REGION), -1)
    scores = np.zeros(len(found))
    price = np.zeros(REGION, np.float32)  # of each sum as a pivot, apart from its length
    for number, seed in enumerate(seeds):
        rows = _region(by_row, by_column, right_side, x, seed, reach)
        odd_in, weights, columns = _odd_entries(by_row, slack, x, rows)
        if len(odd_in) >= 2**_PLACE_BITS:
            continue
        is_odd = np.uint64(0)
        for r, i in enumerate(rows):
            is_odd |= np.uint64(int(right_side[i]) & 1) << np.uint64(r)
        for k in range(number * orders, (number + 1) * orders):
            for r, i in enumerate(rows):
                price[r] = slack[i] + _SLACK_PER_ROW * np.random.random()  # noqa: NPY002
            best, scores[k] = _best_sum(odd_in.copy(), weights, columns, is_odd, price)
            for r, i in enumerate(rows):
                found[k, r] = i if (best >> np.uint64(r)) & ONE else -1
    return found, scores
