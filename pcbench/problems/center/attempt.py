"""One attempt to serve every client for less than a limit. It can be paused and taken up again."""

from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.distinct import SiteGroups, columns_of, maximal_sites
from pcbench.cover.portfolio import Portfolio, Strategy
from pcbench.cover.reduce import reduce_bits, unreached_client
from pcbench.problems.center.working_set import WorkingSet
from pcbench.refutation import Refutation
from pcbench.search.attempt import SubsetAttempt


class CoverAttempt(SubsetAttempt):
    def __init__(self, working: WorkingSet, limit: float, strategy: Strategy) -> None:
        super().__init__(working.task.run, limit, strategy)
        self.working, self.task = working, working.task
        self._bits = np.empty((0, -(-self.task.costs.shape[1] // 64)), np.uint64)
        grouping = working.is_subset and self.run.options.reduce
        self._groups = SiteGroups(self.task.costs.shape[1]) if grouping else None
        self._pool: Ints | None = None

    def _radius(self) -> float:
        return self.working.last_cost_below(self.limit)

    def _shortcut(self) -> Verdict | None:
        while True:
            self._take_in_new_clients()
            if unreached := unreached_client(self._bits):
                self._refute(unreached)
                return Verdict.NO
            if (sites := self._search_the_pool()) is None:
                return None
            if self._submit(sites):
                return Verdict.YES
            self.run.checkpoint()

    def _subset_portfolio(self) -> Portfolio:
        return self._portfolio_among(self._candidates(), self.strategy)

    def _subset_clients(self) -> Ints:
        return self.working.clients[: len(self._bits)]

    def _submit(self, sites: Ints) -> bool:
        sites = np.unique(sites if len(sites) else self.working.sites)
        return self.working.submit(sites, self.limit, len(self._bits))

    def _submit_fractional(self, sites: Ints, shares: Floats) -> bool:
        return self.working.is_subset and self.working.submit_fractional(sites, shares, self.limit)

    def _refute(self, refutation: Refutation | None) -> None:
        bound = self.working.first_cost_from(self.limit)
        self.run.refute(bound, refutation and refutation.among(self.working.clients))

    def _take_in_new_clients(self) -> None:
        added = self.working.cheaper_than(self.limit, len(self._bits))
        self._bits = np.vstack([self._bits, added])
        if self._groups is not None:
            self._groups.add_clients(added)

    def _candidates(self) -> Ints | None:
        """Sites among which there is a cover if there is any; None for all sites."""
        if self._groups is None:
            return None
        sites = self._groups.one_of_each()
        if len(sites) > self.working.tuning.pool_from * len(self._bits):
            sites = self._pool = maximal_sites(self._bits, sites)
        return sites

    def _search_the_pool(self) -> Ints | None:
        """The last candidates often still hold a cover. If they do not, that proves nothing."""
        if self._pool is None or not columns_of(self._bits, self._pool).any(axis=1).all():
            return None
        portfolio = self._portfolio_among(self._pool, replace(self.strategy, provers=(), threads=1))
        found = portfolio.play(self.working.tuning.pool_work).sites
        return None if found is None else portfolio.reduced.with_forced(found)

    def _portfolio_among(self, sites: Ints | None, strategy: Strategy) -> Portfolio:
        enabled = self.run.options.reduce
        if sites is None:
            reduced = reduce_bits(self._bits, self.task.costs.shape[1], enabled)
        else:
            reduced = reduce_bits(columns_of(self._bits, sites), len(sites), enabled).among(sites)
        return Portfolio.starting_at(self.working.sites, self._bits, reduced, self.task.p, strategy)
