"""The checked outcome of a run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from pcbench.errors import WrongSolution, warn
from pcbench.instances.instance import Instance
from pcbench.runs.deadline import deadline, too_late
from pcbench.runs.events import (
    Bound,
    Certificate,
    Claim,
    Doubt,
    EdgePoint,
    Effort,
    Event,
    Incumbent,
    Note,
    OwnFigures,
    Proof,
    ProofProgress,
    Remark,
    Resumed,
    Share,
    Subproblem,
)
from pcbench.runs.options import USERS_SOLVER, Options
from pcbench.runs.route import Route
from pcbench.runs.usage import Usage
from pcbench.solving import registry
from pcbench.solving.service import Service
from pcbench.solving.suspicion import suspicions

# Sums of fractions depend on their order in the last digits, and the evaluator has its own order.
ROUNDING_ERROR = 1e-12
# A plug-in's figures may come from a solver that has tolerances.
CLAIM_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Result:
    status: str
    """optimal, feasible, infeasible, unknown or error."""
    objective: float | None
    lower_bound: float | None
    """Proved; None when the instance is infeasible."""
    centers: tuple[Any, ...]
    """Site indices from 0, or for the absolute problem EdgePoints."""
    seconds: float
    labels: tuple[Any, ...] = ()
    """The centers in the instance's own labels, as in the record."""
    assignment: tuple[Share, ...] | None = None
    """None when every client goes to its nearest center."""
    message: str | None = None
    certificate: Certificate | None = None
    subproblems: tuple[Subproblem, ...] = ()
    trace: tuple[tuple[float, float, float | None], ...] = ()
    """(seconds, lower bound, upper bound) at each change."""
    details: Mapping[str, float] = field(default_factory=dict)
    timed_out: bool = False
    """A time limit left a gap that the algorithm would have gone on to narrow."""
    claimed_lower_bound: float | None = None
    """A plug-in's word, which proves nothing. Infinity says that the instance is infeasible."""
    proof: Proof | None = field(default=None, repr=False, compare=False)
    radius: float | None = None
    """That was asked for, in the covering problems."""
    route: str | None = None
    work: Mapping[str, float] = field(default_factory=dict)
    """What each solver did, in its own deterministic unit."""
    options: Options | None = field(default=None, repr=False, compare=False)
    """That it answers."""
    statistics: Mapping[str, float] = field(default_factory=dict)
    """Nodes, the root bound, the model's size and so on, as far as the solver tells them."""
    cpu_seconds: float | None = field(default=None, compare=False)
    peak_mb: float | None = field(default=None, compare=False)
    """Both are measured where a run has a process of its own."""

    def __post_init__(self) -> None:
        bounds_meet = self.objective is not None and self.objective == self.lower_bound
        if self.status == "optimal" and not bounds_meet:
            raise ValueError("optimal means that the bounds meet")


def conclude(
    instance: Instance,
    options: Options,
    events: Sequence[Event],
    seconds: float,
    error: str | None = None,
) -> Result:
    """Judge what an algorithm reported. Its own word on the objective is not taken."""
    incumbent = next((e for e in reversed(events) if isinstance(e, Incumbent)), None)
    bounds = [e for e in events if isinstance(e, Bound)]
    best_bound = max(bounds, key=lambda bound: bound.value, default=Bound(0, 0.0))
    certificates = [bound.certificate for bound in bounds if bound.certificate]
    result = Result(
        status="unknown",
        objective=None,
        lower_bound=best_bound.value,
        centers=(),
        seconds=seconds,
        certificate=certificates[-1] if certificates else None,
        subproblems=tuple(e for e in events if isinstance(e, Subproblem)),
        trace=_trace(events),
        details={e.name: e.value for e in events if isinstance(e, Note)},
        claimed_lower_bound=max((e.value for e in events if isinstance(e, Claim)), default=None),
        proof=best_proof(events),
        radius=options.radius,
        options=options,
        route=next((e.value for e in events if isinstance(e, Route)), None),
        work=next((e.work for e in events if isinstance(e, Effort)), {}),
        statistics=_statistics(events),
        **next((vars(e) for e in events if isinstance(e, Usage)), {}),
    )
    try:
        if incumbent is not None:
            result = _with_solution(result, instance, options, incumbent, best_bound.value)
        elif best_bound.value == math.inf:
            whom = "every client" if options.share is None else "that share of the demand"
            reason = best_bound.reason or f"no solution with p = {options.p} serves {whom}"
            result = replace(result, status="infeasible", lower_bound=None, message=reason)
    except WrongSolution as objection:
        message = f"wrong answer: {objection}"
        return replace(
            result, status="error", lower_bound=None, certificate=None, proof=None, message=message
        )
    if (error := error or _false_claim(result)) is not None:
        return replace(result, status="error", message=error)
    if result.status in ("feasible", "unknown"):
        doubt = next((e.reason for e in reversed(events) if isinstance(e, Doubt)), None)
        result = replace(result, message="; ".join(filter(None, [result.message, doubt])) or None)
    remarks = [e.text for e in events if isinstance(e, Remark)] + _on_whose_word(result, options)
    if incumbent is not None and incumbent.at > deadline(options.time_limit):
        remarks.append(too_late(incumbent.value, incumbent.at, options.time_limit))
    is_cut_off = seconds > deadline(options.time_limit) and result.status == "unknown"
    if is_cut_off and not remarks and not result.message:
        remarks.append("it had given no answer when it was ended, just after the time limit")
    if remarks:
        result = replace(result, message="; ".join(filter(None, [*remarks, result.message])))
    result = replace(result, timed_out=_timed_out(result, options))
    if options.proof and result.timed_out:  # no time was left to back up what has no proof
        backed = float(result.proof.bound) if result.proof else 0.0
        result = replace(result, lower_bound=min(backed, result.lower_bound or 0.0))
    if result.status == "feasible":
        result = replace(result, details={**result.details, **_proof_progress(events)})
    if resumed := next((e for e in events if isinstance(e, Resumed)), None):
        result = _with_earlier_runs(result, options, resumed.seconds)
    return result


