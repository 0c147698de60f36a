"""Why a run counts as failed: an error, or a bound that a known solution refutes."""

import math
from collections.abc import Callable, Iterable

from pcbench.bench.record import Record, question_of, run_name
from pcbench.output.table import show
from pcbench.published.optima import contradiction, known_optimum
from pcbench.solving.result import CLAIM_TOLERANCE, ROUNDING_ERROR


def found(record: Record) -> float:
    return math.inf if record["objective"] is None else float(record["objective"])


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


def fault(record: Record) -> str | None:
    """What can be told from the record alone."""
    if record["status"] == "error":
        return record.get("message") or "error"
    optimum = known_optimum(record)
    if optimum is not None and claimed(record) > optimum * (1 + CLAIM_TOLERANCE):
        return (
            f"the claimed bound {show(claimed(record))} is above the published optimum "
            f"{show(optimum)}"
        )
    return contradiction(record)


class BestSolutions:
    """The best value of each question, which no run's lower bound may pass."""

    def __init__(self, records: Iterable[Record]) -> None:
        self._best: dict[str, tuple[float, str]] = {}
        for record in records:
            question, own = question_of(record), (found(record), run_name(record))
            self._best[question] = min(self._best.get(question, own), own)

    def refutation(self, record: Record) -> str | None:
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


def faults(records: Callable[[], Iterable[Record]]) -> list[tuple[Record, str]]:
    """`records` is called twice, so that they need not all be in memory."""
    best = BestSolutions(records())
    return [(each, why) for each in records() if (why := fault(each) or best.refutation(each))]
