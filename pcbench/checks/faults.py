"""Why a run counts as failed: an error, or a bound that a known solution refutes."""

import math
from collections.abc import Callable, Iterable
from itertools import filterfalse

from pcbench.bench.record import Record, deadline_of, is_unchecked, question_of, run_name
from pcbench.checks.miscounting import Miscounts
from pcbench.output.table import show
from pcbench.published.best import BEST_KNOWN, PUBLISHED, BestKnown
from pcbench.published.known import KnownBound
from pcbench.solving.result import CLAIM_TOLERANCE, ROUNDING_ERROR


def found(record: Record) -> float:
    return math.inf if record["objective"] is None else float(record["objective"])


def found_in_time(record: Record) -> float:
    """Return the best objective that the run had at its deadline."""
    last = deadline_of(record)
    gains = [(at, value) for at, _, value in record.get("trace") or () if value is not None]
    in_time = [value for at, value in gains if at <= last]
    if gains and gains[-1][1] not in in_time:
        return float(min(in_time, default=math.inf))
    return found(record)


def proved(record: Record) -> float:
    return math.inf if record["status"] == "infeasible" else float(record["lower_bound"] or 0)


def claimed(record: Record) -> float:
    return math.inf if record.get("claimed_infeasible") else record.get("claimed_lower_bound") or 0


def passes(bound: float, value: float) -> bool:
    """Whether a bound is above a solution's value by more than a rounding error."""
    is_whole = all(float(each).is_integer() and each < 2**53 for each in (bound, value))
    return bound > value * (1 if is_whole else 1 + ROUNDING_ERROR)


def is_proved(record: Record) -> bool:
    return record["status"] in ("optimal", "infeasible")


def fault(record: Record, best_known: BestKnown = BEST_KNOWN) -> str | None:
    """What can be told from the record alone."""
    if record["status"] == "error":
        return record.get("message") or "error"
    known = best_known.of(record)

    def named(bound: KnownBound, kind: str) -> str:
        is_published = PUBLISHED.of(record).optimum == bound.value
        return f"the {'published optimum' if is_published else f'best known {kind}'} {bound}"

    if claimed(record) > known.upper.most * (1 + CLAIM_TOLERANCE):
        return f"the claimed bound {show(claimed(record))} is above {named(known.upper, 'value')}"
    if record["status"] == "infeasible" and known.best is not None:
        return f"infeasible, but there is {named(known.upper, 'value')}"
    if passes(proved(record), known.upper.most):
        return f"the lower bound {show(proved(record))} is above {named(known.upper, 'value')}"
    if passes(known.lower.least, found(record)):
        return f"the objective {show(found(record))} is below {named(known.lower, 'lower bound')}"
    return None


def new_bests(records: Iterable[Record], best_known: BestKnown = BEST_KNOWN) -> list[str]:
    """An announcement for each known bound that a run beats, of the run that does so most."""
    gains: dict[tuple[str, str], tuple[float, str]] = {}
    for record in records:
        if fault(record, best_known) or is_unchecked(record):
            continue
        known = best_known.of(record)
        for kind, own, beaten, is_beaten in (
            ("objective", found(record), known.upper, passes(known.upper.least, found(record))),
            ("lower bound", proved(record), known.lower, passes(proved(record), known.lower.most)),
        ):
            if beaten.source and is_beaten:
                text = f"NEW BEST {run_name(record)}: the {kind} {show(own)} beats {beaten}"
                if kind == "lower bound" and record.get("solver_plugin"):
                    text += f", on the word of {record['solver']}"
                key, gain = (question_of(record), kind), (abs(own - beaten.value), text)
                gains[key] = max(gains.get(key, gain), gain, key=lambda each: each[0])
    return [text for _, text in gains.values()]


class BestSolutions:
    """The best value of each question, which no run's lower bound may pass."""

    def __init__(self, records: Iterable[Record]) -> None:
        self._best: dict[str, tuple[float, str]] = {}
        self._bounds: dict[str, tuple[float, str]] = {}
        for record in filterfalse(is_unchecked, records):
            question, own = question_of(record), (found(record), run_name(record))
            self._best[question] = min(self._best.get(question, own), own)
            bound = proved(record), run_name(record)
            self._bounds[question] = max(self._bounds.get(question, bound), bound)

    def refutation(self, record: Record) -> str | None:
        least, prover = self._bounds.get(question_of(record), (0, ""))
        if is_unchecked(record) and passes(least, found(record)):
            return f"the objective {show(found(record))} is below {show(least)}, proved by {prover}"
        value, finder = self._best.get(question_of(record), (math.inf, ""))
        for verb, bound, is_false in (
            ("proves", proved(record), passes(proved(record), value)),
            ("claims", claimed(record), claimed(record) > value * (1 + CLAIM_TOLERANCE)),
        ):
            if is_false:
                return (
                    f"contradiction: {run_name(record)} {verb} the bound {show(bound)}, "
                    f"but {finder} finds {show(value)}"
                )
        return None


def faults(
    records: Callable[[], Iterable[Record]], best_known: BestKnown = BEST_KNOWN
) -> list[tuple[Record, str]]:
    """`records` is called several times, so that they need not all be in memory."""
    best, miscounts = BestSolutions(records()), Miscounts(records())
    causes = (
        (each, fault(each, best_known) or best.refutation(each) or miscounts.objection(each))
        for each in records()
    )
    return [(record, cause) for record, cause in causes if cause]
