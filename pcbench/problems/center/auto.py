"""pcbench's own exact method, and the local search inside it.

Both put the covering question at falling radii. A swap search answers nearly every yes within
milliseconds, so what is left is one proof that nothing beats the incumbent: by reductions, by the
LP, or by branch and cut. docs/algorithms.md gives the reasons for each part.
"""

import math
from collections.abc import Callable

from pcbench.cover.answer import Verdict
from pcbench.cover.branch_and_cut import BranchAndCut
from pcbench.cover.contest import Aim, Proof, Rules
from pcbench.cover.reduce import Reduced
from pcbench.cover.simplex import MAX_ROWS
from pcbench.problems.center.attempt import Attempt
from pcbench.problems.center.bounds import far_apart_bound, farthest_first
from pcbench.problems.center.task import Task
from pcbench.problems.center.working_set import WorkingSet
from pcbench.problems.run import Run
from pcbench.problems.spec import BUILT_IN

# Effort is counted in steps of about a nanosecond.
_QUICK_EFFORT = 10**7
_FIRST_TOP_EFFORT = 2 * 10**8
_LP_EFFORT = 10**9


def auto(task: Task) -> None:
    """Exact. The model at each radius is the set cover: min sum(y), every client covered."""
    Descent(task, provers(task.run)).go(patience=math.inf)


def local_search(task: Task) -> None:
    """The swap search alone. It ends at the time limit, or when one radius uses up its patience."""
    patience = float(task.run.options.parameters["patience"])
    if not patience:
        size = task.costs.shape[1] * task.p
        patience = 1e-3 * size if task.run.options.time_limit else min(2e-5 * size, 5)
    Descent(task, ()).go(patience * 1e9)


def provers(run: Run) -> tuple[Callable[[Reduced, int], Proof], ...]:
    def by_solver(reduced: Reduced, budget: int) -> Proof:
        from pcbench.cover.solver_proof import SolverProof

        return SolverProof(reduced.covers, budget, run.solver_settings)

    def built_in(reduced: Reduced, budget: int) -> Proof:
        if len(reduced.clients) > MAX_ROWS:
            return by_solver(reduced, budget)
        return BranchAndCut(reduced.covers, budget, run.options.seed)

    return (built_in, by_solver) if run.options.solver == BUILT_IN else (by_solver,)


class Descent:
    def __init__(self, task: Task, provers: tuple[Callable[[Reduced, int], Proof], ...]) -> None:
        self.run = run = task.run
        self.sites, far_apart = farthest_first(task, [0])
        task.offer(self.sites)
        proof = far_apart_bound(task, far_apart)
        run.prove(proof.bound, proof if proof.bound < math.inf else None)
        run.checkpoint()
        self.working = WorkingSet(task, far_apart)
        self.rules = Rules(provers, run.options.seed, run.options.threads, lambda: run.finished)
        self._climb: Attempt | None = None
        self._ceiling, self._allowance = math.inf, 0

    def go(self, patience: float) -> None:
        run = self.run
        floor = run.lower
        while True:
            self._bisect(floor)
            before = run.upper
            if self._attack_top(patience) is not Verdict.YES:
                return
            # Where radii lie close together, one success suggests that more are near.
            floor = run.upper - 4 * (before - run.upper)

    def _bisect(self, floor: float) -> None:
        """Quick attempts between `floor` and the incumbent. One that fails only steers."""
        run = self.run
        while (limit := self._between(max(floor, run.lower), run.upper)) < run.upper:
            attempt = self._attempt(limit)
            if attempt.play(_QUICK_EFFORT) is Verdict.UNKNOWN:
                floor = limit
            self.sites = attempt.sites

    def _attack_top(self, patience: float) -> Verdict:
        """Beat the incumbent or prove it best, now and then stopping to raise the lower bound."""
        run = self.run
        attempt = self._attempt(run.upper)
        effort = min(patience, _FIRST_TOP_EFFORT)
        while (verdict := attempt.play(effort)) is Verdict.UNKNOWN:
            if self.rules.provers:
                # The first rounds bring the LP's bound; later ones matter if no proof is in sight.
                share = 1 / 16 if attempt.promising else 1 / 4
                self._raise_bound(max(share * effort, min(effort, _LP_EFFORT) / 2))
            if run.upper < attempt.limit:
                return Verdict.YES
            if effort >= patience or attempt.seconds >= (run.options.subproblem_limit or math.inf):
                break
            effort = min(patience, 2 * effort)
        self.sites = attempt.sites
        return verdict

    def _raise_bound(self, effort: float) -> None:
        """Search upwards with proofs, so that a run that is cut short still has a good bound.

        The first pass uses the LP alone. In later ones each proof has an allowance, which grows
        whenever no radius is left below the lowest one that ran out.
        """
        run = self.run
        while effort > 0:
            if self._climb is None or not run.lower < self._climb.limit < run.upper:
                self._ceiling = min(self._ceiling, run.upper)
                limit = self._between(run.lower, self._ceiling, 0.75)
                if limit >= self._ceiling:
                    if self._ceiling == run.upper:
                        return
                    self._ceiling = run.upper
                    self._allowance = max(4 * self._allowance, _LP_EFFORT)
                    continue
                self._climb = self._attempt(limit)
            climb, before = self._climb, self._climb.work
            if self._allowance:
                verdict = climb.play(min(before + effort, self._allowance), Aim.PROOF)
                ran_out = climb.work >= self._allowance
            else:
                verdict, ran_out = climb.play(before + effort, Aim.LP), climb.lp_solved
            effort -= max(climb.work - before, _QUICK_EFFORT)
            if verdict is Verdict.UNKNOWN and ran_out:
                self._ceiling, self._climb = climb.limit, None

    def _between(self, low: float, high: float, share: float = 0.5) -> float:
        """A limit that share of the way up; `high` or more if no cost lies between the two."""
        if high == math.inf:
            return high
        for target in low + share * (high - low), low:
            limit = self.working.first_cost_from(math.nextafter(target, math.inf))
            if limit < high:
                break
        return limit

    def _attempt(self, limit: float) -> Attempt:
        self.run.checkpoint()
        return Attempt(self.working, limit, self.sites, self.rules)
