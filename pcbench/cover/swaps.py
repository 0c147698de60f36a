"""Look for a cover of a given size by swapping sites.

The search keeps the budget of sites open. Each step takes a random uncovered client, and makes
the swap that covers it and leaves the least weight uncovered. Clients that stay uncovered grow
heavier, which moves the search on. The idea is that of Zhang, Lü, Su, Li, Fang and Ma (IJCAI
2020); the scores are kept up to date as in Resende and Werneck's swap search for the p-median.
"""

from typing import Any, NamedTuple

import numpy as np

from pcbench.arrays import Array, Bits, Int32s, Ints, TwoD
from pcbench.cover.bits import ONE, count_bits, lowest_bit, transpose
from pcbench.kernels.compiled import helper, kernel
from pcbench.kernels.sparse import Pattern, Sparse, transposed
from pcbench.work import count_work

_MAX_TABLE_ENTRIES = 2**25
_MAX_WEIGHT = 2**18  # keeps the 32-bit scores from overflowing
_BARRED = 2**30

# Entries of `State.counters`.
UNCOVERED, SWAPS, LAST_SLOT, LAST_CLOSED, RANDOM = range(5)


class State(NamedTuple):
    """An open site sits in a slot."""

    open_site: Ints
    times_covered: Int32s
    slot_sum: Int32s
    """Of the slots that cover each client, so its only slot when it has one."""
    weight: Int32s
    gain: Int32s
    """Per site: the uncovered weight that it would cover."""
    loss: Int32s
    """Per slot: the weight that it alone covers."""
    regained: TwoD[Int32s]
    """[site, slot]: the part of the slot's loss that the site covers too. With one row only, it
    is too large to keep, and is worked out when needed."""
    uncovered: Int32s
    place: Int32s
    last_moved: Ints
    mark: Int32s
    """Scratch space for each client, zero between uses."""
    counters: Ints


@kernel
def _lists(bits: Bits) -> Pattern:
    start = np.zeros(len(bits) + 1, np.uint32)
    for row in range(len(bits)):
        start[row + 1] = start[row]
        for word in bits[row]:
            start[row + 1] += count_bits(word)
    members = np.empty(start[-1], np.uint32)
    count = 0
    for row in range(len(bits)):
        for index in range(bits.shape[1]):
            word = bits[row, index]
            while word:
                members[count] = 64 * index + lowest_bit(word)
                count += 1
                word &= word - ONE
    return Sparse(start, members, np.empty(0, np.float32))


@kernel
def _sums(lists: Pattern, values: Int32s) -> Array:
    sums = np.zeros(len(lists.start) - 1, np.int32)
    for row in range(len(sums)):
        for e in range(np.uint64(lists.start[row]), np.uint64(lists.start[row + 1])):
            sums[row] += values[lists.indices[e]]
    return sums


@helper
def _random_below(counters: Ints, limit: int) -> int:
    counters[RANDOM] = counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return int((((counters[RANDOM] >> 33) & 0x7FFFFFFF) * limit) >> 31)


