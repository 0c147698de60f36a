"""With many centers the LP is fractional in separate places, and one tree would have to try every
combination of them. This solves each on its own, after CombiLP (Savchynskyy et al. 2013).

Only the clients in those places must be served. The others keep their prices, as in the Lagrangian
relaxation, so the problem falls apart into regions, but for the count of centers. A dynamic program
shares that out. Its value is a lower bound; and where its solution makes some other client pay more
than was reckoned, that client must be served too from then on.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pcbench.arrays import Bools, Floats, Ints
from pcbench.kernels.compiled import kernel
from pcbench.kernels.sparse import of_sizes
from pcbench.nearby.lists import savings
from pcbench.problems.median.relaxation import CLOSED, FREE, OPEN, ROUNDING_MARGIN
from pcbench.problems.median.sparse.region import Region, best_sums
from pcbench.problems.median.sparse.truncated import Truncated, TruncatedTask, with_savers
from pcbench.problems.median.sparse.tuning import RegionTuning
from pcbench.problems.median.tree import Node


class Regions:
    def __init__(self, problem: TruncatedTask, node: Node, tuning: RegionTuning) -> None:
        self.problem, self.node, self.tuning = problem, node, tuning
        self._tree_work_before = problem.work
        self.work = self._turns = 0
        self._is_stuck = False
        lists = node.lists
        self._rows = lists.rows
        self._prices, in_doubt = self._with_margins()
        self._hopeless = self._prices + 2 * (problem.task.best - node.bound)
        """A cost at which one client alone keeps a solution from beating the incumbent."""
        self._is_free = node.status == FREE
        self._left = int(problem.p[0] - (node.status == OPEN).sum())
        would_use = in_doubt[lists.indices] & (lists.value < self._prices[self._rows])
        must_be_served = np.bincount(self._rows, would_use, len(self._prices)) > 0
        self._horizon = np.where(must_be_served, self.tuning.horizon * self._prices, -1.0)
        """Of the sites that each client sees; below 0 if it keeps its price."""
        self._regions: dict[bytes, tuple[Ints, Region]] = {}
        self._split()
        counts = [in_doubt[columns].sum() for columns, _ in self._regions.values()]
        self._is_one = max(counts, default=1) > self.tuning.mostly_one * max(1, sum(counts))

    @property
    def all_work(self) -> int:
        """With the one tree's since these were drawn."""
        return self.work + self.problem.work - self._tree_work_before

    def have_the_turn(self, tree_pairs: int) -> bool:
        if self._is_stuck or self._is_one:
            return False
        is_behind = self.work < self.tuning.turns * (self.all_work - self.work)
        return is_behind or tree_pairs > self.tuning.most_tree_pairs

    def step(self) -> None:
        problem, regions = self.problem, [region for _, region in self._regions.values()]
        tables = [each.lower for each in regions] + [-best_sums(self._lone_worth)]
        total, (*counts, lone_count) = _shared_out(tables, self._left)
        budget = 0 if problem.task.is_location else self._left
        self.work += sum(map(len, tables[:-1])) * (budget + 200) // 8
        problem.prove(self._constant + total)
        is_refined = False
        for region, count in zip(regions, counts, strict=True):
            problem.run.checkpoint()
            is_refined |= region.refine(count, self._tolerance, self.tuning.nodes_at_once)
            self.work += region.problem.work
            region.problem.work = 0
        chosen = self.node.status == OPEN
        best_lone = np.argsort(-self._lone_worth, kind="stable")[:lone_count]
        chosen[self._lone[best_lone[self._lone_worth[best_lone] >= 0]]] = True
        for (columns, region), count in zip(self._regions.values(), counts, strict=True):
            chosen[columns[region.columns[count]]] = True
        self._turns += 1
        if not is_refined or self._turns % self.tuning.turns_per_polish == 0:
            problem.polish(chosen * 1.0, self.node.status)
            problem.run.checkpoint()
        if not is_refined:
            self._is_stuck = not self._take_in_misjudged(chosen)

    def _with_margins(self) -> tuple[Floats, Bools]:
        """Prices at which the sites that the LP is sure of are clearly in or out; and the rest."""
        problem = self.problem
        tuning = self.tuning
        node = self.node.copy()
        in_doubt = np.minimum(node.usage, 1 - node.usage) > tuning.fractional
        margin = tuning.margin * problem.task.best / problem.task.center_count
        bonuses = margin * np.where(node.usage > 0.5, -1.0, 1.0) * ~in_doubt
        for _ in range(3):
            problem.run.checkpoint()
            problem.approach(
                node, problem.p[0], tuning.margin_balance, tuning.margin_steps, bonuses
            )
        has_moved = np.abs(node.usage - self.node.usage) > tuning.fractional
        return node.prices.of_rows, in_doubt | has_moved

    def _take_in_misjudged(self, chosen: Bools) -> bool:
        lists, rows, prices = self.node.lists, self._rows, self._prices
        is_open, firsts = chosen[lists.indices], lists.start[:-1]
        paid = np.minimum.reduceat(np.where(is_open, lists.value, np.inf), firsts)
        saved = np.add.reduceat(is_open * np.maximum(prices[rows] - lists.value, 0), firsts)
        reckoned = np.where(self._horizon < 0, prices - saved, self._limits)
        wrong = paid > reckoned + self._tolerance / len(paid)
        horizon = np.maximum(self.tuning.horizon * prices, paid)
        if (wrong := wrong & (horizon > self._horizon)).any():
            self._horizon[wrong] = horizon[wrong]
            self._split()
        return bool(wrong.any())

    def _split(self) -> None:
        lists, rows, prices, m = self.node.lists, self._rows, self._prices, self.problem.m
        n, is_served = len(prices), self._horizon >= 0
        is_seen = (lists.value <= self._horizon[rows]) & self._is_free[lists.indices]
        is_beyond = ~is_seen & (self.node.status[lists.indices] != CLOSED)
        beyond = np.minimum.reduceat(np.where(is_beyond, lists.value, np.inf), lists.start[:-1])
        self._limits = np.minimum(beyond, self._hopeless)
        is_seen &= lists.value < self._limits[rows]
        self._worth = savings(lists, np.where(is_served, 0, prices), m)
        links = sparse.coo_matrix(
            (np.ones(is_seen.sum()), (lists.indices[is_seen], m + rows[is_seen])), (m + n, m + n)
        )
        label = connected_components(links, directed=False)[1]
        has_sites = np.bincount(rows[is_seen], minlength=n) > 0
        in_region = np.bincount(lists.indices[is_seen], minlength=m) > 0
        self._lone = np.flatnonzero(self._is_free & ~in_region)
        fixed_costs = self.problem.fixed_costs
        self._lone_worth = self._worth[self._lone] - fixed_costs[self._lone]
        terms = (
            fixed_costs[self.node.status == OPEN].sum(),
            prices[~is_served].sum(),
            self._limits[is_served & ~has_sites].sum(),
            -self._worth[in_region | (self.node.status == OPEN)].sum(),
        )
        size = prices.sum() + self._limits[is_served].sum() + self._worth[in_region].sum()
        size += terms[0] + 2 * fixed_costs[self._lone[self._lone_worth > 0]].sum()
        self._constant = math.fsum(terms) - ROUNDING_MARGIN * (n + m) * size

        seen = np.flatnonzero(is_seen)
        seen = seen[np.argsort(label[lists.indices[seen]], kind="stable")]
        groups = np.split(seen, np.flatnonzero(np.diff(label[lists.indices[seen]])) + 1)
        known, self._regions = self._regions, {}
        for group in groups if len(seen) else ():
            columns, column = np.unique(lists.indices[group].astype(np.int64), return_inverse=True)
            key = b"".join(
                each.tobytes() for each in (group, self._worth[columns], self._limits[rows[group]])
            )
            self._regions[key] = known.get(key) or (columns, self._region(group, columns, column))
        slack = self.problem.task.best - self.problem.cutoff
        self._tolerance = slack / (1.5 * len(groups) + 1)
        self.work += 30 * len(rows) + 100_000 * len(groups)

    def _region(self, pairs: Ints, columns: Ints, column: Ints) -> Region:
        clients, sizes = np.unique(self._rows[pairs], return_counts=True)
        lists = of_sizes(sizes, column, self.node.lists.value[pairs])
        lists, saved = with_savers(lists, self._worth[columns])
        problem = Truncated(
            lists,
            np.append(self._limits[clients], saved),
            self.problem.fixed_costs[columns],
            self.problem.run,
        )
        prices = np.append(self._prices[clients], saved)
        return Region(
            problem, problem.node(self.node.status[columns], prices, self.node.usage[columns])
        )