def _proof_progress(events: Sequence[Event]) -> dict[str, float]:
    """Return the last estimate of how far the proof is, unless a better solution came after it."""
    last = next((e for e in reversed(events) if isinstance(e, ProofProgress | Incumbent)), None)
    if not isinstance(last, ProofProgress):
        return {}
    return {"share_proved": round(last.share_done, 6), "seconds_left": round(last.seconds_left, 1)}


def _with_earlier_runs(result: Result, options: Options, seconds: float) -> Result:
    """Count the time up to the checkpoint too, so that the run can be compared with whole ones."""
    limit = options.time_limit and round(options.time_limit + seconds, 3)
    return replace(
        result,
        seconds=result.seconds + seconds,
        cpu_seconds=None,
        options=replace(options, time_limit=limit),
        trace=tuple((at + seconds, lower, upper) for at, lower, upper in result.trace),
        details={**result.details, "earlier_seconds": round(seconds, 3)},
    )


def _statistics(events: Sequence[Event]) -> dict[str, float]:
    """Return the solvers' statistics, and over them those that a plug-in gives of itself."""
    told = [e for kind in (Effort, OwnFigures) for e in events if isinstance(e, kind)]
    merged = {name: value for event in told for name, value in event.statistics.items()}
    return {name: float(value) for name, value in merged.items() if math.isfinite(value)}


def best_proof(events: Sequence[Event]) -> Proof | None:
    """A run reports a proof only if it shows more than the one before."""
    return next((e.proof for e in reversed(events) if isinstance(e, Bound) and e.proof), None)


def _on_whose_word(result: Result, options: Options) -> list[str]:
    answers = {(each.method, each.verdict) for each in result.subproblems}
    is_users = (USERS_SOLVER, "infeasible") in answers
    return [f"the lower bound is the word of {options.solver}"] * is_users


def _is_on_target(result: Result, options: Options) -> bool:
    return None not in (options.target, result.objective) and result.objective <= options.target


def _false_claim(result: Result) -> str | None:
    claim, found = result.claimed_lower_bound, result.objective
    if claim is None or found is None or claim <= found * (1 + CLAIM_TOLERANCE):
        return None
    return f"wrong answer: the claimed bound {claim:.12g} is above a solution worth {found:.12g}"


def _timed_out(result: Result, options: Options) -> bool:
    if _is_on_target(result, options):
        return False
    objective = math.inf if result.objective is None else result.objective
    if result.lower_bound is None or objective <= result.lower_bound * (1 + options.tolerance):
        return False
    unanswered = any(subproblem.verdict == "unknown" for subproblem in result.subproblems)
    return unanswered or result.seconds >= (options.time_limit or math.inf)


def _with_solution(
    result: Result, instance: Instance, options: Options, incumbent: Incumbent, lower: float
) -> Result:
    objective = registry.evaluator(options)(instance, options, incumbent.solution)
    if not math.isclose(objective, incumbent.value, rel_tol=ROUNDING_ERROR):
        raise WrongSolution(f"the solution is worth {objective}, not the claimed {incumbent.value}")
    if lower > incumbent.value * (1 + ROUNDING_ERROR):
        raise WrongSolution(f"the lower bound {lower} is above a solution worth {objective}")
    name, solution = registry.name_of(options), incumbent.solution
    problem = registry.problem(name)
    if (code := problem.tidy) and options.algorithm in problem.algorithms:  # and so is ours
        solution = registry.load(name, code)(instance, options, solution)
    service = cache(lambda: Service.of(instance, solution, options, objective))
    for suspicion in suspicions(instance, service):
        warn(f"{instance.name}: " * bool(instance.name) + suspicion)
    proved, details = lower >= incumbent.value, dict(result.details)
    if code := registry.problem(name).describe:
        details |= registry.load(name, code)(instance, options, solution, objective)
    return replace(
        result,
        details=details,
        status="optimal" if proved else "feasible",
        objective=objective,
        lower_bound=objective if proved else min(lower, objective),
        centers=incumbent.solution.centers,
        labels=tuple(center_label(instance, center) for center in incumbent.solution.centers),
        assignment=tuple(solution.assignment or ()) or None,
        message=None if options.share is None else service().who_is_left_out(instance),
    )


def center_label(instance: Instance, center: Any) -> Any:
    if isinstance(center, EdgePoint):
        ends = [instance.site_label(end) for end in center.edge]
        offset = int(center.offset) if center.offset.denominator == 1 else float(center.offset)
        return {"edge": ends, "offset": offset}
    if isinstance(center, tuple):
        return [instance.site_label(site) for site in center]
    return instance.site_label(center)


def _trace(events: Sequence[Event]) -> tuple[tuple[float, float, float | None], ...]:
    lower, upper = 0.0, None
    trace = []
    for event in events:
        if isinstance(event, Incumbent):
            upper = event.value
        elif isinstance(event, Bound) and lower < event.value < math.inf:
            lower = event.value
        else:
            continue
        trace.append((event.at, lower, upper))
    return tuple(trace)
