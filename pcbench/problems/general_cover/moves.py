"""The compiled moves of the general forms' local search.

The main move opens a site for a client that lacks centers, and closes the least useful ones until
the budget holds again. Where everyone must be served, clients that stay short grow heavier, as in
`cover.swaps`. Otherwise a client weighs its demand, a move that loses some is made only by chance,
as in annealing, and every other move shifts one center to the best site nearby.

A client of weight 0 has no part in the sites' scores, which saves most of a move's time. Whether
it is served is still counted exactly.
"""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.kernels.compiled import helper, kernel, random_below, whole
from pcbench.nearby.lists import CostLists

TABU_MOVES = 3  # for which a site that has closed stays so, at most
_GREEDY_FALL = 0.95  # of the score for its price that a site needs, from one pass to the next
_TINY_PRICE = 1e-200  # keeps a free site's score for its price finite
COST, LEFT_OUT = range(2)
"""The entries of `State.totals`."""


class Question(NamedTuple):
    by_client: CostLists
    by_site: CostLists
    """The pairs within the radius, each with the number of centers that it counts as."""
    alpha: int
    largest_count: float
    demands: Floats
    prices: Floats
    is_fixed: Bools
    serves_all: bool
    most_sites: int


class State(NamedTuple):
    is_open: Bools
    centers: Floats
    """The number of centers that each client has."""
    weight: Floats
    score: Floats
    """The weighted shortfall that opening a site would end, or that closing it would cause."""
    short: Ints
    """The set of the clients that lack centers."""
    opened: Ints
    """The set of the open sites. A set is its members, then each one's place, then its size."""
    moved_at: Ints
    """The move at which each site last changed; and last, the number of moves so far."""
    totals: Floats


class Goal(NamedTuple):
    """A solution costs at most `budget`, and leaves at most `spared` of the demand out.

    After each solution, the next must be better by the steps. With both at 0, the first will do.
    """

    budget: float
    spared: float
    cost_step: float = 0.0
    demand_step: float = 0.0


