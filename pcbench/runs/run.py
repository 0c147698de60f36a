"""One run of one algorithm: its clock, its bounds and its incumbent."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pcbench import clock
from pcbench.limits import memory_shortfall
from pcbench.refutation import ByWeights, Refutation, StepLog
from pcbench.runs.events import (
    Bound,
    Certificate,
    Doubt,
    Event,
    Incumbent,
    Note,
    Proof,
    Remark,
    Solution,
    Subproblem,
)
from pcbench.runs.long_proof import IN_THIS_PROCESS, LongProof
from pcbench.runs.options import BUILT_IN, Options
from pcbench.runs.route import Route
from pcbench.solvers.tuning import Settings

if TYPE_CHECKING:
    from pcbench.cover.solvers import CoverSolver

T = TypeVar("T")
Size = tuple[int, int]
Log = Callable[..., None]


class Finished(Exception):
    """Raised by `Run.checkpoint` when there is no gap or no time left."""


class Run:
    def __init__(
        self,
        options: Options,
        report: Callable[[Event], None],
        route: Route = Route.DENSE,
        tunings: Sequence[object] = (),
        scratch: Path | None = None,
        users_solver: "CoverSolver | None" = None,
        long_proof: LongProof = IN_THIS_PROCESS,
    ) -> None:
        """Long proofs are streamed to files in `scratch`, or else stay in memory."""
        self.options = replace(options, target=None)  # it may be a published value
        self._target = -math.inf if options.target is None else options.target
        self.users_solver = users_solver
        self.long_proof = long_proof
        self.earlier_seconds = 0.0
        """The time that the runs took whose checkpoint this one goes on from."""
        self.save_open_proof: Callable[[], None] | None = None
        """Writes a checkpoint of the proof that is under way, if there is one."""
        self.route = route
        self._tunings = tunings
        self.lower = 0.0
        self.upper = math.inf
        self.solution: Solution | None = None
        self.backed = 0.0
        """The bound that --proof has a proof of."""
        self._certified, self._scratch = 0.0, scratch
        self._report = report
        self._lock = threading.Lock()
        self._start = clock.now()

    @property
    def elapsed(self) -> float:
        return clock.now() - self._start

    @property
    def remaining(self) -> float:
        return (self.options.time_limit or math.inf) - self.elapsed

    @property
    def subproblem_seconds(self) -> float:
        return min(self.remaining, self.options.subproblem_limit or math.inf)

    @property
    def finished(self) -> bool:
        """The gap is relative to the lower bound, as in Shih's section 3."""
        allowed = self.lower * (1 + self.options.tolerance)
        return self.upper <= allowed or self.is_on_target or self.remaining <= 0

    @property
    def is_on_target(self) -> bool:
        return bool(self.upper <= self._target)

    def tuned(self, usual: T) -> T:
        """A method's tuning values: the usual ones, unless the run was given others."""
        return next((each for each in self._tunings if isinstance(each, type(usual))), usual)

    def proof_fits(self, needed_bytes: float) -> bool:
        """If it does not, say so; and a run that has no time limit to search on for ends here."""
        if shortfall := memory_shortfall(needed_bytes):
            self.doubt(f"the search has stopped gaining, and a proof would take {shortfall}")
            if self.options.time_limit is None:
                raise Finished
        return not shortfall

    def checkpoint(self) -> None:
        if self.finished:
            raise Finished

    def offer(
        self, value: float, solution: Solution, is_better: bool = False, at: float | None = None
    ) -> None:
        """`is_better` is for a gain that may be too small for a float to show, and `at` for a
        solution that was given before it could be checked."""
        with self._lock:
            if value < self.upper or (is_better and value == self.upper):
                self.upper, self.solution = float(value), solution
                self._report(Incumbent(self.elapsed if at is None else at, self.upper, solution))

    def prove(
        self,
        bound: float,
        certificate: Certificate | None = None,
        reason: str | None = None,
        proof: Proof | None = None,
    ) -> None:
        """Record that no solution is better than `bound`."""
        proof = proof if self.options.proof else None
        with self._lock:
            certifies_more = certificate is not None and bound > self._certified
            proves_more = proof is not None and bound > self.backed
            if bound > self.lower or certifies_more or proves_more:
                self.lower = max(self.lower, float(bound))
                self._certified = bound if certifies_more else self._certified
                self.backed = bound if proves_more else self.backed
                proof = proof if proves_more else None
                self._report(Bound(self.elapsed, float(bound), certificate, reason, proof))

    def refute(self, bound: float, refutation: Refutation | None) -> None:
        """`prove`, with the reason why no p sites cover the clients for less."""
        certificate = None
        if isinstance(refutation, ByWeights) and bound < math.inf:
            clients, weights = refutation.clients.tolist(), refutation.weights.tolist()
            certificate = Certificate(float(bound), tuple(clients), tuple(weights))
        self.prove(
            bound, certificate, proof=Proof(float(bound), refutation) if refutation else None
        )

    def new_step_log(self) -> StepLog | None:
        return StepLog(self._scratch) if self.options.proof else None

    def doubt(self, reason: str) -> None:
        """Says why, if the run should end with a gap."""
        self.tell(Doubt(reason))

    def remark(self, text: str) -> None:
        self.tell(Remark(text))

    def refute_if(self, reason: str | None) -> None:
        """End the run as infeasible, if there is a reason to."""
        if reason is not None:
            self.prove(math.inf, reason=reason)
            raise Finished

    def stopwatch(self) -> Log:
        """For a subproblem that starts now. Call what it returns when that has ended."""
        start = clock.now()

        def log(
            method: str, radius: float | None, size: Size, verdict: str, reducing: float = 0.0
        ) -> None:
            seconds = clock.now() - start
            self.tell(Subproblem(method, radius, *size, str(verdict), seconds, reducing))

        return log

    def note(self, name: str, value: float) -> None:
        self.tell(Note(name, float(value)))

    def tell(self, event: Event) -> None:
        with self._lock:
            self._report(event)

    def part(
        self,
        time_share: float = 1.0,
        bounds_count: bool = False,
        watch: Callable[[Event], None] | None = None,
        **changes: Any,
    ) -> "Run":
        """A run with bounds of its own, for a related problem. Its subproblems are logged here,
        and with `bounds_count` its lower bounds hold here too. `watch` gets its other events."""

        def relay(event: Event) -> None:
            if isinstance(event, Subproblem):
                self.tell(event)
            elif isinstance(event, Bound) and bounds_count:
                self.prove(event.value, event.certificate, event.reason, event.proof)
            elif watch is not None:
                watch(event)

        changes = {"time_limit": max(time_share * self.remaining, 1e-9), "tolerance": 0} | changes
        options = replace(self.options, **changes)
        return Run(options, relay, self.route, self._tunings, self._scratch, self.users_solver)

    def backing(self) -> "Run":
        """A run of the built-in solver that gives this one nothing but a proof of its bound."""

        def relay(event: Event) -> None:
            if isinstance(event, Bound) and event.value >= self.lower:
                self.prove(self.lower, proof=event.proof)

        options = self.part(solver=BUILT_IN).options
        return Run(options, relay, self.route, self._tunings, self._scratch)

    def solver_settings(self) -> Settings:
        """For one call of OR-Tools that starts now. Behind the built-in solver stands CP-SAT."""
        options = self.options
        solver = "scip" if options.solver == "scip" else "cp-sat"
        return Settings(solver, self.subproblem_seconds, options.threads, options.seed)
