"""One attempt to serve every client for less than a limit. It can be paused and taken up again."""

import time
from dataclasses import replace

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.bits import transpose
from pcbench.cover.contest import Aim, Contest, Rules
from pcbench.cover.distinct import SiteGroups, columns_of, maximal_sites
from pcbench.cover.reduce import reduce_bits
from pcbench.problems.bracket import Reply
from pcbench.problems.center.working_set import WorkingSet
from pcbench.problems.events import Subproblem

_POOL_FROM_SITES_PER_CLIENT = 20
_POOL_EFFORT = 10**7


class Attempt:
    def __init__(self, working: WorkingSet, limit: float, start: Ints, rules: Rules) -> None:
        """`start` holds sites to search from."""
        self.working, self.limit, self.sites, self.rules = working, limit, start, rules
        self.task = working.task
        self.contest: Contest | None = None
        self.seconds = self._reduction_seconds = 0.0
        self._bits = np.empty((0, -(-self.task.costs.shape[1] // 64)), np.uint64)
        grouping = working.is_subset and self.task.run.options.reduce
        self._groups = SiteGroups(self.task.costs.shape[1]) if grouping else None
        self._pool: Ints | None = None

    @property
    def work(self) -> int:
        return 0 if self.contest is None else self.contest.work

    @property
    def promising(self) -> bool:
        return self.contest is not None and self.contest.promising

    @property
    def lp_solved(self) -> bool:
        return self.contest is not None and self.contest.lp_solved

    def play(self, effort: float, aim: Aim = Aim.ANSWER) -> Verdict:
        """Work until there is a verdict, or one cover has taken `effort` in all."""
        self.task.run.checkpoint()
        start = time.perf_counter()
        verdict = Verdict.UNKNOWN
        try:
            verdict = self._play(effort, aim)
            return verdict
        finally:
            self._log(verdict, time.perf_counter() - start)

    def _play(self, effort: float, aim: Aim) -> Verdict:
        while True:
            self.task.run.checkpoint()
            sites = None
            if self.contest is None:
                self._take_in_new_clients()
                if not (reached := self._bits.any(axis=1)).all():
                    return self._refuted(np.flatnonzero(~reached)[:1], np.ones(1, np.int64))
                sites = self._search_the_pool()
            if sites is None:
                self.contest = self.contest or self._contest_among(self._candidates(), self.rules)
                answer, reduced = self.contest.play(effort, aim), self.contest.reduced
                if answer.verdict is Verdict.NO:
                    return self._refuted(*reduced.whole_weights(answer.weights))
                if answer.sites is None:
                    return Verdict.UNKNOWN
                sites = reduced.with_forced(answer.sites)
            self.sites = np.unique(sites)
            if self.working.submit(self.sites, self.limit):
                return Verdict.YES
            self.contest = None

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
        if len(sites) > _POOL_FROM_SITES_PER_CLIENT * len(self._bits):
            sites = self._pool = maximal_sites(self._bits, sites)
        return sites

    def _search_the_pool(self) -> Ints | None:
        """The last candidates often still hold a cover. If they do not, that proves nothing."""
        if self._pool is None or not columns_of(self._bits, self._pool).any(axis=1).all():
            return None
        contest = self._contest_among(self._pool, replace(self.rules, provers=(), threads=1))
        found = contest.play(_POOL_EFFORT).sites
        return None if found is None else contest.reduced.with_forced(found)

    def _contest_among(self, sites: Ints | None, rules: Rules) -> Contest:
        start, enabled = time.perf_counter(), self.task.run.options.reduce
        if sites is None:
            reduced = reduce_bits(self._bits, self.task.costs.shape[1], enabled)
        else:
            reduced = reduce_bits(columns_of(self._bits, sites), len(sites), enabled)
            reduced = replace(reduced, sites=sites[reduced.sites], forced=sites[reduced.forced])
        self._reduction_seconds += time.perf_counter() - start
        reach = transpose(columns_of(self._bits, self.sites)[reduced.clients], len(self.sites))
        return Contest(reduced, self.task.p - len(reduced.forced), reach, rules)

    def _refuted(self, rows: Ints | None, weights: Ints | None) -> Verdict:
        bound = self.working.first_cost_from(self.limit)
        reply = Reply(Verdict.NO, None if rows is None else self.working.clients[rows], weights)
        self.task.run.prove(bound, reply.certificate(bound))
        return Verdict.NO

    def _log(self, verdict: Verdict, seconds: float) -> None:
        self.seconds += seconds
        method, size = "reductions", (len(self._bits), self.task.costs.shape[1])
        if self.contest is not None:
            method = self.contest.answered_by
            size = len(self.contest.reduced.clients), len(self.contest.reduced.sites)
        if verdict is Verdict.UNKNOWN and not self.rules.provers:
            verdict = Verdict.NOT_FOUND
        radius = self.working.last_cost_below(self.limit)
        self.task.run.log(
            Subproblem(method, radius, *size, verdict.value, seconds, self._reduction_seconds)
        )
        self._reduction_seconds = 0.0