@helper
def _add(members: Ints, item: int) -> None:
    members[members[-1]], members[len(members) // 2 + item] = item, members[-1]
    members[-1] += 1


@helper
def _remove(members: Ints, item: int) -> None:
    places = len(members) // 2
    members[-1] -= 1
    last = members[members[-1]]
    members[members[places + item]], members[places + last] = last, members[places + item]


@helper
def _stake(lacking: float, counts_as: float, is_open: bool) -> float:
    """Return a site's part in the shortfall of one client, who lacks that many centers."""
    return min(counts_as, max(lacking + counts_as * is_open, 0.0))


@helper
def _reweigh(question: Question, state: State, client: int, change: float) -> None:
    start, site, counts_as = question.by_client
    lacking = question.alpha - state.centers[client]
    for e in range(np.uint64(start[client]), np.uint64(start[client + 1])):
        state.score[site[e]] += change * _stake(lacking, counts_as[e], state.is_open[site[e]])


@kernel
def _flip(question: Question, state: State, site: int) -> int:
    """Open the site if it is closed, and else close it. Returns the work."""
    start, sites, counts_as = question.by_client
    site_start, clients, gives = question.by_site
    is_open, centers, weight, score, short, opened, moved_at, totals = state
    alpha, demands, own_score = question.alpha, question.demands, score[site]
    sign = -1.0 if is_open[site] else 1.0
    work = 100 + 6 * whole(site_start[site + 1] - site_start[site])
    for f in range(np.uint64(site_start[site]), np.uint64(site_start[site + 1])):
        i = whole(clients[f])
        lacked = alpha - centers[i]
        centers[i] += sign * gives[f]
        lacking = alpha - centers[i]
        if lacking > 0 >= lacked:
            _add(short, i)
            totals[LEFT_OUT] += demands[i]
        elif lacked > 0 >= lacking:
            _remove(short, i)
            totals[LEFT_OUT] -= demands[i]
        if weight[i] == 0 or max(lacked, lacking) + question.largest_count <= 0:
            continue
        work += 20 + 2 * whole(start[i + 1] - start[i])
        for e in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            j = sites[e]
            before = _stake(lacked, counts_as[e], is_open[j])
            score[j] += weight[i] * (_stake(lacking, counts_as[e], is_open[j]) - before)
    if is_open[site]:
        _remove(opened, site)
    else:
        _add(opened, site)
    totals[COST] += sign * question.prices[site]
    is_open[site], score[site] = not is_open[site], own_score
    moved_at[site] = moved_at[-1]
    return work


@helper
def _least_useful(question: Question, state: State, newest: int, favour: float) -> int:
    """Return the open site with the least score for its price, or -1 if all are fixed.

    The newest site's score counts `favour` times.
    """
    score, moved_at, prices, is_fixed = (
        state.score,
        state.moved_at,
        question.prices,
        question.is_fixed,
    )
    chosen, least = -1, np.inf
    for j in state.opened[: state.opened[-1]]:
        loss = (favour * (score[j] + 1e-9) if j == newest else score[j]) / (prices[j] + _TINY_PRICE)
        if loss > least or is_fixed[j]:
            continue
        if chosen < 0 or loss < least or moved_at[j] < moved_at[chosen]:
            chosen, least = j, loss
    return chosen


@helper
def _most_useful(question: Question, state: State, client: int, budget: float) -> int:
    """Return the client's closed site with the best score for its price, or -1."""
    chosen, most = -1, -1.0
    moved_at, tabu = state.moved_at, 1 + random_below(TABU_MOVES)
    for e in range(question.by_client.start[client], question.by_client.start[client + 1]):
        j = whole(question.by_client.indices[e])
        if not state.is_open[j] and question.prices[j] <= budget:
            is_allowed = moved_at[-1] - moved_at[j] > tabu
            gain = state.score[j] / (question.prices[j] + _TINY_PRICE) if is_allowed else 0.0
            if gain > most or (gain == most and moved_at[j] < moved_at[chosen]):
                chosen, most = j, gain
    return chosen


@helper
def _shift(question: Question, state: State, budget: float) -> int:
    """Move a random center to a better site of one of its clients, if any. Returns the work."""
    short, prices, score = state.short, question.prices, state.score
    site = state.opened[random_below(state.opened[-1])]
    if question.is_fixed[site]:
        return 100
    short_before = short[-1]
    work = _flip(question, state, site)
    if short[-1] == short_before:
        return work
    client = short[short_before + random_below(short[-1] - short_before)]
    best, affordable = site, budget - state.totals[COST]
    for e in range(question.by_client.start[client], question.by_client.start[client + 1]):
        j = whole(question.by_client.indices[e])
        if score[j] >= score[best] and not state.is_open[j] and prices[j] <= affordable:
            best = j
    return work + _flip(question, state, best)


@kernel
def begin(question: Question, state: State, sites: Ints) -> None:
    """Work out the scores with no site open, and then open these."""
    for client in range(len(state.centers)):
        if state.weight[client]:
            _reweigh(question, state, client, state.weight[client])
    for site in sites:
        _flip(question, state, site)


@kernel
def fill_greedily(question: Question, state: State, goal: Goal) -> int:
    """Open sites while the budget allows and too much is left out. Returns the work.

    Each pass takes the sites that have nearly the best score for their price.
    """
    is_open, score, totals, prices = state.is_open, state.score, state.totals, question.prices
    enough, work = np.inf, 0
    while enough > 0:
        best = 0.0
        work += 3 * len(prices)
        for j in range(len(prices)):
            if totals[LEFT_OUT] <= goal.spared or state.opened[-1] >= question.most_sites:
                return work
            if not is_open[j] and score[j] > 1e-9 and totals[COST] + prices[j] <= goal.budget:
                worth = score[j] / (prices[j] + _TINY_PRICE)
                if worth >= enough:
                    work += _flip(question, state, j)
                else:
                    best = max(best, worth)
        enough = _GREEDY_FALL * best
    return work


@kernel
def search(
    question: Question, state: State, goal: Goal, heat: float, effort: int, seed: int
) -> tuple[Ints, Goal, int]:
    """Return the last solution found within the effort, if any, the next goal, and the work.

    A new site stays although it is about `heat` times less useful than the one that it replaces.
    """
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator)
    short, opened, totals = state.short, state.opened, state.totals
    budget, spared, cost_step, demand_step = goal
    found, work, newest = opened[:0].copy(), 0, -1
    while True:
        while totals[COST] > budget or opened[-1] > question.most_sites:
            luck = -np.log(1 - np.random.random())  # noqa: NPY002
            favour = 1e50 if question.serves_all else 1 + heat * luck
            site = _least_useful(question, state, newest, favour)
            if site < 0:
                return found, Goal(budget, spared, cost_step, demand_step), effort
            work += _flip(question, state, site) + 2 * opened[-1]
        if opened[-1] and (totals[LEFT_OUT] <= spared or not short[-1]):
            found = opened[: opened[-1]].copy()
            if cost_step:
                budget, newest = totals[COST] - cost_step, -1
                continue
            if not demand_step or not short[-1]:
                break
            spared = totals[LEFT_OUT] - demand_step
        if work >= effort or not short[-1]:
            break
        state.moved_at[-1] += 1
        work += 300
        if question.serves_all:
            client = short[random_below(short[-1])]
            state.weight[client] += 1
            _reweigh(question, state, client, 1.0)
        elif opened[-1] and random_below(2):
            work += _shift(question, state, budget)
            continue
        newest = _most_useful(question, state, short[random_below(short[-1])], budget)
        if newest >= 0:
            work += _flip(question, state, newest)
    return found, Goal(budget, spared, cost_step, demand_step), work
