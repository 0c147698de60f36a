"""Whether one set of measurements is less than another.

A run that was cut short gives a range, not a figure: its time is at least what it used. So do the
seeds of a run. A comparison is decided only if it comes out alike for all values in those ranges.
"""

import math
import statistics
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from pcbench.tables.config import Finding

# The same runs differ by this much from one hour to the next, so closer times decide nothing.
_NOISE_RATIO, _NOISE_SECONDS = 1.2, 0.005
_SEED_RATIO = 1.3  # either way: what other seeds might make of a time that was taken once
MARGINS = (
    "In a finding, two figures in parentheses are the range over the seeds. To decide a paper's "
    f"claim, times must lie apart by more than those ranges, and by {_NOISE_RATIO - 1:.0%} and "
    f"{1000 * _NOISE_SECONDS:g} ms more. A single seed's time counts as {_SEED_RATIO - 1:.0%} "
    "uncertain."
)


class Outcome(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    UNKNOWN = "cannot tell"


class Span(NamedTuple):
    low: float
    high: float


Sample = Sequence[Sequence[Span]]
"""For each row, a span for each seed. A row that was not run has none."""


def worst(outcomes: Iterable[Outcome]) -> Outcome:
    return min(outcomes, key=[Outcome.FAILS, Outcome.UNKNOWN, Outcome.HOLDS].index)


def hull(spans: Sequence[Span]) -> Span:
    return Span(min(span.low for span in spans), max(span.high for span in spans))


def by_seed(sample: Sample, seeds: int) -> list[list[Span]]:
    """A row with fewer seeds than the others repeats those that it has."""
    return [[row[k % len(row)] for row in sample] for k in range(seeds)]


def summed_up(finding: Finding, sample: Sample) -> list[Span]:
    """The finding's statistic of the rows, for each seed."""
    statistic = _variation if finding.statistic == "cv" else _mean
    return [statistic(spans) for spans in by_seed(sample, max(map(len, sample)))]


def with_seed_doubt(finding: Finding, sample: Sample) -> Sample:
    """A paper's claim is not decided by one seed's luck."""
    if not (finding.section and finding.show.endswith("seconds")):
        return sample
    return [
        [Span(each.low / _SEED_RATIO, each.high * _SEED_RATIO) for each in row]
        if len(row) == 1
        else row
        for row in sample
    ]


def compare(finding: Finding, own: Sequence[Span], rival: Sequence[Span]) -> Outcome:
    """Times must differ by more than their spread. Values must agree on each seed's data."""
    if finding.show.endswith("seconds"):
        return is_less(finding, hull(own), hull(rival))
    pairs = by_seed([own, rival], max(len(own), len(rival)))
    outcomes = {is_less(finding, a, b) for a, b in pairs}
    return outcomes.pop() if len(outcomes) == 1 else Outcome.UNKNOWN


def is_less(finding: Finding, a: Span, b: Span) -> Outcome:
    a = Span(a.low * finding.factor, a.high * finding.factor)
    if finding.at_most is not None:
        bound = b.low * (1 + 1e-9)
        holds, fails = a.high <= bound, a.low > bound
    elif finding.show.endswith("seconds"):
        holds, fails = (x.high * _NOISE_RATIO + _NOISE_SECONDS < y.low for x, y in ((a, b), (b, a)))
    else:
        holds, fails = a.high < b.low, a.low >= b.high
    return Outcome.HOLDS if holds else Outcome.FAILS if fails else Outcome.UNKNOWN


def on_enough(outcomes: Sequence[Outcome], share: float) -> Outcome:
    needed = math.ceil(share * len(outcomes) - 1e-9)
    if outcomes.count(Outcome.HOLDS) >= needed:
        return Outcome.HOLDS
    may_hold = len(outcomes) - outcomes.count(Outcome.FAILS) >= needed
    return Outcome.UNKNOWN if may_hold else Outcome.FAILS


def _mean(spans: Sequence[Span]) -> Span:
    return Span(*map(statistics.fmean, zip(*spans, strict=True)))


def _variation(spans: Sequence[Span]) -> Span:
    """In percent of the mean."""
    mean = _mean(spans)
    if not 0 < mean.low <= mean.high < math.inf:
        return Span(0, math.inf)
    percent = 100 * statistics.pstdev(span.low for span in spans) / mean.low
    return Span(percent, percent)
