"""Whether a claim holds in our runs, and the sentence that says so."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from pcbench.bench.record import Record
from pcbench.runs.options import BUILT_IN
from pcbench.tables.cells import K, joint_bounds, same_question, value_of
from pcbench.tables.comparing import (
    Outcome,
    Sample,
    Span,
    by_seed,
    compare,
    hull,
    is_less,
    on_enough,
    summed_up,
    with_seed_doubt,
    worst,
)
from pcbench.tables.config import Finding

_SOLVER_NAMES = {"cp-sat": "CP-SAT", "scip": "SCIP", BUILT_IN: "the built-in solver"}
_MEASURES = {
    "seconds": "time",
    "objective_error": "relative error",
    "lower_bound_error": "relative error",
    "lower_bound_error_percent": "error in percent",
    "gap_percent": "gap in percent",
}


class Side(NamedTuple):
    name: str
    sample: Sample


class Setup(NamedTuple):
    """What answered the compared runs' subproblems."""

    solver: str | None = None
    warm_start: bool = False

    def __str__(self) -> str:
        return _SOLVER_NAMES.get(self.solver or "", "") + " with warm start" * self.warm_start

    @property
    def on(self) -> str:
        return f" on {self}" if self.solver else ""


@dataclass(frozen=True)
class Conclusion:
    finding: Finding
    setup: Setup
    outcome: Outcome
    figure: str
    caveat: str = ""

    def __str__(self) -> str:
        section = f" (section {self.finding.section})" if self.finding.section else ""
        claim = f"{self.finding.claim.rstrip('.')}{section}: {self.figure}."
        return f"Finding: {self.outcome}{self.setup.on}. {claim} {self.caveat}".rstrip()


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def span_of(show: str, run: K, records: Mapping[K, Record]) -> Span | None:
    value = value_of(show, run, records)
    if value.cell in ("not run", "error"):
        return None
    if records[run].get("timed_out"):
        if show == "seconds":
            return Span(value.number or 0, math.inf)
        return Span(0, math.inf if value.number is None or "gap" not in show else value.number)
    lower, upper = joint_bounds(same_question(records, run).values())
    if value.number is None or ("error" in show and lower < upper):  # the optimum is not known
        return Span(0, math.inf)
    return Span(value.number, value.number)


def side_name(finding: Finding, label: str, is_rival: bool) -> str:
    if finding.sides:
        return finding.sides[is_rival]
    if not finding.than_rows:
        return label
    rows = finding.than_rows if is_rival else finding.rows
    rows = f"row{'s' * (not rows.isdigit())} {rows}" if rows[:1].isdigit() else rows
    return " on ".join(filter(None, [label, rows]))


def conclude(finding: Finding, own: list[Side], rivals: list[Side], setup: Setup) -> Conclusion:
    """There are no rivals where the finding has `at_most`."""
    test = _by_statistic if finding.share is None else _by_rows
    outcome, figure = test(finding, own, rivals)
    if outcome is not Outcome.FAILS or not finding.section:
        return Conclusion(finding, setup, outcome, figure)
    # To say that a paper's claim fails is to accuse its author.
    cause = finding.cause.get(setup.solver or "", finding.cause.get(""))
    if setup.solver == BUILT_IN or setup.warm_start:
        caveat = "Our runs do not bear it out, but their setup is not the paper's."
    elif cause is None:
        caveat = "Our runs do not bear it out, but we have not shown why."
    else:
        ours = f" {setup} is not the paper's solver." if setup.solver else ""
        return Conclusion(finding, setup, outcome, figure, cause + ours)
    return Conclusion(finding, setup, Outcome.UNKNOWN, figure, caveat)


def _by_statistic(finding: Finding, own: list[Side], rivals: list[Side]) -> tuple[Outcome, str]:
    rows, count = list(zip(*(side.sample for side in own + rivals), strict=False)), len(own)
    ran = [row for row in rows if all(row)]
    if not ran:
        return Outcome.UNKNOWN, "the runs that it needs were not made"
    doubted = (with_seed_doubt(finding, sample) for sample in zip(*ran, strict=True))
    spans = [summed_up(finding, sample) for sample in doubted]
    pairs = product(spans[:count], spans[count:] or [[_limit(finding)]])
    outcome = worst(compare(finding, a, b) for a, b in pairs)
    if len(ran) < len(rows) * (1 if finding.section else 0.5):
        outcome = Outcome.UNKNOWN
    names = [side.name for side in own + rivals]
    if outcome is Outcome.UNKNOWN and not all(map(_is_finished, spans)):
        return outcome, _on_finished_rows(finding, names, ran, len(rows))
    scope = f"{len(ran)} of {len(rows)} rows".removeprefix(f"{len(rows)} of ")
    return outcome, _in_words(finding, names, ran, scope * (len(rows) > 1))


