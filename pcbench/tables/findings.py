"""Judge a claim on our runs.

Times are judged as a statistician would: the rows are paired, a run that timed out counts at its
limit, and the geometric mean of the ratios decides, with its 95% interval. A claim about values,
such as a gap or a count of proofs, is left open by a time-out that could still have changed it.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import product
from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats
from pcbench.report.statistics import PairedRatio, paired_ratio, variation_ratio
from pcbench.runs.options import BUILT_IN
from pcbench.tables.schema import Finding

# Fewer rows than this, not counting those on which both runs time out, test no claim about times.
FEWEST_ROWS = 4
_FEWEST_ROWS_FOR_VARIATION = 10  # below that a bootstrap interval is far too narrow
_LEAST_TIME_RATIO = 1.05  # a machine's speed drifts by as much from one minute to the next
_ROUNDING = 1 + 1e-9

RULE = (
    "A claim about times is judged on paired rows, with a time-out counted at its limit. "
    '"1.8 times as fast [1.5, 2.2], 32-8" is the geometric mean of the ratios, its 95% interval, '
    'and the rows won and lost. "Reversed" holds for the solver that is named, and is no verdict '
    "on the paper's own measurements."
)
_SOLVER_NAMES = {"cp-sat": "CP-SAT", "scip": "SCIP", BUILT_IN: "the built-in solver"}
_MEASURES = {
    "seconds": "time",
    "objective_error": "relative error",
    "lower_bound_error": "relative error",
    "lower_bound_error_percent": "error in percent",
    "gap_percent": "gap in percent",
}


class Outcome(StrEnum):
    """From the best for a claim to the worst. Among several pairs of methods the worst counts."""

    HOLDS = "holds"
    UNCLEAR = "no clear difference"
    NOT_TESTED = "not tested"
    REVERSED = "reversed"


class Span(NamedTuple):
    """What a run tells of a figure. For a time that was cut short: its limit, and infinity."""

    low: float
    high: float


Sample = Sequence[Sequence[Span]]
"""For each row, a span for each seed. A row that was not run has none."""


class Side(NamedTuple):
    name: str
    sample: Sample


class Setup(NamedTuple):
    """What answered the compared runs' subproblems."""

    solver: str | None = None
    warm_start: bool = False

    def __str__(self) -> str:
        name = _SOLVER_NAMES.get(self.solver or "", "your solver" if self.solver else "")
        return f"{name} with warm start" if self.warm_start else name

    @property
    def on(self) -> str:
        return f" on {self}" if self.solver else ""


class Judgement(NamedTuple):
    outcome: Outcome
    figure: str
    """The words that give the deciding figure."""
    support: float = 0.0
    """How well the runs bear the claim out, to find the weakest of several pairs."""


@dataclass(frozen=True)
class Conclusion:
    """The outcome of a finding on one solver."""

    finding: Finding
    setup: Setup
    outcome: Outcome
    figure: str
    every_figure: Sequence[str] = ()
    """Where several pairs of methods are compared, the figure of each."""

    @property
    def cause(self) -> str:
        """Why the claim is reversed, if it is and we know."""
        causes: dict[str, str] = {str(key): text for key, text in self.finding.cause.items()}
        known = causes.get(self.setup.solver or "", causes.get("", ""))
        return known if self.outcome is Outcome.REVERSED else ""

    def __str__(self) -> str:
        section = f" (section {self.finding.section})" if self.finding.section else ""
        figures = "; ".join(self.every_figure) or self.figure
        claim = f"{self.finding.claim.rstrip('.')}{section}: {figures}."
        return f"Finding: {self.outcome}{self.setup.on}. {claim} {self.cause}".rstrip()