@kernel
def _move(sites_of: Pattern, clients_of: Pattern, state: State, slot: int, site: int) -> int:
    """Put a site in a slot. Only clients that just one of the old and new site covers change."""
    _, times, slot_sum, weight, gain, loss, regained, uncovered, place, _, mark, counters = state
    start, members, _ = sites_of
    old, work, tabled = state.open_site[slot], 0, len(regained) > 1
    if old >= 0:
        for e in range(clients_of.start[old], clients_of.start[old + 1]):
            mark[clients_of.indices[e]] = 1
    for step, own in ((1, site), (-1, old)):
        if own < 0:
            continue
        for e in range(clients_of.start[own], clients_of.start[own + 1]):
            client = clients_of.indices[e]
            in_both, mark[client] = mark[client] == (step > 0), 0
            if in_both:
                continue
            others = times[client] - (step < 0)
            others_slot = slot_sum[client] - (slot if step < 0 else 0)
            times[client] += step
            slot_sum[client] += step * slot
            if others > 1:
                continue
            first, last = np.uint64(start[client]), np.uint64(start[client + 1])
            work += start[client + 1] - start[client]
            change = step * weight[client]
            if others == 0:
                for f in range(first, last):
                    gain[members[f]] -= change
                if step > 0:
                    counters[UNCOVERED] -= 1
                    moved = uncovered[counters[UNCOVERED]]
                    uncovered[place[client]], place[moved] = moved, place[client]
                else:
                    uncovered[counters[UNCOVERED]], place[client] = client, counters[UNCOVERED]
                    counters[UNCOVERED] += 1
            owner = np.uint64(slot if others == 0 else others_slot)
            change = change if others == 0 else -change
            loss[owner] += change
            if tabled:
                for f in range(first, last):
                    regained[members[f], owner] += change
    state.open_site[slot] = site
    return work


@helper
def _cheapest_slot(state: State) -> int:
    loss, least = state.loss, np.int32(2**31 - 1)
    for slot in range(len(loss)):
        least = min(least, loss[slot])
    chosen, oldest = 0, 2**62
    for slot in range(len(loss)):
        if loss[slot] == least and state.last_moved[state.open_site[slot]] < oldest:
            chosen, oldest = slot, state.last_moved[state.open_site[slot]]
    return chosen


@helper
def _best_slot_for(site: int, clients_of: Pattern, state: State, cheapest: int) -> tuple[Any, int]:
    """Without the table: the cheapest slot, unless the site makes up for the loss of a near one."""
    regained = state.regained[0]
    loss = state.loss
    times = state.times_covered
    slot_sum = state.slot_sum
    least, chosen = loss[cheapest], cheapest
    first, last = np.uint64(clients_of.start[site]), np.uint64(clients_of.start[site + 1])
    for f in range(first, last):
        client = clients_of.indices[f]
        if times[client] == 1:
            slot = np.uint32(slot_sum[client])
            regained[slot] += state.weight[client]
            if loss[slot] - regained[slot] < least:
                least, chosen = np.int32(loss[slot] - regained[slot]), int(np.int64(slot))
    for f in range(first, last):
        client = clients_of.indices[f]
        regained[np.uint32(slot_sum[client] * (times[client] == 1))] = 0
    return least, chosen


