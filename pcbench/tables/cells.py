"""What a column can show of a row's records."""

import math
import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

from pcbench.bench.record import Record, question_of, time_limit_of
from pcbench.output.table import Cell, Figure, seconds, show
from pcbench.published.best import BEST_KNOWN

K = TypeVar("K")


@dataclass(frozen=True)
class Value:
    """A cell, and the number behind it for verdicts and summary lines."""

    cell: Cell
    number: float | None = None
    timed_out: bool = False
    is_start: bool = False
    """Whether it rests on a run's first solution, as it timed out with no better one."""
    bounds: tuple[float, float] | None = None
    """For the time of a run that timed out: the bounds that it reached."""
    marked: str | None = None
    """For a printed value that its paper marks as not proved: the text with that mark."""


def joint_bounds(records: Iterable[Record]) -> tuple[float, float]:
    """The best that the runs of one row prove together."""
    lower, upper = 0.0, math.inf
    for record in records:
        proved = math.inf if record["status"] == "infeasible" else record["lower_bound"] or 0
        found = math.inf if record["objective"] is None else record["objective"]
        lower, upper = max(lower, proved), min(upper, found)
    return lower, upper


def interval(lower: float, upper: float) -> Cell:
    if lower == math.inf:
        return "infeasible"
    return upper if lower == upper else Figure(f"[{show(lower)}, {show(upper)}]")


def _bounds(own: list[Record], row: list[Record]) -> Value:
    lower, upper = joint_bounds(own)
    return Value(interval(lower, upper), upper if lower == upper else None)


def _plain(side: int) -> Callable[[list[Record], list[Record]], Value]:
    def value(own: list[Record], row: list[Record]) -> Value:
        number = joint_bounds(own)[side]
        if number == math.inf:
            return Value(None)
        return Value(number, number, _timed_out(own), side == 1 and all(map(_kept_its_start, own)))

    return value


def _seconds(own: list[Record], row: list[Record]) -> Value:
    """Return the time of the runs. One that timed out counts at its time limit, if it has one."""
    total = sum(
        (record.get("timed_out") and time_limit_of(record)) or record["seconds"] or 0
        for record in own
    )
    if not _timed_out(own):
        return Value(seconds(total), total)
    lower, upper = bounds = joint_bounds(own)
    return Value(Figure(f">{total:.0f} [{show(lower)}, {show(upper)}]"), total, True, bounds=bounds)


def _reduction_seconds(own: list[Record], row: list[Record]) -> Value:
    total = sum(each["reduction_seconds"] for record in own for each in record["subproblems"])
    return Value(seconds(total), total, _timed_out(own))


def _ratio(a: float, b: float, digits: int, scale: int = 1) -> Value:
    if not (0 < b < math.inf and math.isfinite(a)):
        return Value(None)
    return Value(Figure(f"{scale * a / b:.{digits}f}"), scale * a / b)


def _gap(own: list[Record], row: list[Record]) -> Value:
    lower, upper = joint_bounds(own)
    return _ratio(upper - lower, lower, 3)


def _gap_percent(own: list[Record], row: list[Record]) -> Value:
    lower, upper = joint_bounds(own)
    return replace(_ratio(upper - lower, upper, 2, 100), is_start=all(map(_kept_its_start, own)))


def _error(number: float, row: list[Record], scale: int = 1) -> Value:
    """Relative to the row's best solution."""
    best = joint_bounds(row)[1]
    return _ratio(abs(number - best), best, 2, scale)


def _from_best(side: int, scale: int) -> Callable[[list[Record], list[Record]], Value]:
    def value(own: list[Record], row: list[Record]) -> Value:
        return _error(joint_bounds(own)[side], row, scale)

    return value


def _best_known(own: list[Record], row: list[Record]) -> Value:
    best = BEST_KNOWN.of(own[0]).best
    return Value(best, best)


def _timed_out(records: list[Record]) -> bool:
    return any(record.get("timed_out") for record in records)


def _kept_its_start(record: Record) -> bool:
    objectives = {objective for *_, objective in record.get("trace", ())} - {None}
    return bool(record.get("timed_out")) and len(objectives) == 1


SHOWN = {
    "bounds": _bounds,
    "lower_bound": _plain(0),
    "objective": _plain(1),
    "seconds": _seconds,
    "reduction_seconds": _reduction_seconds,
    "best_known": _best_known,
    "gap": _gap,
    "gap_percent": _gap_percent,
    "lower_bound_error": _from_best(0, 1),
    "lower_bound_error_percent": _from_best(0, 100),
    "objective_error": _from_best(1, 1),
}


INCREASE = "increase_percent"
"""Of the objective, over that of the table's first row."""


def same_question(records: Mapping[K, Record], run: K | None = None) -> dict[K, Record]:
    """The runs with the optimum of this one, or of the first. Others may have other weights."""
    first = (
        records[run] if run is not None and run in records else next(iter(records.values()), None)
    )
    question = first and question_of(first)
    return {k: r for k, r in records.items() if question_of(r) == question}


def increase(records: Mapping[K, Record], first_row: Mapping[K, Record]) -> Value:
    own, base = (value_of("bounds", None, each).number for each in (records, first_row))
    return Value(None) if own is None or base is None else _ratio(own - base, base, 3, 100)


def mean_time(values: Sequence[Value]) -> Value:
    """Of a run's repetitions."""
    numbers = [value.number for value in values if value.number is not None]
    if len(values) == 1 or len(numbers) < len(values):
        return next(value for value in values if len(values) == 1 or value.number is None)
    mean, timed_out = statistics.fmean(numbers), any(value.timed_out for value in values)
    return Value(Figure(">" * timed_out + seconds(mean)), mean, timed_out)


def value_of(what: str, run: K | None, records: Mapping[K, Record]) -> Value:
    """For one run, or with none named, for all the row's runs together."""
    row = list(same_question(records, run).values())
    own = row if run is None else [records[run]] if run in records else []
    if not own or (run is not None and own[0]["status"] == "error"):
        return Value("error" if own else "not run")
    if what in SHOWN:
        return SHOWN[what](own, row)
    group, _, name = what.partition(".")
    if group == "error":
        number = own[0]["details"].get(name)
        return Value(None) if number is None else _error(number, row)
    number = cast(dict[str, Any], own[0].get(group, {})).get(name)
    if not isinstance(number, int | float | None):
        return Value(str(number))
    if isinstance(number, float) and not number.is_integer() and not name.endswith("seconds"):
        return Value(Figure(f"{number:.6g}"), number)
    if number is None:
        return Value(None, None, _timed_out(own))
    return Value(seconds(number) if name.endswith("seconds") else number, number)