def listed(parts: Sequence[str]) -> str:
    """Return the parts as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def side_name(finding: Finding, label: str, is_rival: bool) -> str:
    """Return what to call one side of a finding, given the label of its run."""
    if finding.sides:
        return finding.sides[is_rival]
    if not finding.than_rows:
        return label
    rows = finding.than_rows if is_rival else finding.rows
    if rows[:1].isdigit():
        rows = f"row {rows}" if rows.isdigit() else f"rows {rows}"
    return " on ".join(filter(None, [label, rows]))


def conclude(finding: Finding, own: list[Side], rivals: list[Side], setup: Setup) -> Conclusion:
    """Judge the finding. It holds only if it holds for each of `own` against each rival.

    There are no rivals where the finding has `at_most`.
    """
    if rivals:
        names_both = len(own) * len(rivals) > 1
        judgements = [_compared(finding, a, b, names_both) for a, b in product(own, rivals)]
    else:
        judgements = [_against_the_limit(finding, side, len(own) > 1) for side in own]
    worst = max(judgements, key=lambda each: (list(Outcome).index(each.outcome), -each.support))
    every_figure = [each.figure for each in judgements] if len(judgements) > 1 else []
    return Conclusion(finding, setup, worst.outcome, worst.figure, every_figure)


def _compared(finding: Finding, own: Side, rival: Side, names_both: bool) -> Judgement:
    """Judge whether the figure of `own` is less than the rival's, on the rows that both have."""
    is_time = finding.show.endswith("seconds")
    both = zip(own.sample, rival.sample, strict=False)
    pairs = [(_over_seeds(a, is_time), _over_seeds(b, is_time)) for a, b in both if a and b]
    if is_time:
        telling = [(a, b) for a, b in pairs if min(a.high, b.high) < math.inf]
    else:
        telling = [(a, b) for a, b in pairs if _is_less(a, b) is not None]
    if finding.share is not None:
        return _counted(finding, own, rival, pairs)
    fewest = 1
    if is_time:
        fewest = _FEWEST_ROWS_FOR_VARIATION if finding.statistic == "cv" else FEWEST_ROWS
    if len(telling) < fewest:
        cause = "too few rows finish" if len(pairs) >= fewest else "too few rows"
        return Judgement(Outcome.NOT_TESTED, cause)
    used = pairs if is_time and not finding.only_finished else telling
    ours, theirs = np.array([(a.low, b.low) for a, b in used]).T
    if finding.statistic == "cv":
        return _by_variation(finding, own.name, rival.name, ours, theirs)
    if not is_time:
        return _by_values(finding, own.name, rival.name, ours, theirs)
    # A finished run wins against a time-out, even if it ended a moment past the limit.
    wins = sum(a.high < b.high for a, b in used)
    losses = sum(b.high < a.high for a, b in used)
    ratio = paired_ratio(ours, theirs)._replace(wins=wins, losses=losses)
    outcome = _by_interval(ratio, finding.factor, _LEAST_TIME_RATIO)
    faster, slower, shown = own.name, rival.name, ratio
    if outcome is Outcome.REVERSED and ratio.mean < 1:
        faster, slower, shown = rival.name, own.name, ratio.inverted()
    than = f" as {slower}" if names_both else ""
    figure = f"{faster} is {shown.mean_text} times as fast{than} {shown.interval_text}"
    return Judgement(outcome, f"{figure}, {shown.wins}-{shown.losses}", ratio.low)


def _over_seeds(spans: Sequence[Span], is_time: bool) -> Span:
    """Return one span for a row: the geometric mean of times, or the plain mean of values."""
    lows, highs = zip(*spans, strict=True)
    if is_time and min(lows) > 0:
        mean = statistics.geometric_mean(lows)
        return Span(mean, mean if max(highs) < math.inf else math.inf)
    return Span(statistics.fmean(lows), statistics.fmean(highs))


def _is_less(a: Span, b: Span) -> bool | None:
    """Return whether the first figure is the less, or None if the spans leave that open."""
    if a.high < b.low:
        return True
    return False if a.low >= b.high else None


def _by_interval(ratio: PairedRatio, factor: float, least_ratio: float = 1.0) -> Outcome:
    if ratio.low > factor and ratio.mean >= factor * least_ratio:
        return Outcome.HOLDS
    if ratio.high < factor and ratio.mean <= factor / least_ratio:
        return Outcome.REVERSED
    return Outcome.UNCLEAR


def _by_variation(
    finding: Finding, name: str, rival: str, ours: Floats, theirs: Floats
) -> Judgement:
    ratio = variation_ratio(ours, theirs)
    own_cv, their_cv = (100 * each.std() / (each.mean() or 1) for each in (ours, theirs))
    figure = (
        f"the coefficient of variation is {own_cv:.0f}% for {name} and {their_cv:.0f}% for {rival}"
    )
    figure += f", a ratio of {ratio.mean_text} {ratio.interval_text}"
    return Judgement(_by_interval(ratio, finding.factor), figure, ratio.low)


