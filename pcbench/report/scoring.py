"""What a run had found when, and how much of that came in time."""

import math

from pcbench.bench.record import Record, deadline_of
from pcbench.checks.faults import found, is_proved
from pcbench.published.known import Known
from pcbench.report.statistics import SAME_VALUE

Trace = list[list[float]]
"""Seconds, lower bound and objective."""


def _gains(record: Record) -> Trace:
    if record["objective"] is None:
        return []
    if not (trace := [step for step in record.get("trace") or [] if step[2] is not None]):
        return [[min(record["seconds"] or 0, deadline_of(record)), 0, found(record)]]
    # The objective is the evaluator's, whose last digits may differ from the algorithm's.
    return [[at, lower, found(record) if own == trace[-1][2] else own] for at, lower, own in trace]


def trace_in_time(record: Record, known: Known) -> Trace:
    deadline = deadline_of(record)
    return [[at, lower, known.levelled(own)] for at, lower, own in _gains(record) if at <= deadline]


def ended_in_time(record: Record) -> bool:
    """With its last solution."""
    return not seconds_to(_gains(record), found(record)) > deadline_of(record)


def proved_in_time(record: Record) -> bool:
    """Return whether the run's bounds met by its deadline."""
    return is_proved(record) and all(
        step[0] <= deadline_of(record) for step in record.get("trace", ())
    )


def seconds_to(trace: Trace, target: float) -> float:
    return next((at for at, _, value in trace if value <= target * (1 + SAME_VALUE)), math.nan)
