"""The classic reduction rules for set covering, on bitsets.

- A site whose clients another site covers too is dropped.
- A client whose sites include all those of another client is dropped.
- A client's only site is opened.

They repeat until none applies. The least number of sites that covers everyone is unchanged.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pcbench.arrays import Bits, Bools, Ints, Words
from pcbench.cover.answer import Answer, Verdict
from pcbench.cover.bits import (
    ONE,
    count_bits,
    flip,
    has,
    lowest_bit,
    members,
    pack,
    transpose,
    unpack,
)
from pcbench.kernels.compiled import helper, kernel
from pcbench.refutation import ByTree, ByWeights, Refutation


@dataclass(frozen=True)
class Reduced:
    """`covers[i, j]`: site `sites[j]` covers client `clients[i]`. `forced` sites are open."""

    bits: Bits
    clients: Ints
    sites: Ints
    forced: Ints
    forcing_clients: Ints
    """The client that forced each of those sites."""
    by_rules: bool = True
    """False where the rules were off, and the cover is as it was given."""

    @cached_property
    def covers(self) -> Bools:
        return unpack(self.bits, len(self.sites))

    def among(self, sites: Ints) -> "Reduced":
        """For a cover that was made of these sites of a larger one: in the larger one's numbers."""
        return replace(self, sites=sites[self.sites], forced=sites[self.forced])

    def with_forced(self, columns: Ints) -> Ints:
        """A solution of the reduced cover as sites of the whole one."""
        return np.append(self.forced, self.sites[columns])

    def evident_answer(self, budget: int) -> Answer | None:
        """For the `budget` that is left after the forced sites, if no search is needed."""
        if budget < 0 or (budget == 0 and len(self.clients)):
            return Answer(Verdict.NO, weights=(np.arange(len(self.clients)) == 0).astype(np.int64))
        return None if len(self.clients) else Answer(Verdict.YES, np.empty(0, np.int64))

    def refutation(self, answer: Answer) -> Refutation | None:
        """Of the whole cover, from an answer to this one.

        A site that reaches a forcing client reaches no other client that is left here, so each
        forcing client can weigh as much as the heaviest site.
        """
        if answer.steps is not None:
            return ByTree(
                self.clients, self.forcing_clients, self.bits, len(self.sites), answer.steps
            )
        if (weights := answer.weights) is None:
            return None
        used = np.flatnonzero(weights)
        heaviest = (weights[used] @ unpack(self.bits[used], len(self.sites))).max(initial=1)
        clients = np.append(self.clients[used], self.forcing_clients)
        return ByWeights(clients, np.append(weights[used], np.full(len(self.forced), heaviest)))


def unreached_client(by_client: Bits) -> ByWeights | None:
    unreached = np.flatnonzero(~by_client.any(axis=1))
    return ByWeights.equal(unreached[:1]) if len(unreached) else None


def reduce(covers: Bools, enabled: bool = True) -> Reduced:
    """Every client must have a site."""
    return reduce_bits(pack(covers), covers.shape[1], enabled)


def reduce_bits(by_client: Bits, site_count: int, enabled: bool = True) -> Reduced:
    if not enabled:
        none = np.empty(0, np.int64)
        everyone = np.arange(len(by_client)), np.arange(site_count)
        return Reduced(by_client, *everyone, none, none, by_rules=False)
    live_clients, live_sites = _everyone(len(by_client)), _everyone(site_count)
    by_site = transpose(by_client, site_count)
    forced = _apply_rules(by_client, by_site, live_clients, live_sites)
    clients, sites = members(live_clients), members(live_sites)
    bits = transpose(by_site[sites], len(by_client))[clients]
    return Reduced(bits, clients, sites, forced[:, 1], forced[:, 0])


def undominated_sites(covers: Bools) -> Ints:
    """The first rule alone, for models in which clients are not simply covered."""
    by_client, live_sites = pack(covers), _everyone(covers.shape[1])
    by_site = transpose(by_client, covers.shape[1])
    _drop_sites(by_client, by_site, _everyone(len(covers)), live_sites)
    return members(live_sites)


def undominated_clients(covers: Bools) -> Ints:
    """The second rule alone."""
    by_client, live_clients = pack(covers), _everyone(len(covers))
    by_site = transpose(by_client, covers.shape[1])
    _drop_clients(by_client, by_site, live_clients, _everyone(covers.shape[1]))
    return members(live_clients)


def _everyone(count: int) -> Bits:
    return np.asarray(pack(np.ones((1, count), bool))[0])


@helper
def _supersets(
    own: int, sets: Bits, holders: Bits, live_sets: Bits, live_items: Bits, found: Bits, at: Ints
) -> int:
    """Find the other live sets that hold every live item of set `own`.

    They come back as the non-zero words `found[:count]` at the positions `at[:count]`.
    """
    count = len(live_sets)
    for k in range(count):
        found[k], at[k] = live_sets[k], k
    flip(found, own)
    for index in range(sets.shape[1]):
        word = sets[own, index] & live_items[index]
        while word:
            holds = holders[64 * index + lowest_bit(word)]
            word &= word - ONE
            kept = 0
            for k in range(count):
                found[kept], at[kept] = found[k] & holds[at[k]], at[k]
                kept += found[kept] != 0
            count = kept
            if count == 0:
                return 0
    return count


@kernel
def _drop_sites(by_client: Bits, by_site: Bits, live_clients: Words, live_sites: Words) -> bool:
    found, at = np.empty_like(live_sites), np.empty(len(live_sites), np.int64)
    changed = False
    for site in range(len(by_site)):
        if has(live_sites, site):
            count = _supersets(site, by_site, by_client, live_sites, live_clients, found, at)
            others = False
            for k in range(count):
                others |= found[k] != 0
            if others:
                flip(live_sites, site)
                changed = True
    return changed


@kernel
def _drop_clients(by_client: Bits, by_site: Bits, live_clients: Words, live_sites: Words) -> bool:
    found, at = np.empty_like(live_clients), np.empty(len(live_clients), np.int64)
    changed = False
    for client in range(len(by_client)):
        if has(live_clients, client):
            for k in range(
                _supersets(client, by_client, by_site, live_clients, live_sites, found, at)
            ):
                live_clients[at[k]] &= ~found[k]
                changed |= found[k] != 0
    return changed


@kernel
def _apply_rules(by_client: Bits, by_site: Bits, live_clients: Words, live_sites: Words) -> Ints:
    """Returns a (client, site) row for each forced site."""
    forced, count = np.empty((len(by_client), 2), np.int64), 0
    changed = True
    while changed:
        _drop_sites(by_client, by_site, live_clients, live_sites)
        changed = _drop_clients(by_client, by_site, live_clients, live_sites)
        for client in range(len(by_client)):
            if not has(live_clients, client):
                continue
            options, site = 0, 0
            for index in range(len(live_sites)):
                word = by_client[client, index] & live_sites[index]
                if word:
                    options += count_bits(word)
                    site = 64 * index + lowest_bit(word)
            if options == 1:
                forced[count, 0], forced[count, 1] = client, site
                count += 1
                flip(live_sites, site)
                for index in range(len(live_clients)):
                    live_clients[index] &= ~by_site[site, index]
                changed = True
    return forced[:count].copy()