def _by_values(finding: Finding, name: str, rival: str, ours: Floats, theirs: Floats) -> Judgement:
    """Values have no noise, so rows that all agree decide. Otherwise the interval does."""
    is_less = ours * finding.factor < theirs
    if is_less.all() or not is_less.any():
        outcome = Outcome.HOLDS if is_less.all() else Outcome.REVERSED
    elif min(ours.min(), theirs.min()) > 0:
        outcome = _by_interval(paired_ratio(ours, theirs), finding.factor)
    else:
        outcome = Outcome.UNCLEAR
    what = _measure(finding) if len(ours) == 1 else f"mean {_measure(finding)}"
    figure = f"the {what} is {_digits(ours.mean())} for {name} and {_digits(theirs.mean())}"
    figure += f" for {rival}"
    if len(ours) > 1:
        figure += f", {(ours < theirs).sum()}-{(ours > theirs).sum()}"
    return Judgement(outcome, figure, float(is_less.mean()))


def _counted(
    finding: Finding, own: Side, rival: Side, pairs: Sequence[tuple[Span, Span]]
) -> Judgement:
    factor = finding.factor
    answers = [_is_less(Span(a.low * factor, a.high * factor), b) for a, b in pairs]
    subject = f"{own.name} has the lesser {_measure(finding)} on "
    return _on_enough_rows(finding, answers, len(own.sample), subject, "rows")


def _against_the_limit(finding: Finding, side: Side, names_it: bool) -> Judgement:
    """Judge whether the figure is at most the finding's `at_most`."""
    limit = (finding.at_most or 0) * _ROUNDING
    rows = [row for row in side.sample if row]

    def is_within(span: Span) -> bool | None:
        if span.high <= limit:
            return True
        return False if span.low > limit else None

    if finding.share is not None:  # each seed has its own data, and counts by itself
        spans = [span for row in rows for span in row]
        count = len(side.sample) - len(rows) + len(spans)
        subject = f"{side.name} on " if names_it else ""
        unit = "rows" if len(spans) == len(rows) else "runs"
        judged = _on_enough_rows(finding, list(map(is_within, spans)), count, subject, unit)
        if finding.share == 1 and round(limit, 6) and judged.outcome is not Outcome.NOT_TESTED:
            largest = _digits(max(span.high for span in spans))
            return judged._replace(figure=f"{judged.figure}; the largest is {largest}")
        return judged
    if not rows:
        return Judgement(Outcome.NOT_TESTED, "too few rows")
    mean = _over_seeds([_over_seeds(row, is_time=False) for row in rows], is_time=False)
    outcomes = {True: Outcome.HOLDS, False: Outcome.REVERSED, None: Outcome.NOT_TESTED}
    what = _measure(finding) if len(rows) == 1 else f"mean {_measure(finding)}"
    value = _digits(mean.low) if mean.low == mean.high else f"at least {_digits(mean.low)}"
    return Judgement(outcomes[is_within(mean)], f"the {what} is {value}", -mean.low)


def _on_enough_rows(
    finding: Finding, answers: Sequence[bool | None], count: int, subject: str, unit: str
) -> Judgement:
    """Judge a claim about a share of `count` rows, from the answers of those that were run.

    A claim about every row is judged on the rows at hand. Any other count needs them all.
    """
    share = finding.share or 1
    if not answers or (share < 1 and len(answers) < count):
        return Judgement(Outcome.NOT_TESTED, "too few rows")
    needed = math.ceil(share * len(answers) / _ROUNDING)
    true, undecided = answers.count(True), answers.count(None)
    figure = f"{subject}{true} of {len(answers)} {unit}"
    if true >= needed:
        return Judgement(Outcome.HOLDS, figure, true)
    if true + undecided < needed:
        return Judgement(Outcome.REVERSED, figure, true)
    return Judgement(Outcome.NOT_TESTED, f"{figure}; {undecided} ran out of time", true)


def _measure(finding: Finding) -> str:
    plain = finding.show.removeprefix("details.").replace("_", " ")
    return finding.measure or _MEASURES.get(finding.show, plain)


def _digits(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"
