"""Decide a cover by trying every choice, which is quickest with a tiny budget and a weak LP.

Take the uncovered client that has the fewest sites left, and open each of them in turn. A site that
has been tried stays closed in the later branches.
"""

from typing import Annotated, Any

import numpy as np

from pcbench.arrays import Bits, Ints, Words
from pcbench.cover.answer import NO, Answer, Verdict
from pcbench.cover.bits import ONE, count_bits, flip, lowest_bit, pack, transpose
from pcbench.cover.reduce import Reduced
from pcbench.kernels.compiled import helper, kernel

_WORK_PER_STEP = 20_000_000
_COVERED, _EXHAUSTED = -2, -1


@helper
def _first(bits: Bits) -> int:
    for index in range(len(bits)):
        if bits[index]:
            return int(64 * index + lowest_bit(bits[index]))
    return -1


@helper
def _choices(by_client: Bits, uncovered: Bits, allowed: Bits, is_last: bool, choices: Bits) -> int:
    """The sites of the tightest client, or for the last center those of all. Returns the work."""
    fewest, work = 2**62, 10
    for w in range(len(allowed)):
        choices[w] = allowed[w]
    for index in range(len(uncovered)):
        word = uncovered[index]
        while word and fewest:
            client, count = 64 * index + lowest_bit(word), 0
            word, work = word & (word - ONE), work + 1 + len(allowed)
            for w in range(len(allowed)):
                count += count_bits(by_client[client, w] & (choices[w] if is_last else allowed[w]))
            if is_last or count < fewest:
                fewest = count
                for w in range(len(allowed)):
                    choices[w] = by_client[client, w] & (choices[w] if is_last else allowed[w])
    return work


@kernel
def _go_on(
    by_client: Bits,
    by_site: Bits,
    uncovered: Bits,
    sites: Annotated[Words, 3],
    chosen: Ints,
    depth: int,
    effort: int,
) -> tuple[int, int]:
    """`sites[d]` holds those allowed at depth d, and those yet to try. Returns (depth, work)."""
    work = 0
    while depth >= 0 and work < effort:
        allowed, untried = sites[depth, 0], sites[depth, 1]
        if chosen[depth] < 0:
            work += _choices(
                by_client, uncovered[depth], allowed, depth == len(chosen) - 1, untried
            )
        site = chosen[depth] = _first(untried)
        if site < 0:
            depth -= 1
            continue
        flip(untried, site)
        flip(allowed, site)
        for w in range(by_site.shape[1]):
            uncovered[depth + 1, w] = uncovered[depth, w] & ~by_site[site, w]
        if _first(uncovered[depth + 1]) < 0:
            return _COVERED, work
        depth += 1
        for w in range(len(allowed)):
            sites[depth, 0, w] = allowed[w]
    return depth, work


class Enumeration:
    def __init__(self, reduced: Reduced, budget: int) -> None:
        self._cover = reduced.bits, transpose(reduced.bits, len(reduced.sites))
        self._uncovered = pack(np.ones((budget + 1, len(reduced.clients)), bool))
        self._sites = pack(np.ones((2 * budget, len(reduced.sites)), bool)).reshape(budget, 2, -1)
        self._chosen, self._depth = np.full(budget, -1), 0
        self.answer: Answer | None = None

    def step(self) -> int:
        state: tuple[Any, Any, Any] = self._uncovered, self._sites, self._chosen
        self._depth, work = _go_on(*self._cover, *state, self._depth, _WORK_PER_STEP)
        if self._depth == _COVERED:
            self.answer = Answer(Verdict.YES, self._chosen[self._chosen >= 0])
        elif self._depth == _EXHAUSTED:
            self.answer = NO
        return work + 1
