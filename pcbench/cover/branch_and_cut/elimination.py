"""Gaussian elimination in the order of Markowitz (1957), for as long as the matrix stays sparse.

Neighbouring clients have nearly the same sites, so many entries cancel, and those are dropped.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Bits, Floats, Indices, Ints, TwoD
from pcbench.cover.bits import ONE, lowest_bit
from pcbench.cover.branch_and_cut.matrix import Coefficients
from pcbench.kernels.compiled import helper, kernel

_THRESHOLD = 0.1  # of its row's largest entry: the least pivot, so that rounding errors stay small
_ZERO = 1e-12
_MEMORY_PER_ENTRY = 40  # of the block; several times the usual fill, and mostly never touched
_DONE = 2**30  # the count of a row or column that has had its pivot


class Operations(NamedTuple):
    """In turn, `vector[target] -= factor * vector[source]`."""

    target: Indices
    source: Indices
    factor: Floats


class Eliminated(NamedTuple):
    rows: Ints
    columns: Ints
    """In the order of their pivots, and then those of the core."""
    pivots: Floats
    on_rows: Operations
    on_columns: Operations
    """They leave only the pivots and the core."""
    core: TwoD[Floats]


class _Active(NamedTuple):
    """What is left. Row i has `size[i]` entries from `first[i]` on, and room for `room[i]`."""

    first: Ints
    size: Ints
    room: Ints
    column_size: Ints
    holders: Bits
    """The rows of each column."""
    indices: Indices
    value: Floats


@helper
def _places(order: Ints, done: int, counts: Ints) -> Ints:
    """Of each in the order, which is first filled up with those that have had no pivot."""
    for i in range(len(order)):
        if counts[i] < _DONE:
            order[done] = i
            done += 1
    places = np.empty(len(order), np.int64)
    for place in range(len(order)):
        places[order[place]] = place
    return places


@helper
def _operations(log: Floats, count: int, places: Ints) -> Operations:
    """The log has each as three numbers."""
    found = Operations(
        np.empty(count // 3, np.uint32), np.empty(count // 3, np.uint32), np.empty(count // 3)
    )
    for e in range(count // 3):
        found.target[e] = places[int(log[3 * e])]
        found.source[e] = places[int(log[3 * e + 1])]
        found.factor[e] = log[3 * e + 2]
    return found


@helper
def _least(counts: Ints) -> int:
    least = _DONE * len(counts)
    for i in range(len(counts)):
        least = min(least, counts[i] * len(counts) + i)
    return least % len(counts)


@helper
def _shortest_row_of(active: _Active, column: int) -> int:
    shortest, least = -1, _DONE
    for index in range(active.holders.shape[1]):
        word = active.holders[column, index]
        while word:
            row = 64 * index + lowest_bit(word)
            word &= word - ONE
            if active.size[row] < least:
                shortest, least = row, active.size[row]
    return shortest


@helper
def _pivot_in(active: _Active, row: int) -> tuple[int, int]:
    """The entry with the shortest column, of those large enough; and the fill that it may cause."""
    first, index, value = active.first[row], active.indices, active.value
    largest = 0.0
    for e in range(first, first + active.size[row]):
        largest = max(largest, abs(value[e]))
    chosen, least = -1, _DONE
    for e in range(first, first + active.size[row]):
        if abs(value[e]) >= _THRESHOLD * largest and active.column_size[index[e]] < least:
            chosen, least = e, active.column_size[index[e]]
    return chosen, (least - 1) * (active.size[row] - 1)


@helper
def _subtract(active: _Active, pivot_row: int, column: int, spread: Floats, log: Floats) -> int:
    """From each row that has the column, and room for the whole pivot's row. `spread` is that as a
    dense vector. Returns what it has written to the log."""
    first, size, _, column_size, holders, index, value = active
    pivot_first = np.uint64(first[pivot_row])
    pivot_end = pivot_first + np.uint64(size[pivot_row])
    count = 0
    for block in range(holders.shape[1]):
        word = holders[column, block]
        while word:
            row = 64 * block + lowest_bit(word)
            bit = word & ~(word - ONE)
            word ^= bit
            end = np.uint64(first[row] + size[row])
            for e in range(pivot_first, pivot_end):
                is_new = holders[index[e], block] & bit == 0
                holders[index[e], block] |= bit
                column_size[index[e]] += is_new
                index[end] = index[e]
                value[end] = 0.0
                end += np.uint64(is_new)
            kept = at_column = np.uint64(first[row])
            while index[at_column] != column:
                at_column += ONE
            factor = value[at_column] / spread[column]
            value[at_column] = factor * spread[column]  # so that it cancels exactly
            for e in range(kept, end):
                j = index[e]
                left = value[e] - factor * spread[j]
                if abs(left) > _ZERO:
                    index[kept] = j
                    value[kept] = left
                    kept += ONE
                else:
                    column_size[j] -= 1
                    holders[j, block] ^= bit
            size[row] = np.int64(kept) - first[row]
            log[count] = row
            log[count + 1] = pivot_row
            log[count + 2] = factor
            count += 3
    return count


@helper
def _make_room(active: _Active, column: int, more: int, used: int) -> int:
    """Move each row of the column that lacks room for `more` entries behind the `used` ones.
    Returns how many are used then, or -1 if the memory is too small."""
    first, size, room, _, holders, index, value = active
    for block in range(holders.shape[1]):
        word = holders[column, block]
        while word:
            row = 64 * block + lowest_bit(word)
            word &= word - ONE
            if size[row] + more > room[row]:
                room[row] = 2 * (size[row] + more)
                if used + room[row] > len(index):
                    return -1
                for e in range(size[row]):
                    index[used + e] = index[first[row] + e]
                    value[used + e] = value[first[row] + e]
                first[row] = used
                used += room[row]
    return used


@helper
def _all_active(block: Coefficients, memory: int) -> _Active:
    k = len(block.start) - 1
    first, size, room, column_size = np.zeros((4, k), np.int64)
    holders = np.zeros((k, k // 64 + 1), np.uint64)
    index = np.empty(memory, np.uint32)
    value = np.empty(memory)
    for row in range(k):
        first[row] = block.start[row]
        size[row] = room[row] = block.start[row + 1] - block.start[row]
        for e in range(block.start[row], block.start[row + 1]):
            index[e] = block.indices[e]
            value[e] = block.value[e]
            column_size[index[e]] += 1
            holders[index[e], row >> 6] |= ONE << np.uint64(row & 63)
    return _Active(first, size, room, column_size, holders, index, value)


@kernel
def eliminate(block: Coefficients, fill_per_row: float) -> Eliminated:
    """Of a square matrix. It ends where a pivot would fill in more than `fill_per_row` entries for
    each row that is left, where none can be found, or where its memory is used up."""
    k = len(block.start) - 1
    used = len(block.indices)
    memory = _MEMORY_PER_ENTRY * used + 3 * k
    active = _all_active(block, memory)
    first, size, _, column_size, holders, index, value = active
    rows, columns = np.empty((2, k), np.int64)
    pivots = np.empty(k)
    spread = np.zeros(k)
    on_rows, on_columns = np.empty((2, memory))
    row_count = column_count = step = 0
    while step < k and max(row_count, column_count) + 3 * k <= memory:
        row = _least(size)
        other = _shortest_row_of(active, _least(column_size))
        if other < 0 or size[row] == 0:
            break
        place, fill = _pivot_in(active, row)
        other_place, other_fill = _pivot_in(active, other)
        if other_fill < fill:
            row, place, fill = other, other_place, other_fill
        column, pivot = index[place], value[place]
        if fill > fill_per_row * (k - step):
            break
        used = _make_room(active, column, size[row], used)
        if used < 0:
            break
        for e in range(first[row], first[row] + size[row]):
            spread[index[e]] = value[e]
            column_size[index[e]] -= 1
            holders[index[e], row >> 6] ^= ONE << np.uint64(row & 63)
            if index[e] != column:
                on_columns[column_count] = index[e]
                on_columns[column_count + 1] = column
                on_columns[column_count + 2] = value[e] / pivot
                column_count += 3
        row_count += _subtract(active, row, column, spread, on_rows[row_count:])
        for e in range(first[row], first[row] + size[row]):
            spread[index[e]] = 0.0
        rows[step] = row
        columns[step] = column
        pivots[step] = pivot
        size[row] = column_size[column] = _DONE
        step += 1

    row_place = _places(rows, step, size)
    column_place = _places(columns, step, active.column_size)
    core = np.zeros((k - step, k - step))
    for row in rows[step:]:
        for e in range(first[row], first[row] + size[row]):
            core[row_place[row] - step, column_place[index[e]] - step] = value[e]
    return Eliminated(
        rows,
        columns,
        pivots[:step],
        _operations(on_rows, row_count, row_place),
        _operations(on_columns, column_count, column_place),
        core,
    )