def _on_finished_rows(finding: Finding, names: list[str], ran: Sequence[Sample], total: int) -> str:
    """Those rows favour a method that often times out, so say how often, and what that hides."""
    finished = [row for row in ran if all(map(_is_finished, row))]
    if not finished:
        return "no row is finished by all the compared runs"
    alone = [str(sum(map(_is_finished, sample))) for sample in zip(*ran, strict=True)]
    scope = f"the {len(finished)} of {total} rows that all of them finish"
    scope += f" (alone they finish {listed(alone)})" * (set(alone) != {str(len(finished))})
    if finding.statistic == "mean" and finding.show == "seconds":
        scope += f"; with the time-outs it is {listed(_figures(finding, ran))}"
    return _in_words(finding, names, finished, scope)


def _in_words(finding: Finding, names: list[str], rows: Sequence[Sample], scope: str) -> str:
    """A table of one row has no `scope`."""
    named = zip(_figures(finding, rows), names, strict=True)
    figures = [figure + f" for {name}" * bool(name) for figure, name in named]
    seeds = {len(each) for row in rows for each in row}
    repeated = f"{'up to ' * (len(seeds) > 1)}{max(seeds)} seeds"
    over = listed([repeated] * (max(seeds) > 1) + [scope] * bool(scope))
    what = "mean " * bool(scope) + _measure(finding)
    if finding.statistic == "cv":
        what = f"{_measure(finding)}'s coefficient of variation"
        what += ", taken seed by seed," * (max(seeds) > 1)
    return f"the {what} is {listed(figures)}" + f", over {over}" * bool(over)


def _figures(finding: Finding, rows: Sequence[Sample]) -> list[str]:
    """One for each side. A row has the seeds of each."""
    return [_figure(finding, summed_up(finding, side)) for side in zip(*rows, strict=True)]


def _is_finished(seeds: Sequence[Span]) -> bool:
    return hull(seeds).high < math.inf


class _Pair(NamedTuple):
    side: Side
    rival: Side | None
    rows: list[Outcome]
    outcome: Outcome


def _pair(finding: Finding, side: Side, rival: Side | None) -> _Pair:
    rows = _row_outcomes(finding, side, rival)
    return _Pair(side, rival, rows, on_enough(rows, finding.share or 1))


def _by_rows(finding: Finding, own: list[Side], rivals: list[Side]) -> tuple[Outcome, str]:
    """The figure is that of the pair that does worst."""
    pairs = [_pair(finding, a, b) for a, b in product(own, list[Side | None](rivals) or [None])]
    outcome = worst(pair.outcome for pair in pairs)
    side, rival, least, _ = min(
        (pair for pair in pairs if pair.outcome is outcome),
        key=lambda pair: (pair.rows.count(Outcome.HOLDS), -pair.rows.count(Outcome.FAILS)),
    )
    if not least:
        return Outcome.UNKNOWN, "the runs that it needs were not made"
    most = round(finding.at_most or 0, 8)  # less only allows for rounding errors
    relation = f"at most {most:g}" if most else "0"
    relation += " s" * finding.show.endswith("seconds")
    if rival:
        part = "that" if finding.factor == 1 else f"1/{finding.factor:g} of that"
        relation = (
            f"{'clearly ' * finding.show.endswith('seconds')}less than {part} of {rival.name}"
        )
    unit = "rows" if len(least) <= len(side.sample) else "runs"
    counts = f"{least.count(Outcome.HOLDS)} of {len(least)} {unit}"
    if undecided := least.count(Outcome.UNKNOWN):
        counts += f", with {undecided} undecided"
        if failing := least.count(Outcome.FAILS):
            counts += f" and {failing} where it is not"
    what = _measure(finding) + f" of {side.name}" * bool(side.name)
    return outcome, f"{'at worst, ' * (len(pairs) > 1)}the {what} is {relation} on {counts}"


def _row_outcomes(finding: Finding, side: Side, rival: Side | None) -> list[Outcome]:
    own, unknown = side.sample, [Span(-math.inf, math.inf)]
    if rival is None:  # each seed counts by itself
        filled, seeds = [row or unknown for row in own], max([1, *map(len, own)])
        spans = (span for seed in by_seed(filled, seeds) for span in seed)
        return [is_less(finding, span, _limit(finding)) for span in spans]
    pairs = zip(with_seed_doubt(finding, own), with_seed_doubt(finding, rival.sample), strict=False)
    return [compare(finding, a or unknown, b or unknown) for a, b in pairs]


def _limit(finding: Finding) -> Span:
    return Span(finding.at_most or 0, finding.at_most or 0)


def _measure(finding: Finding) -> str:
    plain = finding.show.removeprefix("details.").replace("_", " ")
    return finding.measure or _MEASURES.get(finding.show, plain)


def _figure(finding: Finding, seeds: list[Span]) -> str:
    """The mean over the seeds, and their range."""

    def digits(value: float) -> str:
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"

    unit = "%" if finding.statistic == "cv" else " s" * finding.show.endswith("seconds")
    mean, (low, high) = digits(statistics.fmean(span.low for span in seeds)), hull(seeds)
    if high == math.inf:
        return f"over {mean}{unit}"
    return mean + unit + f" ({digits(low)} to {digits(high)})" * (digits(low) != digits(high))
