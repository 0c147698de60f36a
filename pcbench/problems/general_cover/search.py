"""Local search for the general forms: open a site for a client that lacks centers, and close the
least useful ones until the budget holds again.

Where everyone must be served, clients that stay short grow heavier, as in `cover.swaps`. Otherwise
a client weighs its demand, and a move that loses some is made only by chance, as in annealing.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.kernels.compiled import helper, kernel, random_below, whole
from pcbench.kernels.sparse import transposed
from pcbench.nearby.lists import CostLists
from pcbench.problems.general_cover.task import Task
from pcbench.work import count_work

_HEAT = 0.02  # of the mean demand at a center: what a move loses at most, about
_TABU_MOVES = 3  # for which a site that has closed stays so, at most


class _Question(NamedTuple):
    by_client: CostLists
    by_site: CostLists
    alpha: int
    demands: Floats
    prices: Floats
    is_fixed: Bools
    serves_all: bool


class _State(NamedTuple):
    is_open: Bools
    centers: Floats
    """That each client has."""
    weight: Floats
    score: Floats
    """The weighted shortfall that opening a site would end, or that closing it would cause."""
    short: Ints
    """The clients that lack centers, then each client's place in that list, then its length."""
    moved_at: Ints
    """For each site; and last, the number of moves so far."""


@helper
def _stake(lacking: float, counts_as: float, is_open: bool) -> float:
    """A site's part in the shortfall of one client, who lacks that many centers."""
    return min(counts_as, max(lacking + counts_as * is_open, 0.0))


@helper
def _reweigh(question: _Question, state: _State, client: int, change: float) -> None:
    start, site, counts_as = question.by_client
    lacking = question.alpha - state.centers[client]
    for e in range(np.uint64(start[client]), np.uint64(start[client + 1])):
        state.score[site[e]] += change * _stake(lacking, counts_as[e], state.is_open[site[e]])


@helper
def _flip(question: _Question, state: _State, site: int) -> int:
    """Open or close it. Returns the work."""
    start, sites, counts_as = question.by_client
    is_open, centers, weight, score, short, moved_at = state
    n, alpha, own_score = len(centers), question.alpha, score[site]
    sign = -1.0 if is_open[site] else 1.0
    work = 50
    for f in range(question.by_site.start[site], question.by_site.start[site + 1]):
        i = whole(question.by_site.indices[f])
        lacked = alpha - centers[i]
        centers[i] += sign * question.by_site.value[f]
        lacking = alpha - centers[i]
        if lacking > 0 >= lacked:
            short[short[-1]], short[n + i] = i, short[-1]
            short[-1] += 1
        elif lacked > 0 >= lacking:
            short[-1] -= 1
            last = short[short[-1]]
            short[short[n + i]], short[n + last] = last, short[n + i]
        # The client's own site comes last, and none counts for more.
        if (
            max(lacked, lacking) + counts_as[start[i + 1] - 1] * is_open[sites[start[i + 1] - 1]]
            <= -1
        ):
            continue
        work += 2 * whole(start[i + 1] - start[i])
        for e in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            j = sites[e]
            before = _stake(lacked, counts_as[e], is_open[j])
            score[j] += weight[i] * (_stake(lacking, counts_as[e], is_open[j]) - before)
    is_open[site], score[site] = not is_open[site], own_score
    moved_at[site] = moved_at[-1]
    return work


@helper
def _least_useful(question: _Question, state: _State, newest: int, bonus: float) -> int:
    chosen, least = -1, np.inf
    for j in range(len(state.is_open)):
        if state.is_open[j] and not question.is_fixed[j]:
            loss = (state.score[j] + bonus * (j == newest)) / (question.prices[j] + 1e-200)
            if (
                chosen < 0
                or loss < least
                or (loss == least and state.moved_at[j] < state.moved_at[chosen])
            ):
                chosen, least = j, loss
    return chosen


@helper
def _most_useful(question: _Question, state: _State, client: int, budget: float) -> int:
    chosen, most = -1, -1.0
    moved_at, tabu = state.moved_at, 1 + random_below(_TABU_MOVES)
    for e in range(question.by_client.start[client], question.by_client.start[client + 1]):
        j = whole(question.by_client.indices[e])
        if not state.is_open[j] and question.prices[j] <= budget:
            gain = (
                state.score[j] / (question.prices[j] + 1e-200) * (moved_at[-1] - moved_at[j] > tabu)
            )
            if gain > most or (gain == most and moved_at[j] < moved_at[chosen]):
                chosen, most = j, gain
    return chosen


@kernel
def _begin(question: _Question, state: _State, sites: Ints) -> None:
    for client in range(len(state.centers)):
        _reweigh(question, state, client, state.weight[client])
    for site in sites:
        _flip(question, state, site)


@kernel
def _search(
    question: _Question,
    state: _State,
    budget: float,
    most_sites: int,
    spared: float,
    effort: int,
    seed: int,
) -> tuple[bool, int]:
    """Whether it has found sites that leave at most `spared` of the demand short; and the work."""
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator)
    short, prices, demands = state.short, question.prices, question.demands
    cost, count, total = 0.0, 0, 0.0
    for j in range(len(prices)):
        cost += prices[j] * state.is_open[j]
        count += state.is_open[j]
    for demand in demands:
        total += demand
    work, newest = len(prices), -1
    while True:
        while cost > budget or count > most_sites:
            luck = -np.log(1 - np.random.random())  # noqa: NPY002
            bonus = 1e100 if question.serves_all else luck * _HEAT * total / count
            site = _least_useful(question, state, newest, bonus)
            if site < 0:
                return False, effort
            work += _flip(question, state, site) + len(prices)
            cost -= prices[site]
            count -= 1
        left = 0.0
        for place in range(short[-1]):
            left += demands[short[place]]
        if (left <= spared and count) or work >= effort or not short[-1]:
            return left <= spared, work
        if question.serves_all:
            client = short[random_below(short[-1])]
            state.weight[client] += 1
            _reweigh(question, state, client, 1.0)
        state.moved_at[-1] += 1
        newest = _most_useful(question, state, short[random_below(short[-1])], budget)
        work += 200 + short[-1]
        if newest >= 0:
            work += _flip(question, state, newest)
            cost += prices[newest]
            count += 1


class Search:
    """At one radius. Resumable, and the same for the same seed."""

    def __init__(self, task: Task, lists: CostLists, sites: Ints, rng: np.random.Generator) -> None:
        self._task, self._rng = task, rng
        n, m = task.n, task.m
        is_fixed = np.isin(np.arange(m), task.open_sites)
        self._question = _Question(
            lists,
            transposed(lists, m),
            task.alpha,
            task.demands,
            task.prices,
            is_fixed,
            task.serves_all,
        )
        short = np.r_[np.arange(n), np.arange(n), n]
        moved_at = np.append(np.zeros(m, np.int64), 2 * _TABU_MOVES)
        self._state = _State(
            np.zeros(m, bool), np.zeros(n), task.demands.copy(), np.zeros(m), short, moved_at
        )
        _begin(self._question, self._state, np.union1d(sites, task.open_sites).astype(np.int64))

    def advance(self, budget: float, spared: float, effort: int) -> tuple[Ints | None, int]:
        """Sites within the budget that leave no more out, if it finds them; and the work."""
        seed = int(self._rng.integers(2**31))
        most = self._task.most_sites
        is_found, work = _search(
            self._question, self._state, float(budget), most, spared, effort, seed
        )
        count_work(work)
        return np.flatnonzero(self._state.is_open) if is_found else None, work
