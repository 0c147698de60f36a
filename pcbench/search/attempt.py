"""What attempts that end in a Contest between search and proof have in common."""

import time
from abc import ABC, abstractmethod

from pcbench.cover.answer import Verdict
from pcbench.cover.branch_and_cut.simplex import MAX_ROWS
from pcbench.cover.branch_and_cut.tree import BranchAndCut
from pcbench.cover.contest import Aim, Contest, Proof, Rules
from pcbench.cover.reduce import Reduced
from pcbench.runs.events import Subproblem
from pcbench.runs.run import Run
from pcbench.runs.spec import BUILT_IN


def rules_for(run: Run, can_prove: bool = True) -> Rules:
    def by_solver(reduced: Reduced, budget: int) -> Proof:
        from pcbench.cover.solver_proof import SolverProof

        return SolverProof(reduced.covers, budget, run.solver_settings)

    def built_in(reduced: Reduced, budget: int) -> Proof:
        if len(reduced.clients) > MAX_ROWS:
            return by_solver(reduced, budget)
        return BranchAndCut(reduced.covers, budget, run.options.seed)

    provers = (built_in, by_solver) if run.options.solver == BUILT_IN else (by_solver,)
    options = run.options
    return Rules(provers if can_prove else (), options.seed, options.threads, lambda: run.finished)


class ContestAttempt(ABC):
    def __init__(self, run: Run, limit: float, rules: Rules) -> None:
        self.run, self.limit, self.rules = run, limit, rules
        self.contest: Contest | None = None
        self.seconds = self.reduction_seconds = 0.0

    @abstractmethod
    def _play(self, effort: float, aim: Aim) -> Verdict: ...

    @abstractmethod
    def _radius(self) -> float:
        """The largest radius that the limit allows, for the log."""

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
        self.run.checkpoint()
        start, verdict = time.perf_counter(), Verdict.UNKNOWN
        try:
            verdict = self._play(effort, aim)
            return verdict
        finally:
            self._log(verdict, time.perf_counter() - start)

    def _log(self, verdict: Verdict, seconds: float) -> None:
        method, size = "reductions", (0, 0)
        if self.contest is not None:
            method = self.contest.answered_by
            size = len(self.contest.reduced.clients), len(self.contest.reduced.sites)
        if verdict is Verdict.UNKNOWN and not self.rules.provers:
            verdict = Verdict.NOT_FOUND
        times = seconds, self.reduction_seconds
        self.run.log(Subproblem(method, self._radius(), *size, verdict.value, *times))
        self.seconds, self.reduction_seconds = self.seconds + seconds, 0.0
