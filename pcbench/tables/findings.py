"""Whether a paper's conclusion holds in our runs.

A run that was cut short gives a range, not a figure: its time is at least what it used. A
conclusion holds, or fails, only if it does so for all values in those ranges.
"""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import product
from typing import NamedTuple

from pcbench.bench.record import Record
from pcbench.tables.cells import joint_bounds, same_question, value_of
from pcbench.tables.config import Finding

# Single timings differ by this much for no reason, so closer ones decide nothing.
_NOISE_RATIO, _NOISE_SECONDS = 1.1, 0.0005


class Outcome(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    UNKNOWN = "cannot tell"


class Span(NamedTuple):
    low: float
    high: float


Measure = Callable[[str | None, str], list[Span | None]]
"""For a run and a choice of rows, the finding's figure on each of the config's rows in it."""


@dataclass(frozen=True)
class Conclusion:
    claim: str
    outcome: Outcome
    figure: str

    def __str__(self) -> str:
        return f"Finding: {self.outcome}. {self.claim.rstrip('.')}. Ours: {self.figure}."


def span_of(show: str, run: str | None, records: Mapping[str, Record]) -> Span | None:
    value = value_of(show, run, records)
    if value.cell in ("not run", "error"):
        return None
    if run is not None and run in records and records[run].get("timed_out"):
        if show == "seconds":
            return Span(value.number or 0, math.inf)
        return Span(0, math.inf if value.number is None or "gap" not in show else value.number)
    lower, upper = joint_bounds(same_question(records, run).values())
    if value.number is None or ("error" in show and lower < upper):  # the optimum is not known
        return Span(0, math.inf)
    return Span(value.number, value.number)


def conclude(finding: Finding, measure: Measure) -> Conclusion:
    pairs = product(finding.runs or [None], finding.than or [None])
    outcomes, figures = zip(*(_compare(finding, measure, *pair) for pair in pairs), strict=True)
    worst = next(
        each for each in (Outcome.FAILS, Outcome.UNKNOWN, Outcome.HOLDS) if each in outcomes
    )
    return Conclusion(finding.claim, worst, _in_words(figures))


class _Means(NamedTuple):
    what: str
    own: str
    theirs: str
    scope: str


def _in_words(figures: Sequence[str | _Means]) -> str:
    """Where every pair is over the same rows, each mean is given once."""
    means = [each for each in figures if isinstance(each, _Means)]
    if len(means) == len(figures):
        what, own, theirs, scope = (list(dict.fromkeys(part)) for part in zip(*means, strict=True))
        if len(scope) == 1 and len(own) * len(theirs) == len(means):
            figures = [_Means(what[0], ", ".join(own), ", ".join(theirs), scope[0])]
    return "; ".join(
        each if isinstance(each, str) else "{}{} against {}{}".format(*each) for each in figures
    )


def _compare(
    finding: Finding, measure: Measure, run: str | None, other: str | None
) -> tuple[Outcome, str | _Means]:
    own, name = measure(run, finding.rows), _name(run, finding.rows * bool(finding.than_rows))
    if finding.at_most is not None:
        theirs: list[Span | None] = [Span(finding.at_most, finding.at_most)] * len(own)
        rival = f"{finding.at_most:g}"
    else:
        theirs = measure(other or run, finding.than_rows or finding.rows)
        rival = _name(other or run, finding.than_rows or "")
    pairs = [(a, b) for a, b in zip(own, theirs, strict=False) if a and b]
    what = finding.show.removeprefix("details.").replace("_", " ")
    if not pairs:
        return Outcome.UNKNOWN, f"{name or what} has no runs to compare"
    if finding.share is not None:
        outcome, counts = _by_rows(finding, pairs, len(own), finding.share)
        relation = "at most" if finding.at_most is not None else "less than for"
        return outcome, f"{what}{' of ' * bool(name)}{name} {relation} {rival} on {counts}"
    # Where both were cut short, a row says nothing about which is less.
    pairs = [(a, b) for a, b in pairs if min(a.high, b.high) < math.inf]
    if not pairs:
        return Outcome.UNKNOWN, f"neither {name} nor {rival} finishes a row"
    a, b = (_mean(side) for side in zip(*pairs, strict=True))
    scope = "" if len(own) == 1 else f", the mean of {len(pairs)} of {len(own)} rows"
    against = f"{rival} {_shown(b)}" if finding.at_most is None else f"at most {rival}"
    outcome = _is_less(finding, a, b) if 2 * len(pairs) >= len(own) else Outcome.UNKNOWN
    return outcome, _Means(what + " of " * bool(name), f"{name} {_shown(a)}", against, scope)


def _by_rows(
    finding: Finding, pairs: list[tuple[Span, Span]], rows: int, share: float
) -> tuple[Outcome, str]:
    outcomes = [_is_less(finding, a, b) for a, b in pairs]
    won, lost = outcomes.count(Outcome.HOLDS), outcomes.count(Outcome.FAILS)
    undecided, needed = rows - won - lost, math.ceil(share * rows - 1e-9)
    outcome = Outcome.FAILS if won + undecided < needed else Outcome.UNKNOWN
    counts = f"{won} of {rows} rows" + f" ({undecided} undecided)" * bool(undecided)
    return Outcome.HOLDS if won >= needed else outcome, counts


def _is_less(finding: Finding, a: Span, b: Span) -> Outcome:
    if finding.at_most is not None:
        bound = b.low * (1 + 1e-9)
        holds, fails = a.high <= bound, a.low > bound
    elif finding.show.endswith("seconds"):
        holds, fails = (x.high * _NOISE_RATIO + _NOISE_SECONDS < y.low for x, y in ((a, b), (b, a)))
    else:
        holds, fails = a.high < b.low, a.low >= b.high
    return Outcome.HOLDS if holds else Outcome.FAILS if fails else Outcome.UNKNOWN


def _mean(spans: Sequence[Span]) -> Span:
    return Span(*map(statistics.fmean, zip(*spans, strict=True)))


def _name(run: str | None, rows: str) -> str:
    rows = f"row{'s' * (not rows.isdigit())} {rows}" if rows[:1].isdigit() else rows
    return f"{run} on {rows}" if run and rows else run or rows


def _shown(span: Span) -> str:
    low, high = (f"{value:.0f}" if value >= 1000 else f"{value:.3g}" for value in span)
    return low if low == high else f"over {low}" if span.high == math.inf else f"{low} to {high}"