@kernel
def _combine(first: Floats, second: Floats, least: Floats) -> None:
    """The least sum of one entry of each, for every sum of their indices."""
    for count in range(min(len(second), len(least))):
        reached = least[count : count + len(first)]
        for k in range(len(reached)):
            reached[k] = min(reached[k], first[k] + second[count])


def _shared_out(tables: list[Floats], budget: int) -> tuple[float, list[int]]:
    """The least sum of one entry from each table, at indices that add up to `budget` at most."""
    counts = [len(table) - 1 for table in tables]
    if sum(counts) <= budget:  # no table rises, so the last entries are the least
        return math.fsum(table[-1] for table in tables), counts
    *first, last = tables
    least = [np.zeros(1)]
    for table in first:
        before = least[-1]
        least.append(after := np.full(min(len(before) + len(table) - 1, budget + 1), np.inf))
        _combine(before, table, after)
    rest = np.minimum(budget - np.arange(len(least[-1])), len(last) - 1)
    totals = least[-1] + last[rest]
    used = int(totals.argmin())
    counts = [int(rest[used])]
    for table, before in zip(reversed(first), reversed(least[:-1]), strict=True):
        options = np.arange(max(0, used - len(before) + 1), min(used + 1, len(table)))
        counts.append(int(options[(table[options] + before[used - options]).argmin()]))
        used -= counts[-1]
    return float(totals.min()), counts[::-1]
