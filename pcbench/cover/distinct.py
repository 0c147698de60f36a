"""With few clients and very many sites, most sites cover exactly what another does."""

import numpy as np

from pcbench.arrays import Bits, Indices, Ints
from pcbench.cover.bits import ONE, lowest_bit, transpose
from pcbench.cover.reduce import Reduced, reduce_bits
from pcbench.kernels.compiled import kernel


@kernel
def _refine(rows: Bits, group: Indices, size: Ints, split_to: Ints, count: int) -> int:
    """Each row moves the sites that it reaches out of their groups, into new ones."""
    touched, free, free_count = np.empty(len(size), np.int64), np.empty(len(size), np.int64), 0
    for old in range(count):
        if size[old] == 0:
            free[free_count] = old
            free_count += 1
    for row in rows:
        touched_count = 0
        for index in range(len(row)):
            word = row[index]
            while word:
                site = 64 * index + lowest_bit(word)
                word &= word - ONE
                old = group[site]
                if split_to[old] < 0:
                    if free_count:
                        free_count -= 1
                        split_to[old] = free[free_count]
                    else:
                        split_to[old] = count
                        count += 1
                    touched[touched_count] = old
                    touched_count += 1
                group[site] = split_to[old]
                size[old] -= 1
                size[split_to[old]] += 1
        for old in touched[:touched_count]:
            split_to[old] = -1
            if size[old] == 0:
                free[free_count] = old
                free_count += 1
    return count


@kernel
def columns_of(bits: Bits, columns: Ints) -> Bits:
    taken = np.zeros((len(bits), (len(columns) + 63) >> 6), np.uint64)
    for row in range(len(bits)):
        for index in range(taken.shape[1]):
            word = np.uint64(0)
            for k in range(np.uint64(64 * index), np.uint64(min(64 * index + 64, len(columns)))):
                column = np.uint64(columns[k])
                bit = (bits[row, column >> np.uint64(6)] >> (column & np.uint64(63))) & ONE
                word |= bit << (k & np.uint64(63))
            taken[row, index] = word
    return taken


@kernel
def _maximal(sets: Bits, largest_first: Ints) -> Ints:
    """`holders[block, item]` says which of 64 kept sets hold the item."""
    kept, count = np.empty_like(largest_first), 0
    holders = np.empty((len(sets) // 64 + 1, 64 * sets.shape[1]), np.uint64)
    items = np.empty(64 * sets.shape[1], np.uint32)
    for own in largest_first:
        size = 0
        for index in range(sets.shape[1] - 1, -1, -1):  # the latest clients tell sites apart best
            word = sets[own, index]
            while word:
                items[size] = 64 * index + lowest_bit(word)
                word &= word - ONE
                size += 1
        supersets = np.uint64(0)
        for block in range((count + 63) >> 6):
            supersets = ~np.uint64(0)
            for k in range(size):
                supersets &= holders[block, items[k]]
                if not supersets:
                    break
            if supersets:
                break
        if not supersets:
            if count & 63 == 0:
                holders[count >> 6, :] = 0
            for k in range(size):
                holders[count >> 6, items[k]] |= ONE << np.uint64(count & 63)
            kept[count] = own
            count += 1
    return kept[:count]


def maximal_sets(sets: Bits) -> Ints:
    """The rows that no other contains. Quicker than the general rule when few are left."""
    sizes = np.bitwise_count(sets).sum(axis=1, dtype=np.int64)
    return np.sort(_maximal(sets, np.argsort(-sizes, kind="stable")))


def reduce_many_sites(by_client: Bits, site_count: int, enabled: bool = True) -> Reduced:
    """`reduce_bits`, for far more sites than clients."""
    if not enabled:
        return reduce_bits(by_client, site_count, enabled)
    sites = maximal_sets(transpose(by_client, site_count))
    return reduce_bits(columns_of(by_client, sites), len(sites)).among(sites)


def maximal_sites(bits: Bits, sites: Ints) -> Ints:
    return sites[maximal_sets(transpose(columns_of(bits, sites), len(sites)))]


class SiteGroups:
    """Sites that cover the same clients, kept up to date as clients are added."""

    def __init__(self, site_count: int) -> None:
        self._group = np.zeros(site_count, np.uint32)
        self._size = np.zeros(2 * site_count + 1, np.int64)
        self._size[0] = site_count
        self._split_to = np.full(len(self._size), -1)
        self._count = 1

    def add_clients(self, rows: Bits) -> None:
        self._count = _refine(rows, self._group, self._size, self._split_to, self._count)

    def one_of_each(self) -> Ints:
        site = np.full(self._count, -1)
        site[self._group] = np.arange(len(self._group))
        return np.sort(site[site >= 0])
