"""One attempt to serve every client for less than a limit. It can be paused and taken up again."""

import time
from dataclasses import replace

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.bits import transpose
from pcbench.cover.contest import Contest, Rules
from pcbench.cover.distinct import SiteGroups, columns_of
from pcbench.cover.reduce import reduce_bits
from pcbench.problems.bracket import Reply
from pcbench.problems.center.working_set import WorkingSet
from pcbench.problems.events import Subproblem


class Attempt:
    def __init__(self, working: WorkingSet, limit: float, start: Ints, rules: Rules) -> None:
        """`start` holds sites to search from."""
        self.working, self.limit, self.sites, self.rules = working, limit, start, rules
        self.task = working.task
        self.contest: Contest | None = None
        self.seconds = self._reduction_seconds = 0.0
        self._bits = np.empty((0, -(-self.task.costs.shape[1] // 64)), np.uint64)
        self._groups = SiteGroups(self.task.costs.shape[1]) if working.is_subset else None
        self._grouped = 0

    @property
    def work(self) -> int:
        return 0 if self.contest is None else self.contest.work

    @property
    def promising(self) -> bool:
        return self.contest is not None and self.contest.promising

    def play(self, effort: float, proof_only: bool = False) -> Verdict:
        """Work until there is a verdict, or one cover has taken `effort` in all."""
        start = time.perf_counter()
        verdict = Verdict.UNKNOWN
        try:
            verdict = self._play(effort, proof_only)
            return verdict
        finally:
            self._log(verdict, time.perf_counter() - start)

    def _play(self, effort: float, proof_only: bool) -> Verdict:
        while True:
            self.task.run.checkpoint()
            if self.contest is None:
                added = self.working.cheaper_than(self.limit, len(self._bits))
                self._bits = np.vstack([self._bits, added])
                if not (reached := self._bits.any(axis=1)).all():
                    return self._refuted(np.flatnonzero(~reached)[:1], np.ones(1, np.int64))
                self.contest = self._new_contest()
            answer = self.contest.play(effort, proof_only)
            reduced = self.contest.reduced
            if answer.verdict is Verdict.NO:
                return self._refuted(*reduced.whole_weights(answer.weights))
            if answer.sites is None:
                return Verdict.UNKNOWN
            self.sites = np.unique(reduced.with_forced(answer.sites))
            if self.working.submit(self.sites, self.limit):
                return Verdict.YES
            self.contest = None

    def _new_contest(self) -> Contest:
        start = time.perf_counter()
        bits, sites = self._bits, np.arange(self.task.costs.shape[1])
        if self._groups is not None:
            self._groups.add_clients(bits[self._grouped :])
            self._grouped = len(bits)
            sites = self._groups.one_of_each()
            bits = columns_of(bits, sites)
        reduced = reduce_bits(bits, len(sites), self.task.run.options.reduce)
        reduced = replace(reduced, sites=sites[reduced.sites], forced=sites[reduced.forced])
        self._reduction_seconds += time.perf_counter() - start
        reach = transpose(columns_of(self._bits[reduced.clients], self.sites), len(self.sites))
        return Contest(reduced, self.task.p - len(reduced.forced), reach, self.rules)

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
        radius = self.working.last_cost_below(self.limit)
        self.task.run.log(
            Subproblem(method, radius, *size, verdict.value, seconds, self._reduction_seconds)
        )
        self._reduction_seconds = 0.0
