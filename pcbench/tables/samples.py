"""Take from a table's records the figures that its findings are judged on."""

import math
from collections.abc import Iterator, Mapping, Sequence

from pcbench.bench.record import Record
from pcbench.tables.cells import K, joint_bounds, same_question, value_of
from pcbench.tables.config import Config
from pcbench.tables.findings import Conclusion, Sample, Side, Span, conclude, side_name
from pcbench.tables.notes import Records, setup_of
from pcbench.tables.rows import Row, Selection, Slot, repetitions, series_of
from pcbench.tables.schema import Finding


def conclusions_of(
    config: Config, finding: Finding, rows: Sequence[Row], records: Records
) -> Iterator[Conclusion]:
    """Yield the finding's outcome on each solver that all of its runs were made on."""
    names = finding.runs
    rivals = finding.than or (finding.runs if finding.than_rows else ())
    made = [slot for slot in series_of(rows) if slot.run in (*names, *rivals)]

    def side(slot: Slot, is_rival: bool) -> Side:
        picked = (is_rival and finding.than_rows) or finding.rows
        name = side_name(finding, config.runs[slot.run].label, is_rival)
        return Side(name, _sample(config, rows, records, finding.show, slot, picked))

    solvers = list(dict.fromkeys(slot.solver for slot in made if slot.solver)) or [""]
    for solver in [each for each in solvers if each in finding.solvers] or solvers:
        slots = {slot.run: slot for slot in made if slot.solver in ("", solver)}
        if slots.keys() >= {*names, *rivals}:
            own = [side(slots[name], False) for name in names]
            theirs = [side(slots[name], True) for name in rivals]
            yield conclude(finding, own, theirs, setup_of(rows, list(slots.values())))


def _sample(
    config: Config, rows: Sequence[Row], records: Records, show: str, slot: Slot, picked: str
) -> Sample:
    """Return the figure of one run on the picked rows. One that `--only` left out has no spans."""
    selection, sample = Selection.parse([picked]), list[list[Span]]()
    planned = {row.number: (row, own) for row, own in zip(rows, records, strict=True)}
    for number, spec in enumerate(config.rows, start=1):
        row, own = planned.get(number, (None, {}))
        if selection.takes(row) if row else selection.may_take_spec(number, spec):
            spans = (span_of(show, each, own) for each in repetitions(own, slot))
            sample.append([span for span in spans if span])
    return sample


def span_of(show: str, run: K, records: Mapping[K, Record]) -> Span | None:
    """Return the values that a run's figure could have had without its limits, or None if the run
    failed or was not made."""
    value = value_of(show, run, records)
    if value.cell in ("not run", "error"):
        return None
    record, unknown = records[run], Span(0, math.inf)
    if show.startswith(("details.", "error.")):  # a detail is final once the run has noted it
        number = record["details"].get(show.partition(".")[2])
        if number is None or value.number is None:
            return unknown
        if show.startswith("details."):
            return Span(number, number)
        return _error_span(number, *joint_bounds(same_question(records, run).values()))
    if record.get("timed_out"):
        if show.endswith("seconds"):
            return Span(value.number or 0, math.inf)
        return Span(0, value.number) if "gap" in show and value.number is not None else unknown
    lower, upper = joint_bounds(same_question(records, run).values())
    if value.number is None or ("error" in show and lower < upper):  # the optimum is not known
        return unknown
    return Span(value.number, value.number)


def _error_span(number: float, lower: float, upper: float) -> Span:
    """Return the relative errors that a number can have if the optimum is within these bounds."""
    if lower <= 0:
        return Span(0, math.inf)
    least, most = sorted(abs(number / optimum - 1) for optimum in (lower, upper))
    return Span(0 if lower <= number <= upper else least, most)