@kernel
def _search(sites_of: Pattern, clients_of: Pattern, state: State, effort: int) -> int:
    """Swap until everyone is covered or the effort is spent. Returns the work done."""
    open_site, _, _, weight, gain, loss, regained, uncovered, _, moved, _, counters = state
    slots = len(open_site)
    work = 0
    tabled = len(regained) > 1
    while counters[UNCOVERED] and work < effort:
        client = uncovered[_random_below(counters, counters[UNCOVERED])]
        first, last = sites_of.start[client], sites_of.start[client + 1]
        # The last swap may not be undone at once.
        barred = counters[LAST_SLOT] if slots > 1 else -1
        if barred >= 0:
            loss[barred] += _BARRED
        best, best_site, best_slot, best_age = 2 * _BARRED, -1, -1, 0
        cheapest = 0 if tabled else _cheapest_slot(state)
        for e in range(first, last):
            site = sites_of.indices[e]
            if site == counters[LAST_CLOSED] and last - first > 1:
                continue
            if tabled:
                least = np.int32(2**31 - 1)
                for slot in range(slots):
                    least = min(least, np.int32(loss[slot] - regained[site, slot]))
                if least - gain[site] > best:
                    continue
                chosen = -1
                for slot in range(slots):
                    if loss[slot] - regained[site, slot] == least and (
                        chosen < 0 or moved[open_site[slot]] < moved[open_site[chosen]]
                    ):
                        chosen = slot
            else:
                least, chosen = _best_slot_for(site, clients_of, state, cheapest)
                work += 2 * (clients_of.start[site + 1] - clients_of.start[site])
            age = moved[site] + moved[open_site[chosen]]
            if least - gain[site] < best or (least - gain[site] == best and age < best_age):
                best, best_age, best_site, best_slot = least - gain[site], age, site, chosen
        if barred >= 0:
            loss[barred] -= _BARRED

        counters[SWAPS] += 1
        counters[LAST_SLOT], counters[LAST_CLOSED] = best_slot, open_site[best_slot]
        moved[best_site] = moved[open_site[best_slot]] = counters[SWAPS]
        work += _move(sites_of, clients_of, state, best_slot, best_site)
        work += 300 + (last - first) * (8 + slots // 4 * tabled) + slots * (not tabled)

        if best >= 0 and counters[UNCOVERED]:
            client = uncovered[_random_below(counters, counters[UNCOVERED])]
            if weight[client] < _MAX_WEIGHT:
                weight[client] += 1
                for e in range(sites_of.start[client], sites_of.start[client + 1]):
                    gain[sites_of.indices[e]] += 1
    return work


@kernel
def closest_sets(sets: Bits, wanted: Bits) -> Ints:
    """For each row of `wanted`, the row of `sets` that shares the most with it."""
    closest = np.zeros(len(wanted), np.int64)
    for w in range(len(wanted)):
        most = -1
        for s in range(len(sets)):
            shared = 0
            for index in range(sets.shape[1]):
                shared += count_bits(sets[s, index] & wanted[w, index])
            if shared > most:
                most, closest[w] = shared, s
    return closest


class SwapSearch:
    """Resumable, and the same for the same seed. Every client must have a site."""

    def __init__(
        self,
        sites_of: Pattern,
        site_count: int,
        start: Ints,
        budget: int,
        seed: int,
        weights: Array | None = None,
    ) -> None:
        """The greedy rule fills up the sites of `start`."""
        n, slots = len(sites_of.start) - 1, min(budget, site_count)
        self._cover = sites_of, transposed(sites_of, site_count)
        weights = np.ones(n, np.int32) if weights is None else weights.copy()
        table_pays = slots < max(200, 12 * len(sites_of.indices) / site_count)
        table_rows = site_count if table_pays and site_count * slots <= _MAX_TABLE_ENTRIES else 1
        self._state = state = State(
            open_site=np.full(slots, -1),
            times_covered=np.zeros(n, np.int32),
            slot_sum=np.zeros(n, np.int32),
            weight=weights,
            gain=_sums(self._cover[1], weights),
            loss=np.zeros(slots, np.int32),
            regained=np.zeros((table_rows, slots), np.int32),
            uncovered=np.arange(n, dtype=np.int32),
            place=np.arange(n, dtype=np.int32),
            last_moved=np.zeros(site_count, np.int64),
            mark=np.zeros(n, np.int32),
            counters=np.array([n, 0, -1, -1, seed % 2**63]),
        )
        for slot in range(slots):
            site = start[slot] if slot < len(start) else state.gain.argmax()
            _move(*self._cover, state, slot, int(site))

    @classmethod
    def of_bits(
        cls, by_client: Bits, site_count: int, budget: int, start: Bits, seed: int
    ) -> "SwapSearch":
        """`start` holds, for each site of an earlier solution, the clients that it covers."""
        inherited = closest_sets(
            transpose(by_client, site_count), start[start.any(axis=1)][:budget]
        )
        return cls(_lists(by_client), site_count, inherited, budget, seed)

    @property
    def weights(self) -> Array:
        return self._state.weight

    @property
    def uncovered(self) -> int:
        return int(self._state.counters[UNCOVERED])

    @property
    def sites(self) -> Ints:
        return np.unique(self._state.open_site)

    def advance(self, effort: int) -> int:
        """Returns the work done, in steps of about a nanosecond."""
        done = _search(*self._cover, self._state, effort)
        count_work(done)
        return done
